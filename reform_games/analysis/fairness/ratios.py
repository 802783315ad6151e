"""A ratio of two totals, with its error."""

import numpy as np

from reform_games.arrays import Floats
from reform_games.model.estimate import Estimate


def ratio_estimate(tops: Floats, bottoms: Floats) -> Estimate | None:
    """From each independent episode's totals; None unless two have something to divide by."""
    if np.count_nonzero(bottoms) < 2 or bottoms.sum() <= 0:
        return None
    ratio = tops.sum() / bottoms.sum()
    spread = (tops - ratio * bottoms).std(ddof=1) / bottoms.mean()
    return Estimate.from_moments(ratio, spread / np.sqrt(len(tops)), len(tops))
