"""One way in to the equilibria of any game."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from reform_games.arrays import Floats
from reform_games.errors import InputError, suggest
from reform_games.games.normal_form import NormalFormGame
from reform_games.solvers.indifference import find_roots
from reform_games.solvers.lemke_howson import lemke_howson
from reform_games.solvers.many_players import support_starts
from reform_games.solvers.polytope import TooLargeError
from reform_games.solvers.populations import Game, Populations
from reform_games.solvers.pure import pure_equilibria
from reform_games.solvers.quantal_response import logit_path
from reform_games.solvers.solution import Equilibrium, GameSolution
from reform_games.solvers.support_search import distinct, search_supports
from reform_games.solvers.symmetric import symmetric_equilibria
from reform_games.solvers.vertex_enumeration import Profile, enumerate_equilibria

MAX_SHARES = 5_000_000
MAX_LOGIT_STRATEGIES = 200
# The regret allowed, as a fraction of the range of a player's payoffs.
_TOLERANCE = 1e-8

_COVERS = {
    "enumeration": "Every extreme equilibrium, exactly.",
    "support_search": "Every pure equilibrium, and the mixed ones that a search of supports found.",
    "lemke_howson": "Every pure equilibrium, and the mixed ones that Lemke-Howson paths reached.",
    "logit": "Every pure equilibrium, and the end of the logit path if it was reached.",
    "pure": "Every pure equilibrium; mixed ones were not sought.",
}


def solve_game(game: Game, *, method: str = "auto", seed: int = 0) -> GameSolution:
    """The game's equilibria, each with its regret.

    `auto` takes the most thorough method that the game's size allows. One asked for by name is
    refused if the game is too large for it.
    """
    if method not in (methods := ["auto", *_COVERS]):
        raise InputError(f"unknown method {method!r}; {suggest(method, methods)}")
    if not isinstance(game, NormalFormGame):
        return _solve_symmetric(game, method, seed)
    two = len(game.shape) == 2
    order = ["enumeration", *(["lemke_howson"] if two else ["support_search", "logit"]), "pure"]
    reason = ""
    for attempt in order if method == "auto" else [method]:
        try:
            equilibria = _solve_table(game, attempt, np.random.default_rng(seed))
        except TooLargeError as error:
            if method != "auto":
                others = order[order.index(method) + 1 :] if method in order else order[:-1]
                raise InputError(f"{error}; use the method {' or '.join(others)}") from None
            reason = f" The list may be incomplete: {error}."
            continue
        return GameSolution(
            title=game.title,
            players=game.players,
            strategies=game.strategies,
            equilibria=tuple(equilibria),
            complete=attempt == "enumeration",
            method=attempt,
            note=_COVERS[attempt] + reason,
            seed=seed,
        )
    raise AssertionError("the pure method takes any game")


def _solve_table(game: NormalFormGame, method: str, rng: np.random.Generator) -> list[Equilibrium]:
    populations = Populations(game)
    if method == "enumeration":
        groups = enumerate_equilibria(game)
        states = [np.array([sum(each, ()) for each in group], dtype=float) for group in groups]
        return _described(populations, states, [each for group in groups for each in group])
    if method == "support_search":
        unit = _rescaled(game)
        sets = search_supports(Populations(unit), support_starts(unit, rng), _TOLERANCE)
        return _described(populations, sets)
    pure = pure_equilibria(game)
    if len(pure) * populations.width > MAX_SHARES:
        raise InputError(
            f"the game has {len(pure):,} pure equilibria, too many to list; "
            "merge strategies that pay the same"
        )
    found = np.zeros((len(pure), populations.width))
    np.put_along_axis(found, pure + populations.firsts, 1, axis=1)
    if method != "pure":
        finders: dict[str, Callable[[NormalFormGame], Floats]] = {
            "lemke_howson": lambda unit: _path_ends(unit, rng),
            "logit": _logit_end,
        }
        unit = _rescaled(game)
        ends = finders[method](unit)
        mixed = (ends > 0).sum(axis=1) > len(game.shape)
        checked = ends[mixed & (Populations(unit).regret(ends) <= _TOLERANCE)]
        found = np.vstack([found, distinct(checked)])
    return _described(populations, list(found[:, None]))


def _path_ends(game: NormalFormGame, rng: np.random.Generator) -> Floats:
    if len(game.shape) != 2:
        raise TooLargeError("Lemke-Howson needs two players")
    if sum(game.shape) > 2_000:
        raise TooLargeError("Lemke-Howson takes at most 2,000 strategies in all")
    return lemke_howson(game, rng)


def _logit_end(game: NormalFormGame) -> Floats:
    if sum(game.shape) > MAX_LOGIT_STRATEGIES or game.payoffs.size > 100_000:
        raise TooLargeError(
            f"the logit method takes at most {MAX_LOGIT_STRATEGIES} strategies and 100,000 payoffs"
        )
    populations, end = Populations(game), logit_path(game).shares[-1:]
    return find_roots(populations, populations.normalise(end * (end > 1e-5))).states


def _rescaled(game: NormalFormGame) -> NormalFormGame:
    """The same incentives within [0, 1], so that one tolerance suits every player."""
    tables = []
    for player, table in enumerate(game.payoffs):
        if np.ptp(table, axis=player).max() < 1e-4 * np.abs(table).max():
            # Floats have lost the differences to a large common part.
            table = game.exact[player]
        gaps = table - table.min(axis=player, keepdims=True)
        tables.append((gaps / (gaps.max() or Fraction(1))).astype(float))
    return NormalFormGame(tables)


def _solve_symmetric(game: Game, method: str, seed: int) -> GameSolution:
    assert not isinstance(game, NormalFormGame)
    if method not in ("auto", "support_search", "pure"):
        raise InputError(f"the method {method} needs a normal form; call to_normal_form() first")
    found = symmetric_equilibria(game, max_support=1 if method == "pure" else None, seed=seed)
    method = "pure" if method == "pure" else "support_search"
    return GameSolution(
        title=getattr(game, "title", ""),
        players=("everyone",),
        strategies=(tuple(game.strategies),),
        equilibria=tuple(_described(Populations(game), [each.points for each in found])),
        complete=False,
        method=method,
        note=f"{_COVERS[method]} Only those in which everyone plays alike.",
        seed=seed,
    )


def _described(
    populations: Populations, sets: list[Floats], exact: Sequence[Profile] | None = None
) -> list[Equilibrium]:
    if not sets:
        return []
    states = np.concatenate(sets)
    components = np.repeat(np.arange(len(sets)), [len(points) for points in sets])
    payoffs = populations.payoffs(states)
    regrets = populations.gains(states, payoffs).max(axis=1) + 0.0
    means = populations.total(states * payoffs)[:, populations.firsts] + 0.0
    return [
        Equilibrium(
            profile=populations.profile(state),
            regret=0.0 if exact else float(regrets[row]),
            payoffs=tuple(means[row].tolist()),
            component=int(components[row]),
            exact=tuple(tuple(map(_fraction_text, each)) for each in exact[row]) if exact else None,
        )
        for row, state in enumerate(states)
    ]


def _fraction_text(share: Fraction) -> str:
    # Decimal prints whole numbers of any length, which `str` refuses to.
    top, bottom = Decimal(share.numerator), Decimal(share.denominator)
    return str(top) if bottom == 1 else f"{top}/{bottom}"
