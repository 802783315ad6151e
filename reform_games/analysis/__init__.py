"""Verdicts: what the payoffs say about a mechanism."""
