"""What is analysed: the crowd, the mechanism and the strategies."""
