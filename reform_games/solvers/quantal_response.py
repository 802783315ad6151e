"""The principal branch of logit (quantal response) equilibria, followed through its turns."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reform_games.arrays import Floats
from reform_games.errors import InputError
from reform_games.solvers.populations import Game, Populations

if TYPE_CHECKING:
    import pandas as pd

_MAX_STEPS = 2_000
_NUDGE = 1e-7


@dataclass(frozen=True)
class LogitPath:
    """`shares[i]` is a logit equilibrium at `rationality[i]` (lambda), which may turn back.

    `regret` is that of the last point. `finished` says whether the path got as far as asked.
    """

    strategies: tuple[str, ...]
    rationality: Floats
    shares: Floats
    regret: float
    finished: bool

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        index = pd.Index(self.rationality, name="rationality")
        return pd.DataFrame(self.shares, index, list(self.strategies))


def logit_path(game: Game, *, max_rationality: float | None = None) -> LogitPath:
    """From uniform play toward a Nash equilibrium, until `max_rationality` is passed.

    By default that is 10,000 over the typical payoff gap.
    """
    populations = Populations(game)
    if max_rationality is not None and not 0 < max_rationality < math.inf:
        raise InputError("max_rationality must be a finite number above 0")
    end = 1e4 if max_rationality is None else max_rationality * populations.scale
    # A point is the log shares, up to a constant, followed by the scaled rationality.
    path = [np.zeros(populations.width + 1)]
    tangent = _tangent(_linearise(populations, path[0])[1], np.eye(len(path[0]))[-1])
    step = 0.05
    for _ in range(_MAX_STEPS):
        if path[-1][-1] >= end or step < 1e-9:
            break
        corrected = _correct(populations, path[-1] + step * tangent, tangent, reach=0.2 * step)
        if corrected is not None:
            point, jacobian = corrected
            turned = _tangent(jacobian, tangent)
            shift = populations.softmax(point[:-1]) - populations.softmax(path[-1][:-1])
            # A sharp turn or a long stride may be a jump to another branch.
            if turned @ tangent > 0.98 and np.abs(shift).max() < 0.05:
                path.append(point)
                tangent, step = turned, 1.5 * step
                continue
        step /= 2
    points = np.array(path)
    shares = populations.softmax(points[:, :-1])
    return LogitPath(
        strategies=populations.names,
        rationality=points[:, -1] / populations.scale,
        shares=shares,
        regret=float(populations.regret(shares[-1])),
        finished=bool(points[-1, -1] >= end),
    )


def _linearise(populations: Populations, point: Floats) -> tuple[Floats, Floats]:
    """How far the point is from a logit equilibrium, and the Jacobian of that."""
    logs, rationality = point[:-1], point[-1]
    nudged = logs + _NUDGE * np.eye(len(logs) + 1, len(logs), k=-1)
    gains = populations.gains(populations.softmax(nudged)) / populations.scale
    slopes = (gains[1:] - gains[0]).T / _NUDGE
    jacobian = np.column_stack([np.eye(len(logs)) - rationality * slopes, -gains[0]])
    return logs - rationality * gains[0], jacobian


def _tangent(jacobian: Floats, previous: Floats) -> Floats:
    direction = np.linalg.svd(jacobian)[2][-1]
    return np.asarray(direction * math.copysign(1, direction @ previous))


def _correct(
    populations: Populations, guess: Floats, tangent: Floats, reach: float
) -> tuple[Floats, Floats] | None:
    """Newton's method across the tangent, unless it strays further than `reach`."""
    point = guess
    for _ in range(8):
        residual, jacobian = _linearise(populations, point)
        if np.abs(residual).max() <= (1 + point[-1]) * populations.tie / populations.scale:
            return point, jacobian
        point = point - np.linalg.lstsq(np.vstack([jacobian, tangent]), np.append(residual, 0))[0]
        if np.linalg.norm(point - guess) > reach:
            break
    return None
