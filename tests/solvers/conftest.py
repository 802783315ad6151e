import numpy as np
import pytest


class Formula:
    """A game known only by its deviation payoffs, which must be asked for on the simplex."""

    def __init__(self, strategies, payoffs):
        self.strategies = tuple(strategies)
        self._payoffs = payoffs

    def deviation_payoffs(self, mixtures):
        assert (mixtures >= 0).all()
        assert np.abs(mixtures.sum(axis=-1) - 1).max() < 1e-12
        return np.stack(np.broadcast_arrays(*self._payoffs(*mixtures.T)), axis=-1).astype(float)


@pytest.fixture
def formula():
    return Formula
