"""One way in to the dynamics of any game."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reform_games.errors import InputError
from reform_games.solvers.attraction import Proportion, basins
from reform_games.solvers.dynamics import Trajectories, trajectories
from reform_games.solvers.populations import Game, Populations, Shares
from reform_games.solvers.ranking import alpha_rank
from reform_games.solvers.responses import Node, ResponseGraph, response_graph
from reform_games.solvers.solution import Equilibrium
from reform_games.solvers.solve import solve_game

if TYPE_CHECKING:
    import pandas as pd

# Basins of a larger table take minutes, so they are left for `basins` to be asked for.
_MAX_BASIN_PROFILES = 10_000


@dataclass(frozen=True)
class Attractor:
    """A connected set of equilibria, and the share of starts that replicator dynamics bring."""

    equilibria: tuple[Equilibrium, ...]
    basin: Proportion


@dataclass(frozen=True)
class Rank:
    profile: Node
    mass: float


@dataclass(frozen=True)
class GameDynamics:
    """`final` is where the trajectory (the first, if several) ends, a mixture for each player.

    `unresolved` is the share of starts that reach no listed equilibrium. Parts that the game is
    too large for are None or empty, and `notes` says why.
    """

    title: str
    players: tuple[str, ...]
    strategies: tuple[tuple[str, ...], ...]
    trajectories: Trajectories
    final: tuple[tuple[float, ...], ...]
    regret: float
    attractors: tuple[Attractor, ...]
    unresolved: Proportion | None
    response_graph: ResponseGraph | None
    alpha_rank: tuple[Rank, ...]
    notes: tuple[str, ...]

    def to_frame(self) -> "pd.DataFrame":
        return self.trajectories.to_frame()


def game_dynamics(
    game: Game,
    *,
    dynamic: str = "replicator",
    start: Shares | None = None,
    duration: float | None = None,
    rationality: float | None = None,
    agents: int = 100,
    samples: int = 200,
    seed: int = 0,
) -> GameDynamics:
    """A trajectory, the basins of the equilibria, the response graph and alpha-rank.

    The start is drawn at random unless given: the centre is often a rest point.
    """
    populations = Populations(game)
    if start is None:
        start = (populations.centre() + populations.draw(1, np.random.default_rng(seed))) / 2
    paths = trajectories(
        game, start, dynamic, duration=duration, rationality=rationality, agents=agents, seed=seed
    )
    notes: list[str] = []
    attractors: tuple[Attractor, ...] = ()
    unresolved, graph, ranks = None, None, {}
    if np.prod(populations.sizes) <= _MAX_BASIN_PROFILES:
        attractors, unresolved = _attractors(game, samples, seed, notes)
    else:
        notes.append(f"No basins: the game has over {_MAX_BASIN_PROFILES:,} profiles.")
    try:
        graph = response_graph(game)
    except InputError as error:
        notes.append(f"No response graph: {error}.")
    try:
        ranks = alpha_rank(game)
    except InputError as error:
        notes.append(f"No alpha-rank: {error}.")
    return GameDynamics(
        title=getattr(game, "title", ""),
        players=populations.players,
        strategies=populations.strategies,
        trajectories=paths,
        final=populations.profile(paths.shares[0, -1]),
        regret=float(paths.regret[0]),
        attractors=attractors,
        unresolved=unresolved,
        response_graph=graph,
        alpha_rank=tuple(Rank(profile, mass) for profile, mass in ranks.items()),
        notes=tuple(notes),
    )


def _attractors(
    game: Game, samples: int, seed: int, notes: list[str]
) -> tuple[tuple[Attractor, ...], Proportion]:
    solution = solve_game(game, seed=seed)
    if not solution.complete:
        notes.append(solution.note)
    sets: dict[int, list[Equilibrium]] = {}
    for equilibrium in solution.equilibria:
        sets.setdefault(equilibrium.component, []).append(equilibrium)
    points = [[sum(each.profile, ()) for each in group] for group in sets.values()]
    reached = basins(game, points, samples=samples, seed=seed)
    pairs = zip(sets.values(), reached.shares, strict=True)
    return tuple(Attractor(tuple(group), basin) for group, basin in pairs), reached.unresolved
