"""A crowd as a game: its equilibria, their stability, and its dynamics."""
