"""The round of the game: compiled simulation, closed forms and settling."""
