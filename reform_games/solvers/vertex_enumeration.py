"""Every extreme equilibrium, exactly, of a game in which at most two players have a choice."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from reform_games.games.normal_form import NormalFormGame
from reform_games.solvers.polytope import TooLargeError, vertices
from reform_games.solvers.pure import undominated
from reform_games.solvers.support_search import connected

MAX_SHORTER_SIDE = 15
MAX_LONGER_SIDE = 100
MAX_EQUILIBRIA = 50_000

Mixture = tuple[Fraction, ...]
Profile = tuple[Mixture, ...]


def enumerate_equilibria(game: NormalFormGame) -> list[list[Profile]]:
    """The extreme equilibria, in connected sets."""
    # Strictly dominated strategies are in no equilibrium, and removing them adds none.
    kept = undominated(game)
    by_choice = sorted(range(len(kept)), key=lambda player: -len(kept[player]))
    first, second = by_choice[0], by_choice[:2][-1]
    height, width = len(kept[first]), 1 if first == second else len(kept[second])
    if any(len(kept[player]) > 1 for player in by_choice[2:]):
        raise TooLargeError("complete enumeration needs at most two players with a choice")
    if height > MAX_LONGER_SIDE or width > MAX_SHORTER_SIDE:
        raise TooLargeError(
            f"{height} x {width} undominated strategies are over the limit for enumeration "
            f"({MAX_LONGER_SIDE} x {MAX_SHORTER_SIDE})"
        )
    row_payoffs, column_payoffs = (
        np.moveaxis(game.exact[player][np.ix_(*kept)], first, 0).reshape(height, width)
        for player in (first, second)
    )
    profiles = []
    for row_mixture, column_mixture in _extreme_pairs(row_payoffs, column_payoffs):
        chosen = {second: column_mixture} | {first: row_mixture}
        profiles.append(
            tuple(
                _widened(chosen.get(player, (Fraction(1),)), kept[player], size)
                for player, size in enumerate(game.shape)
            )
        )
    profiles.sort(key=lambda profile: (-sum(each.count(0) for each in profile), _negated(profile)))
    # Two extreme equilibria that share one player's mixture are joined by a segment.
    links = []
    for player in {first, second}:
        seen: dict[Mixture, int] = {}
        for index, profile in enumerate(profiles):
            earlier = 0 if first == second else seen.setdefault(profile[player], index)
            links += [(earlier, index)] * (earlier != index)
    return [[profiles[index] for index in group] for group in connected(len(profiles), links)]


def _extreme_pairs(
    row_payoffs: NDArray[np.object_], column_payoffs: NDArray[np.object_]
) -> Iterator[tuple[Mixture, Mixture]]:
    """Pairs of vertices of the best-response polytopes at which every strategy is unused or a
    best reply."""
    height, width = row_payoffs.shape
    rows = vertices(_positive(column_payoffs.T))
    columns = list(vertices(_positive(row_payoffs)).items())
    # For each strategy, rows first, the set of column vertices that cover it, as bits.
    covering = [
        int("".join("01"[labels >> bit & 1] for labels, _ in reversed(columns)), 2)
        for bit in [*range(width, width + height), *range(width)]
    ]
    count = 0
    for labels, point in rows.items():
        partners = (1 << len(columns)) - 1
        for strategy, covers in enumerate(covering):
            if not labels >> strategy & 1:
                partners &= covers
        if (count := count + partners.bit_count()) > MAX_EQUILIBRIA:
            raise TooLargeError(f"the game has over {MAX_EQUILIBRIA:,} extreme equilibria")
        while partners:
            index = partners.bit_length() - 1
            partners ^= 1 << index
            yield _mixture(point), _mixture(columns[index][1])


def _positive(payoffs: NDArray[np.object_]) -> list[list[Fraction]]:
    return list((payoffs - payoffs.min() + 1).tolist())


def _mixture(weights: list[int]) -> Mixture:
    total = sum(weights)
    return tuple(Fraction(weight, total) for weight in weights)


def _widened(mixture: Mixture, kept: list[int], size: int) -> Mixture:
    shares = dict(zip(kept, mixture, strict=True))
    return tuple(shares.get(strategy, Fraction(0)) for strategy in range(size))


def _negated(profile: Profile) -> list[float]:
    return [-float(share) for mixture in profile for share in mixture]
