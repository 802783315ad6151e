"""Complete enumeration of two-player games, beside nashpy and QuantEcon."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import nashpy
import numpy as np
from quantecon import game_theory

from reform_games.arrays import Floats
from reform_games.games import NormalFormGame
from reform_games.solvers import solve_game

Solver = Callable[[Floats], list[Any]]


def ours(payoffs: Floats) -> list[Any]:
    solution = solve_game(NormalFormGame(payoffs), method="enumeration")
    return [each.profile for each in solution.equilibria]


def by_nashpy(payoffs: Floats) -> list[Any]:
    return list(nashpy.Game(*payoffs).vertex_enumeration())


def by_quantecon(payoffs: Floats) -> list[Any]:
    game = game_theory.NormalFormGame(np.moveaxis(payoffs, 0, -1))
    return list(game_theory.vertex_enumeration(game))


def timed(solver: Solver, payoffs: Floats) -> tuple[float, int]:
    """CPU seconds, and the equilibria found."""
    start = time.process_time()
    found = solver(payoffs)
    return time.process_time() - start, len(found)


def misses(solver: Solver, payoffs: Floats) -> bool:
    """Whether the solver fails, or leaves out an extreme equilibrium."""
    try:
        with warnings.catch_warnings(action="ignore"):
            found = [np.concatenate(profile) for profile in solver(payoffs)]
    except (RuntimeError, ValueError):
        return True
    wanted = [np.concatenate(profile) for profile in ours(payoffs)]
    return not all(any(np.allclose(one, other) for other in found) for one in wanted)


def run(quick: bool = False) -> list[tuple[str, str]]:
    size, count, tied_count = (7, 3, 20) if quick else (10, 10, 200)
    rng = np.random.default_rng(0)
    games = rng.random((count, 2, size, size))
    tied = rng.integers(3, size=(tied_count, 2, 4, 4)).astype(float)
    for solver in (ours, by_nashpy, by_quantecon):
        solver(rng.random((2, 3, 3)))  # Imports and compilation are not timed.
    own = [timed(ours, game) for game in games]
    peer = [timed(by_quantecon, game) for game in games]
    # nashpy takes most of a minute a game, so it gets the first alone.
    slow, slow_found = timed(by_nashpy, games[0])
    first = f"First random {size}x{size} game"
    return [
        (f"{first}, exact enumeration", f"{own[0][0] * 1e3:.0f} ms, {own[0][1]} equilibria"),
        (f"{first}, nashpy vertex enumeration", f"{slow:.1f} s, {slow_found} equilibria"),
        (f"{first}, speed against nashpy", f"{slow / own[0][0]:.0f} times"),
        *(
            (
                f"{count} random {size}x{size} games, {name}",
                f"{np.mean([seconds for seconds, _ in runs]) * 1e3:.1f} ms a game, "
                f"{sum(found for _, found in runs)} equilibria in all",
            )
            for name, runs in (("exact enumeration", own), ("QuantEcon (floats)", peer))
        ),
        *(
            (
                f"{tied_count} 4x4 games with payoffs 0 to 2, {name} misses equilibria in",
                str(sum(misses(solver, game) for game in tied)),
            )
            for name, solver in (("nashpy", by_nashpy), ("QuantEcon", by_quantecon))
        ),
    ]
