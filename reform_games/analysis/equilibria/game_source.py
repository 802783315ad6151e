"""Telling a game from a scenario, for the analyses that take either."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias, cast

from reform_games.errors import InputError
from reform_games.files import PathLike, marked_encoding
from reform_games.games import NormalFormGame, PopulationGame, read_nfg

Game: TypeAlias = NormalFormGame | PopulationGame

_FOR_CROWDS = "strategies", "settings", "columns", "precision", "budget"


def game_of(source: object, options: Mapping[str, object]) -> Game | None:
    """The game that `source` is or names, or None if it is for `prepare`."""
    if isinstance(source, str | os.PathLike):
        if not is_game_file(source):
            return None
        source = read_nfg(source)
    elif not callable(getattr(source, "deviation_payoffs", None)):
        return None
    for name in _FOR_CROWDS:
        if options.get(name) not in (None, {}):
            raise InputError(
                f"`{name}` is for a scenario or a log, and this is a game; leave it out"
            )
    if isinstance(seed := options.get("seed", 0), int) and seed < 0:
        raise InputError(f"seed must be 0 or more, not {seed}")
    return cast(Game, source)


def is_game_file(source: PathLike) -> bool:
    path = Path(source)
    if path.suffix.lower() == ".nfg":
        return True
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(256)
    except OSError:
        return False
    return head.decode(marked_encoding(head) or "utf-8", "ignore").split()[:2] == ["NFG", "1"]
