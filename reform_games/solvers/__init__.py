"""Equilibria and dynamics of games."""
