"""Means and errors of more samples than are worth keeping."""

import math

import numpy as np

from reform_games.arrays import Floats
from reform_games.model.estimate import Estimate


class Moments:
    """Running sums, taken from the first sample so that they do not cancel."""

    def __init__(self) -> None:
        self.count = 0
        self._origin = self._sum = self._squares = np.zeros(())

    def add(self, samples: Floats) -> None:
        """The first axis of `samples` goes by sample."""
        if not self.count:
            self._origin = samples[0]
        self.count += len(samples)
        self._sum = self._sum + (samples - self._origin).sum(axis=0)
        self._squares = self._squares + ((samples - self._origin) ** 2).sum(axis=0)

    def estimate(self, *index: int) -> Estimate:
        shift = self._sum[index] / self.count
        variance = max(self._squares[index] / self.count - shift**2, 0.0) / (self.count - 1)
        return Estimate.from_moments(self._origin[index] + shift, math.sqrt(variance), self.count)
