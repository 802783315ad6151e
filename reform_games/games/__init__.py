"""Finite games, with no notion of a crowd."""
