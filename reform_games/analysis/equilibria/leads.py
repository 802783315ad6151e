"""Whether one strategy out-earns another in a given crowd, as far as sampling can tell."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from reform_games.arrays import Floats
from reform_games.empirical.survey import FIRST_LOOK, Survey
from reform_games.engine.formula import ROUNDING

Side = Literal["ahead", "behind", "tie", "unsure"]

# The sample counts at which a side question is looked at.
LOOKS = tuple(FIRST_LOOK * 3**step for step in range(4))


class Lead(NamedTuple):
    side: Side
    mean: float


def measure_lead(
    survey: Survey,
    mixture: Floats,
    contrast: Floats,
    purpose: str,
    risk: float,
    counts: Sequence[int] = LOOKS,
) -> Lead:
    """The sign of `utility @ contrast` against the mixture, wrong with at most the chance `risk`.

    It is a tie only if the closed form says so, or if the strategies are paid the very same in
    every sample while the samples differ.
    """
    trial = survey.trial(mixture, purpose)
    rounding = 1e3 * ROUNDING * survey.simulator.scenario.mechanism.alpha
    for count in counts:
        if count > counts[0] and not survey.can_spare(count - len(trial)):
            break
        utility = trial.extend(count).utility
        lead = utility @ contrast
        low, high = trial.bounds(lead, risk / len(counts))
        if low > rounding or high < -rounding:
            return Lead("ahead" if low > 0 else "behind", float(lead.mean()))
        varied = np.ptp(utility[:, contrast != 0], axis=0).min() > rounding
        if np.abs(lead).max() <= rounding and (trial.exact or varied):
            return Lead("tie", 0.0)
    return Lead("unsure", float(lead.mean()))
