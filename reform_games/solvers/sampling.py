"""Points of the simplex, crowded near its faces, where large games change fastest."""

from itertools import combinations

import numpy as np

from reform_games.arrays import Bools, Floats

_NEAR = np.geomspace(1e-5, 0.03, 11)
EDGE_GRID = np.concatenate([[0], _NEAR, np.linspace(0.05, 0.95, 19), 1 - _NEAR[::-1], [1]])


def edge_points(width: int) -> Floats:
    """`EDGE_GRID` along every edge: (edges, grid, strategies)."""
    pairs = np.array(list(combinations(range(width), 2)), dtype=int).reshape(-1, 2)
    ends = np.eye(width)[pairs]
    return np.asarray(ends[:, :1] * (1 - EDGE_GRID[:, None]) + ends[:, 1:] * EDGE_GRID[:, None])


def face_points(support: Bools, rng: np.random.Generator, draws: int = 16) -> Floats:
    """Inside one face: its centre, a point near each vertex, then random points."""
    size = int(support.sum())
    even = rng.exponential(size=(draws // 2, size))
    lopsided = 10 ** rng.uniform(-3, 0, size=(draws - draws // 2, size))
    weights = np.vstack([np.ones(size), np.eye(size) + 0.003, even, lopsided])
    points = np.zeros((len(weights), len(support)))
    points[:, support] = weights / weights.sum(axis=1, keepdims=True)
    return points
