"""One way in to the pictures of a crowd's or a game's dynamics."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from reform_games.analysis.equilibria import CrowdEquilibria
from reform_games.analysis.evolution import CrowdDynamics, PlayerDynamics
from reform_games.errors import InputError, suggest
from reform_games.files import PathLike
from reform_games.games import NormalFormGame, PopulationGame, SymmetricGame
from reform_games.model.strategy import SINGLE_REPORT, TRUSTWORTHY
from reform_games.report.graph_plot import graph_plot
from reform_games.report.plot_style import check_picture_path, save_figure
from reform_games.report.share_plots import invasion_plot, shares_plot
from reform_games.report.simplex_plot import Mark, simplex_plot
from reform_games.solvers import stability, symmetric_equilibria, tipping_shares

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = "shares", "simplex", "graph", "invasion"
MAX_LINES, MAX_PANELS = 20, 12
# These lead when the user names none: work, and the two plain ways to shirk.
_FIRST = TRUSTWORTHY, "random", SINGLE_REPORT


def plot(
    result: CrowdEquilibria | PlayerDynamics,
    kind: str,
    *,
    strategies: Iterable[str] | None = None,
    out: PathLike | None = None,
) -> "Figure":
    """A matplotlib figure, also saved to `out` (.png, .svg or .pdf) if that is given.

    `simplex` and `invasion` draw a crowd's `solve` or any symmetric `dynamics`; `shares` and
    `graph` need `dynamics`. `strategies` are the lines, the three corners, or the resident and
    then its invaders.
    """
    named = check_plot(kind, strategies)
    if out is not None:
        check_picture_path(out)
    if not isinstance(result, CrowdEquilibria | PlayerDynamics):
        raise InputError("plot takes the result of `dynamics`, or of `solve` on a scenario")
    if kind in ("simplex", "invasion"):
        figure = (_simplex if kind == "simplex" else _invasion)(result, named)
    elif not isinstance(result, CrowdDynamics | PlayerDynamics):
        raise InputError(f"the plot {kind} needs the result of `dynamics`")
    elif kind == "shares":
        lines = _chosen(result.trajectories.strategies, named, MAX_LINES)
        figure = shares_plot(result.trajectories, lines)
    elif result.response_graph is None:
        raise InputError("the game is too large for a response graph; plot its shares")
    else:
        figure = graph_plot(result.response_graph, getattr(result, "players", ()))
    if out is not None:
        save_figure(figure, out)
    return figure


def check_plot(kind: str, strategies: Iterable[str] | None) -> list[str] | None:
    """The names as a list. What is wrong whatever the result is refused here, before any work."""
    if kind not in KINDS:
        raise InputError(f"unknown plot {kind!r}; {suggest(kind, KINDS)}")
    if strategies is None:
        return None
    if isinstance(strategies, str):
        strategies = [name.strip() for name in strategies.split(",")]
    named = list(dict.fromkeys(strategies))
    if kind == "graph":
        raise InputError("the graph shows every strategy; name none")
    _check_count(kind, len(named))
    return named


def _check_count(kind: str, count: int) -> None:
    if kind == "simplex" and count != 3:
        raise InputError(f"a simplex needs three different strategies, not {count}")
    if count < (2 if kind == "invasion" else 1):
        raise InputError(f"the plot {kind} has too few strategies; name another")


def _simplex(result: CrowdEquilibria | PlayerDynamics, named: list[str] | None) -> "Figure":
    game = _population(result)
    corners = _chosen(game.strategies, named)[:3]
    _check_count("simplex", len(corners))
    if isinstance(result, CrowdEquilibria):
        marks = [
            Mark(np.array([list(point.values()) for point in each.extreme_points]), each.stable)
            for each in (*result.equilibria, *result.undecided)
        ]
    else:
        found = symmetric_equilibria(game, max_support=3)
        verdicts = zip(found, stability(game, found), strict=True)
        marks = [Mark(each.points, verdict.stable) for each, verdict in verdicts]
    return simplex_plot(game, corners, marks)


def _invasion(result: CrowdEquilibria | PlayerDynamics, named: list[str] | None) -> "Figure":
    game = _population(result)
    resident, *invaders = _chosen(game.strategies, named, MAX_PANELS + 1)
    _check_count("invasion", 1 + len(invaders))
    shares = tipping_shares(game, resident)
    if isinstance(result, CrowdEquilibria) and resident == TRUSTWORTHY:
        shares = {name: e.share.mean if e.share else None for name, e in result.tipping.items()}
    return invasion_plot(game, resident, {name: shares[name] for name in invaders})


def _chosen(known: Sequence[str], named: list[str] | None, most: int | None = None) -> list[str]:
    for name in named or ():
        if name not in known:
            raise InputError(f"{name!r} is not among the strategies; {suggest(name, known)}")
    names = named or [*(n for n in _FIRST if n in known), *(n for n in known if n not in _FIRST)]
    if most and len(names) > most:
        raise InputError(f"this plot shows up to {most} strategies, not {len(names)}; name fewer")
    return names


def _population(result: CrowdEquilibria | PlayerDynamics) -> PopulationGame:
    """A symmetric table of two players is read as one population."""
    game = result.game
    if not isinstance(game, NormalFormGame):
        return game
    if len(game.shape) == 2 and np.array_equal(game.payoffs[0], game.payoffs[1].T):
        return SymmetricGame.from_matrix(game.payoffs[0], game.strategies[0])
    raise InputError(
        "this plot needs a crowd, a SymmetricGame or a symmetric table of two players; "
        "plot this game's shares or graph"
    )
