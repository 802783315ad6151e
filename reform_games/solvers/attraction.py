"""Which equilibrium replicator dynamics reach, from starts drawn uniformly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reform_games.arrays import Floats
from reform_games.errors import InputError
from reform_games.solvers.populations import Game, Populations, Shares, distance_to_hull
from reform_games.solvers.replicator_flow import ReplicatorFlow
from reform_games.solvers.symmetric import SymmetricEquilibrium, extreme_points

MAX_CELLS = 20_000_000
_Z = 1.959963984540054


@dataclass(frozen=True)
class Proportion:
    """A share of the starts, with its standard error and Wilson's 95% interval."""

    mean: float
    stderr: float
    low: float
    high: float


@dataclass(frozen=True)
class Basins:
    """`shares` follows the equilibria as given. `unresolved` starts reached none of them: they
    cycle, creep too slowly, or end at an equilibrium that was not listed."""

    shares: tuple[Proportion, ...]
    unresolved: Proportion
    samples: int


def basins(
    game: Game,
    equilibria: Sequence[SymmetricEquilibrium | Shares],
    *,
    samples: int = 200,
    seed: int = 0,
    radius: float = 0.01,
    max_steps: int = 300,
) -> Basins:
    """Each equilibrium is a mixture, or a set given by its extreme points.

    A start counts for the nearest one within `radius` of where it comes to rest.
    """
    populations = Populations(game)
    if not 1 <= samples <= MAX_CELLS // populations.width:
        raise InputError(f"samples must be from 1 to {MAX_CELLS // populations.width:,}")
    sets = [extreme_points(populations, each) for each in equilibria]
    starts = populations.draw(samples, np.random.default_rng(seed))
    flow = ReplicatorFlow(populations, starts, accuracy=3e-3)
    for _ in range(max_steps):
        if not (rows := np.flatnonzero(flow.moving())).size:
            break
        flow.advance(rows)
    # An orbit that merely passes an equilibrium still has a strategy that grows.
    ends = flow.states[populations.regret(flow.states) <= 1e-4 * populations.scale]
    counts = _count_nearest(ends, sets, radius)
    return Basins(
        shares=tuple(wilson(count, samples) for count in counts),
        unresolved=wilson(samples - sum(counts), samples),
        samples=samples,
    )


def _count_nearest(ends: Floats, sets: list[Floats], radius: float) -> list[int]:
    # A point wins against a set whose hull merely covers it.
    distances = [distance_to_hull(ends, points) + 1e-6 * (len(points) > 1) for points in sets]
    nearest = np.argmin([*distances, np.full(len(ends), radius)], axis=0)
    return [int((nearest == index).sum()) for index in range(len(sets))]


def wilson(hits: int, trials: int) -> Proportion:
    share = hits / trials
    variance = share * (1 - share) / trials
    pull = _Z**2 / trials
    centre = (share + pull / 2) / (1 + pull)
    reach = _Z * math.sqrt(variance + pull / (4 * trials)) / (1 + pull)
    low, high = centre - reach if hits else 0.0, centre + reach if hits < trials else 1.0
    return Proportion(share, math.sqrt(variance), low, high)
