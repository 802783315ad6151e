"""Equilibrium analysis of peer-based crowdsourcing rewards."""
