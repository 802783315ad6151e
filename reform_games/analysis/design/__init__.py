"""The cheapest settings under which honest work is the best strategy."""

from reform_games.analysis.design.outcome import Design, design

__all__ = ["Design", "design"]
