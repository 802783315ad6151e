"""Some equilibria of a large two-player game, by nashpy's Lemke-Howson pivots.

nashpy's own loop has no cap and its entries square at every pivot until they overflow, so its
tableaux are driven from here.
"""

from itertools import cycle
from typing import Any

import numpy as np

from reform_games.arrays import Floats
from reform_games.games.normal_form import NormalFormGame

_MAX_PATHS = 20
# In rows rewritten, over all paths: some seconds of work.
_MAX_WORK = 1_000_000
# Noise that breaks ties, which is what makes the method cycle.
_JITTER = 1e-10


def lemke_howson(game: NormalFormGame, rng: np.random.Generator) -> Floats:
    """Unchecked ends of paths, as rows of states. Payoffs must lie in [0, 1]."""
    labels = sum(game.shape)
    payoffs = 1 + game.payoffs + _JITTER * rng.random(game.payoffs.shape)
    budget = _MAX_WORK // labels
    ends = []
    for label in rng.permutation(labels)[:_MAX_PATHS].tolist():
        with np.errstate(all="ignore"):
            end, pivots = _follow(payoffs, label, min(budget, 50 * labels))
        ends += [] if end is None else [end]
        if (budget := budget - pivots) <= 0:
            break
    return np.reshape(ends, (-1, labels))


def _follow(payoffs: Floats, dropped: int, max_pivots: int) -> tuple[Floats | None, int]:
    from nashpy.linalg import create_col_tableau, create_row_tableau

    height, width = payoffs[0].shape
    rows, columns = create_row_tableau(payoffs[1], True), create_col_tableau(payoffs[0], True)
    turns = cycle((rows, columns) if dropped < height else (columns, rows))
    entering = dropped
    for pivots in range(1, max_pivots + 1):
        tableau = next(turns)
        try:
            entering = tableau.pivot_and_drop_label(entering)
        except (ValueError, KeyError):
            return None, pivots
        tableau._tableau /= np.abs(tableau._tableau).max(axis=1, keepdims=True)
        if entering == dropped:
            mixtures = _mixture(rows, 0, height), _mixture(columns, height, height + width)
            end = np.concatenate(mixtures)
            return end if np.isfinite(end).all() else None, pivots
    return None, max_pivots


def _mixture(tableau: Any, first: int, last: int) -> Floats:
    entries, weights = tableau._tableau, np.zeros(last - first)
    for label in tableau.basic_variables & set(range(first, last)):
        row = np.abs(entries[:, label]).argmax()
        weights[label - first] = entries[row, -1] / entries[row, label]
    weights[weights < 100 * _JITTER * weights.sum()] = 0
    return np.asarray(weights / weights.sum())
