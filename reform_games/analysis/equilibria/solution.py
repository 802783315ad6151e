"""The equilibria of a crowd or of a game."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Unpack

from reform_games.analysis.equilibria.game_source import Game, game_of
from reform_games.analysis.equilibria.search import CrowdEquilibria, equilibria_of
from reform_games.analysis.run import Result, RunOptions, Source, prepare
from reform_games.empirical.survey import Survey
from reform_games.errors import InputError
from reform_games.solvers import GameSolution, solve_game

# Budgets of one question that a full search may spend.
_BUDGETS = 2


@dataclass(frozen=True)
class CrowdSolution(CrowdEquilibria, Result):
    """A crowd's equilibria, with the scenario and seed that gave them."""


def solve(
    source: "Source | Game",
    *,
    strategies: Iterable[str] | None = None,
    method: str = "auto",
    **options: Unpack[RunOptions],
) -> CrowdSolution | GameSolution:
    """Where a crowd can settle; or, of a game or an .nfg file, its Nash equilibria.

    A crowd's candidates come from a fitted game and are confirmed on the simulator at full size.
    `method` is for games.
    """
    if (game := game_of(source, {"strategies": strategies, **options})) is not None:
        return solve_game(game, method=method, seed=options.get("seed", 0))
    if method != "auto":
        raise InputError("a method is for a game, and this is a scenario or a log; leave it out")
    run = prepare(source, **options)  # type: ignore[arg-type]
    survey = Survey(run.simulator, run.scenario.select(strategies), _BUDGETS * run.simulator.budget)
    return CrowdSolution(*run.header, **vars(equilibria_of(survey)))
