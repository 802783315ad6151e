"""Every extreme equilibrium, exactly, of a game in which at most two players have a choice."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from reform_games.games.normal_form import NormalFormGame
from reform_games.solvers.polytope import Table, TooLargeError, crossing, most_vertices, vertices
from reform_games.solvers.pure import undominated

MAX_STRATEGIES = 1_000
MAX_SHORTER_SIDE = 14
MAX_VERTICES = 200_000
MAX_EQUILIBRIA = 50_000

Mixture = tuple[Fraction, ...]
Profile = tuple[Mixture, ...]


def enumerate_equilibria(game: NormalFormGame) -> list[list[Profile]]:
    """The extreme equilibria, in connected sets."""
    # Strictly dominated strategies are in no equilibrium, and removing them adds none.
    kept = undominated(game)
    by_choice = sorted(range(len(kept)), key=lambda player: -len(kept[player]))
    if any(len(kept[player]) > 1 for player in by_choice[2:]):
        raise TooLargeError("complete enumeration needs at most two players with a choice")
    # The row player is the one with fewer strategies, whose polytope is the smaller.
    first, second = by_choice[:2][-1], by_choice[0]
    height, width = 1 if first == second else len(kept[first]), len(kept[second])
    if width > MAX_STRATEGIES or height > MAX_SHORTER_SIDE:
        raise TooLargeError
    row_payoffs, column_payoffs = (
        np.moveaxis(game.exact[player][np.ix_(*kept)], first, 0).reshape(height, width)
        for player in (first, second)
    )
    pairs = list(islice(_extreme_pairs(row_payoffs, column_payoffs), MAX_EQUILIBRIA + 1))
    if len(pairs) > MAX_EQUILIBRIA:
        raise TooLargeError(f"the game has over {MAX_EQUILIBRIA:,} extreme equilibria")
    profiles = []
    for row_weights, column_weights in pairs:
        chosen = {first: _mixture(row_weights)} | {second: _mixture(column_weights)}
        profiles.append(
            tuple(
                _widened(chosen.get(player, (Fraction(1),)), kept[player], size)
                for player, size in enumerate(game.shape)
            )
        )
    profiles.sort(key=lambda profile: (-sum(each.count(0) for each in profile), _negated(profile)))
    return [profiles] if first == second else _connected_sets(profiles, first, second)


def _connected_sets(profiles: list[Profile], first: int, second: int) -> list[list[Profile]]:
    """Two extreme equilibria that share one player's mixture are joined by a segment."""
    import networkx as nx

    graph: nx.Graph[int] = nx.empty_graph(len(profiles))
    for player in (first, second):
        seen: dict[Mixture, int] = {}
        for index, profile in enumerate(profiles):
            graph.add_edge(seen.setdefault(profile[player], index), index)
    groups = sorted(map(sorted, nx.connected_components(graph)))
    return [[profiles[index] for index in group] for group in groups]


def _extreme_pairs(
    row_payoffs: NDArray[np.object_], column_payoffs: NDArray[np.object_]
) -> Iterator[tuple[list[int], list[int]]]:
    """Pairs of vertices of the best-response polytopes at which every strategy is unused or a
    best reply.

    Without ties, a vertex of the row player's has one possible partner, which a small linear
    system gives. The column player's polytope is walked only for vertices left in doubt.
    """
    height, width = row_payoffs.shape
    limits = _constraints(row_payoffs)
    candidates = vertices(_constraints(column_payoffs.T))
    # For each row, the columns in which each other row beats it, as bits.
    beaten = [
        {sum(1 << int(column) for column in np.flatnonzero(other > row)) for other in row_payoffs}
        for row in row_payoffs
    ]
    in_doubt: dict[int, dict[int, list[int]]] = {}
    for labels, point in candidates.items():
        used, replies = [row for row in range(height) if point[row]], labels >> height
        if any(not replies & ~columns for row in used for columns in beaten[row]):
            continue
        columns = [column for column in range(width) if replies >> column & 1]
        system = [[limits[row][column] for column in (*columns, -1)] for row in used]
        if len(used) != len(columns) or (solved := crossing(system)) is None:
            in_doubt.setdefault(replies, {})[labels] = point
            continue
        shares = dict(zip(columns, solved[0], strict=True))
        if min(solved[0]) >= 0 and all(
            sum(row[column] * shares[column] for column in columns) <= row[-1] * solved[1]
            for row in limits
        ):
            yield point, [shares.get(column, 0) for column in range(width)]
    # Walk one face for each set of best replies, or the whole polytope if that is less.
    faces = sum(most_vertices(replies.bit_count(), height) for replies in in_doubt)
    if faces > most_vertices(width, height):
        everyone = {labels: point for each in in_doubt.values() for labels, point in each.items()}
        in_doubt = {(1 << width) - 1: everyone}
    if min(faces, most_vertices(width, height)) > MAX_VERTICES:
        raise TooLargeError
    for replies, points in in_doubt.items():
        yield from _matches(points, limits, [c for c in range(width) if replies >> c & 1])


def _matches(
    rows: dict[int, list[int]], limits: Table, columns: list[int]
) -> Iterator[tuple[list[int], list[int]]]:
    """The partners of the row player's vertices among mixtures of these columns."""
    height, width = len(limits), len(limits[0]) - 1
    face = vertices([[row[column] for column in (*columns, -1)] for row in limits])
    # For each strategy, the set of the face's vertices that cover it, as bits.
    covering = {
        strategy: int("".join("01"[labels >> bit & 1] for labels in reversed(face)), 2)
        for bit, strategy in enumerate([*(height + column for column in columns), *range(height)])
    }
    points = list(face.values())
    for labels, point in rows.items():
        partners = (1 << len(points)) - 1
        for strategy, covers in covering.items():
            if not labels >> strategy & 1:
                partners &= covers
        while partners:
            index = partners.bit_length() - 1
            partners ^= 1 << index
            shares = dict(zip(columns, points[index], strict=True))
            yield point, [shares.get(column, 0) for column in range(width)]


def _constraints(payoffs: NDArray[np.object_]) -> Table:
    """No strategy earns over 1, once payoffs are shifted to be positive, in whole numbers."""
    table = []
    for row in payoffs - payoffs.min() + 1:
        multiple = math.lcm(*(entry.denominator for entry in row))
        table.append([int(entry * multiple) for entry in (*row, 1)])
    return table


def _mixture(weights: list[int]) -> Mixture:
    total = sum(weights)
    return tuple(Fraction(weight, total) for weight in weights)


def _widened(mixture: Mixture, kept: list[int], size: int) -> Mixture:
    shares = dict(zip(kept, mixture, strict=True))
    return tuple(shares.get(strategy, Fraction(0)) for strategy in range(size))


def _negated(profile: Profile) -> list[float]:
    return [-float(share) for mixture in profile for share in mixture]
