"""Finite games, with no notion of a crowd."""

from reform_games.games.nfg import read_nfg, write_nfg
from reform_games.games.normal_form import NormalFormGame
from reform_games.games.protocol import PopulationGame
from reform_games.games.symmetric import SymmetricGame

__all__ = ["NormalFormGame", "PopulationGame", "SymmetricGame", "read_nfg", "write_nfg"]
