"""Whether an equilibrium survives invaders, and how large an invasion tips a strategy."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from reform_games.arrays import Bools, Floats
from reform_games.errors import InputError
from reform_games.games.protocol import PopulationGame
from reform_games.solvers.populations import Populations, Shares
from reform_games.solvers.replicator_flow import ReplicatorFlow
from reform_games.solvers.sampling import EDGE_GRID
from reform_games.solvers.symmetric import SymmetricEquilibrium, extreme_points

INVASION = 0.005
_MAX_STEPS = 400
# Distances, as multiples of the invasion's own.
_BACK, _AWAY = 0.02, 10


@dataclass(frozen=True)
class Stability:
    """`stable` is False if an invader in `spreads` takes the population away, True if it comes
    back after every invader, and None if one in `lingers` does neither: a tie."""

    stable: bool | None
    invasion: float
    spreads: tuple[str, ...]
    lingers: tuple[str, ...]


def stability(
    game: PopulationGame,
    equilibria: Sequence[SymmetricEquilibrium | Shares] | Floats,
    *,
    invasion: float = INVASION,
) -> tuple[Stability, ...]:
    """For each mixture, what replicator dynamics do after each strategy invades.

    A connected set is invaded at each of its extreme points.
    """
    if not 0 < invasion < 1:
        raise InputError(f"invasion is {invasion}; give a share between 0 and 1, such as 0.005")
    populations = Populations(game)
    width = populations.width
    if not (sets := [extreme_points(populations, each) for each in equilibria]):
        return ()
    homes = np.repeat(np.concatenate(sets), width, axis=0)
    invaders = np.tile(np.eye(width), (len(homes) // width, 1))
    flow = ReplicatorFlow(populations, homes + invasion * (invaders - homes), accuracy=1e-4)
    push = invasion * np.linalg.norm(invaders - homes, axis=1)
    distance = push
    for _ in range(_MAX_STEPS):
        open_ = (distance > _BACK * push) & (distance < max(0.1, _AWAY * push.max()))
        if not (rows := np.flatnonzero(open_ & flow.moving())).size:
            break
        flow.advance(rows)
        distance = np.linalg.norm(flow.states - homes, axis=1)
    newcomers = (flow.states * invaders * (homes == 0)).sum(axis=1)
    spreads = (distance > _AWAY * push) | (newcomers > invasion * (1 + min(0.5, 0.5 - invasion)))
    lingers = ~spreads & (distance > _BACK * push)
    firsts = np.cumsum([0, *map(len, sets[:-1])])
    spreads = np.logical_or.reduceat(spreads.reshape(-1, width), firsts)
    lingers = np.logical_or.reduceat(lingers.reshape(-1, width), firsts) & ~spreads
    names = np.array(populations.names, dtype=object)
    return tuple(
        Stability(
            stable=False if spread.any() else None if linger.any() else True,
            invasion=invasion,
            spreads=tuple(names[spread]),
            lingers=tuple(names[linger]),
        )
        for spread, linger in zip(spreads, lingers, strict=True)
    )


def is_ess(game: PopulationGame, mixture: Shares) -> bool | None:
    """Whether the mixture resists every small enough group of mutants, pure or mixed.

    None if some mutant ties to second order, as in a continuum.
    """
    populations = Populations(game)
    home = populations.read(mixture)
    gains = populations.gains(home)
    if gains.max() > 10 * populations.tie:
        return False
    pivot = home.argmax()
    replies = np.flatnonzero((gains >= -10 * populations.tie) & (np.arange(len(home)) != pivot))
    if not replies.size:
        return True
    moves = np.eye(len(home))[replies] - np.eye(len(home))[pivot]
    nudge = 1e-6
    here, near, far = populations.payoffs(home + nudge * np.arange(3)[:, None, None] * moves)
    slopes = (4 * (near - here) - (far - here)) @ moves.T / (2 * nudge)
    margin = _least_loss(-(slopes + slopes.T) / 2, free=home[replies] > 0)
    return None if abs(margin) <= 1e3 * populations.tie else margin > 0


def _least_loss(loss: Floats, free: Bools) -> float:
    """The minimum of a quadratic form over unit moves that raise every unused strategy.

    It is reached at an eigenvector of the form restricted to the strategies that do move.
    """
    unused = np.flatnonzero(~free).tolist()
    if len(unused) > 15:
        raise InputError("over 15 unused strategies tie here; use stability instead of is_ess")
    least = np.inf
    for size in range(len(unused) + 1):
        for raised in combinations(unused, size):
            moving = [*raised, *np.flatnonzero(free).tolist()]
            values, vectors = np.linalg.eigh(loss[np.ix_(moving, moving)])
            allowed = (vectors[:size] >= 0).all(axis=0) | (vectors[:size] <= 0).all(axis=0)
            least = min(least, values[allowed].min(initial=np.inf))
    return float(least)


def tipping_shares(game: PopulationGame, resident: str) -> dict[str, float | None]:
    """For each rival, the share of the population above which it first out-earns `resident`.

    0 if it does so from the start, and None if it never does. The rest all play `resident`.
    """
    populations = Populations(game)
    home = populations.index(resident)
    rivals = np.delete(np.arange(populations.width), home)
    vertices = np.eye(populations.width)
    moves = vertices[rivals] - vertices[home]

    def lead(shares: Floats) -> Floats:
        payoffs = populations.payoffs(vertices[home] + shares[:, :, None] * moves[:, None])
        return np.asarray(np.einsum("rgs,rs->rg", payoffs, moves))

    grid = np.tile(np.union1d(EDGE_GRID, np.linspace(0, 1, 101)), (len(rivals), 1))
    ahead = lead(grid) > populations.tie
    tips = ahead.sum(axis=1) > 0
    rows = np.arange(len(rivals))
    for _ in range(8):
        first = ahead.argmax(axis=1)
        grid = np.linspace(grid[rows, np.maximum(first - 1, 0)], grid[rows, first], 9, axis=1)
        ahead = lead(grid) > 0
        ahead[:, -1] = True
    return {
        populations.names[rival]: float(share) if tipped else None
        for rival, share, tipped in zip(rivals, grid[:, 0], tips, strict=True)
    }
