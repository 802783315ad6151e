"""What comparing a table's entries can show: pure equilibria and strict dominance."""

import numpy as np

from reform_games.arrays import Ints
from reform_games.games.normal_form import NormalFormGame

# Bounds the pairwise comparison of one player's strategies.
_MAX_COMPARISONS = 200_000_000


def pure_equilibria(game: NormalFormGame) -> Ints:
    """Every pure equilibrium, as a row of strategy numbers."""
    content = np.ones(game.shape, bool)
    for player, table in enumerate(game.payoffs):
        content &= table == table.max(axis=player, keepdims=True)
    # Rounding to floats can make a tie but never break one, so only ties need a second look.
    for player, table in enumerate(game.payoffs):
        tied = (table == table.max(axis=player, keepdims=True)).sum(axis=player, keepdims=True) > 1
        if (content & tied).any():
            exact = game.exact[player]
            content &= exact == exact.max(axis=player, keepdims=True)
    return np.argwhere(content)


def undominated(game: NormalFormGame) -> list[list[int]]:
    """Each player's strategies that are left after removing, again and again, those strictly
    beaten by another. Some may be left that could go, but none goes that should stay."""
    kept = [list(range(size)) for size in game.shape]
    comparisons = 0
    while True:
        before = sum(map(len, kept))
        for player, table in enumerate(game.payoffs):
            rows = np.moveaxis(table[np.ix_(*kept)], player, 0).reshape(len(kept[player]), -1)
            if (comparisons := comparisons + len(rows) * rows.size) > _MAX_COMPARISONS:
                return kept
            kept[player] = [
                strategy
                for strategy, row in zip(kept[player], rows, strict=True)
                if not (rows > row).all(axis=1).any()
            ]
        if sum(map(len, kept)) == before:
            return kept
