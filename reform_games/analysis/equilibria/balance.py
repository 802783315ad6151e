"""Whether a push among a mixture's own strategies grows or dies away.

That is the sign of the leading eigenvalue of the replicator dynamics in log odds.
"""

import numpy as np

from reform_games.analysis.equilibria.leads import LOOKS, Side
from reform_games.arrays import Bools, Floats
from reform_games.empirical.fitted_game import FittedGame
from reform_games.empirical.simulator import RISK
from reform_games.empirical.survey import FIRST_LOOK, Survey
from reform_games.empirical.trial import Trial

_PURPOSE = "Pushing mixtures"
# A strategy's odds are multiplied by these, to see how payoffs answer.
_NUDGE, _PUSH = 1.01, 2.0
_DRAWS = 1_000


def fitted_growth(game: FittedGame, mixture: Floats) -> float:
    """Above 0 if some push grows in the fitted game."""
    return float(_growth(_leads(game.deviation_payoffs(_pushed(mixture, _NUDGE)), mixture)))


def measure_balance(survey: Survey, game: FittedGame, mixture: Floats, at_home: Trial) -> Side:
    """`ahead` if a push grows. The simulator's slopes span a long step, so the fit's slopes at
    the mixture itself must agree with them."""
    fitted = fitted_growth(game, mixture)
    trials = [survey.trial(point, _PURPOSE) for point in _pushed(mixture, _PUSH)[1:]]
    rng = survey.simulator.generator(_PURPOSE)
    for count in LOOKS:
        if count > FIRST_LOOK and not survey.can_spare(sum(count - len(t) for t in trials)):
            break
        draws = []
        for trial in (at_home, *(each.extend(count) for each in trials)):
            samples = _leads(trial.utility, mixture)
            errors = rng.standard_t(max(len(trial) - 1, 1), (_DRAWS, len(trials)))
            draws.append(samples.mean(axis=0) + errors * trial.stderr(samples))
        tails = RISK / len(LOOKS), 1 - RISK / len(LOOKS)
        low, high = np.quantile(_growth(np.stack(draws, axis=1)), tails)
        if min(low, fitted) > 1e-9 or max(high, fitted) < -1e-9:
            return "ahead" if low > 0 else "behind"
    return "unsure"


def _minor(mixture: Floats) -> Bools:
    """The strategies in use, but for the commonest."""
    return np.asarray((mixture > 0) & (np.arange(len(mixture)) != mixture.argmax()))


def _pushed(mixture: Floats, factor: float) -> Floats:
    """The mixture itself, and then with the odds of each minor strategy raised."""
    points = np.vstack([mixture, mixture * factor ** np.eye(len(mixture))[_minor(mixture)]])
    return np.asarray(points / points.sum(axis=1, keepdims=True))


def _leads(utility: Floats, mixture: Floats) -> Floats:
    return np.asarray(utility[:, _minor(mixture)] - utility[:, [mixture.argmax()]])


def _growth(leads: Floats) -> Floats:
    return np.asarray(np.linalg.eigvals(leads[..., 1:, :] - leads[..., :1, :]).real.max(axis=-1))
