"""A coalition's payoffs against its size."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reform_games.empirical.opponents import counts_of
from reform_games.empirical.simulator import FEWEST_SAMPLES, Simulator
from reform_games.empirical.trial import Matchup, Trial, tied
from reform_games.model.estimate import Estimate
from reform_games.model.strategy import TRUSTWORTHY, Strategy

# Payoffs change fastest when nearly nobody, or nearly everybody, has joined.
_SHARES = (0.02, 0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 0.95, 0.99)
_EVERY_SIZE_SAMPLED = 16
_SIZES_EXACT = 100
_CLEAR = 1e-3
# Most sizes are so far from a threshold that Student's wide bounds on this many samples will do.
GLANCE = 4
_RESOLUTION = 0.07


@dataclass(frozen=True)
class CoalitionPoint:
    """The utility of a `member`, and of a `leaver` who returns alone to honest work.

    `profit` is the member's over an agent's in the all-trustworthy crowd.
    """

    size: int
    member: Estimate
    leaver: Estimate
    profit: Estimate


class Bounds(NamedTuple):
    """On a quantity that meets its test when above 0."""

    low: float
    mean: float
    high: float


Test = Callable[["Curve", int, int, float], Bounds]


class Threshold(NamedTuple):
    curve: "Curve"
    size: int | None
    range: tuple[int, int | None]


class Curve:
    """Some agents on `strategy` and the rest trustworthy. `honest` tries the crowd without them."""

    def __init__(self, simulator: Simulator, strategy: Strategy, honest: Trial) -> None:
        both = [simulator.scenario.strategy(TRUSTWORTHY), strategy]
        self._simulator, self._honest = simulator, honest
        self._matchup = Matchup(simulator, both, both)
        self._trials: dict[int, Trial] = {}

    def survey(self, largest: int) -> list[int]:
        """Sizes up to `largest`, closer together where a peak might reach honest work's pay."""
        spread = {round(share * largest) for share in _SHARES}
        if largest <= _EVERY_SIZE_SAMPLED or self._at(min(2, largest), 0).exact:
            spread |= set(np.linspace(1, largest, _SIZES_EXACT).round().astype(int).tolist())
        sizes = sorted(
            size for size in {1, 2, *spread, largest - 1, largest} if 0 < size <= largest
        )
        while True:
            profits = [self.profit(size, GLANCE, _CLEAR) for size in sizes]
            top = int(np.argmax([profit.mean for profit in profits]))
            around = slice(max(top - 1, 0), top + 2)
            rise = profits[top].mean - min(profit.mean for profit in profits[around])
            between = {(size + sizes[top]) // 2 for size in sizes[around]} - set(sizes)
            if not between or profits[top].low > 0 or profits[top].high + rise < 0:
                return sizes
            sizes = sorted({*sizes, *between})

    def profit(self, size: int, count: int, risk: float) -> Bounds:
        """What a member earns over the all-trustworthy crowd, from at least `count` samples."""
        trial, honest = self._at(size, count), self._honest.extend(count)
        member, base = trial.utility[:, 1], honest.utility[:, 0]
        low, high = trial.bounds(member, risk / 2)
        base_low, base_high = honest.bounds(base, risk / 2)
        profit = np.array([low - base_high, member.mean() - base.mean(), high - base_low])
        return Bounds(*tied(profit, np.abs(honest.reward).mean() + np.abs(trial.reward).mean()))

    def loyalty(self, size: int, count: int, risk: float) -> Bounds:
        """What a member would lose by leaving. An exact tie holds it, so counts as a little."""
        trial = self._at(size, count)
        gains = trial.gains[:, 1] + np.finfo(float).tiny
        low, high = trial.bounds(gains, risk)
        return Bounds(float(low), gains.mean(), float(high))

    def threshold(self, test: Test, below: float) -> Threshold | None:
        """The smallest size that meets `test`, unless it is clearly not `below` that size."""
        surveyed = sorted(self._trials)
        measured = cache(partial(self._measured, test))

        def bracket(part: str) -> tuple[int, int] | None:
            """A size at which that part of the bounds fails, and one close above that passes."""
            for fails, passes in pairwise([0, *surveyed]):
                if getattr(measured(passes), part) > 0:
                    while passes - fails > self._resolution(passes):
                        middle = (fails + passes) // 2
                        met = getattr(measured(middle), part) > 0
                        fails, passes = (fails, middle) if met else (middle, passes)
                    return fails, passes
            return None

        candidates = surveyed[: bisect_left(surveyed, below) + 1]
        if not any(measured(size).high > 0 for size in candidates):
            return None
        may, likely, sure = map(bracket, ("high", "mean", "low"))
        low = may[0] if may else 0
        if not (likely and sure):
            return Threshold(self, None, (low + 1, None))
        (fails, size), high = likely, sure[1]
        if size - fails > 1:
            means = measured(fails).mean, measured(size).mean
            size = max(math.ceil(np.interp(0.0, means, (fails, size))), fails + 1)
        return Threshold(self, size, (min(low + 1, size), max(high, size)))

    def _measured(self, test: Test, size: int) -> Bounds:
        """Bounds that leave no doubt, or else a 95% interval of the precision asked for."""
        clear = test(self, size, GLANCE, _CLEAR)
        if clear.low > 0 or clear.high <= 0:
            return clear
        count, needed = 0, 2 * FEWEST_SAMPLES
        while needed > count:
            count, bounds = needed, test(self, size, needed, 0.025)
            needed = self._simulator.samples_needed(count, (bounds.high - bounds.low) / 2)
        return bounds

    def _resolution(self, size: int) -> float:
        """Sampling cannot tell sizes this close apart."""
        nearest_end = min(size, self._simulator.scenario.crowd.agents - size)
        return 1 if self._at(size, 0).exact else max(nearest_end * _RESOLUTION, 1)

    @property
    def peak_utility(self) -> float:
        return max(map(_member_utility, self._trials.values()))

    def points(self) -> tuple[CoalitionPoint, ...]:
        base, points = self._honest.payoffs()[0].utility, []
        sharp: list[Trial] = []
        while (peak := max(self._trials.values(), key=_member_utility)) not in sharp:
            peak.sharpen()
            sharp.append(peak)
        for size, trial in sorted(self._trials.items()):
            leaver, member = map(trial.estimate, trial.utility.T)
            points.append(CoalitionPoint(size, member, leaver, member.minus(base)))
        return tuple(points)

    def _at(self, size: int, count: int) -> Trial:
        if size not in self._trials:
            scenario = self._simulator.scenario
            others = counts_of(scenario, [scenario.crowd.agents - size, size - 1])
            self._trials[size] = Trial(self._matchup, others, "Trying coalitions")
        return self._trials[size].extend(count)


def _member_utility(trial: Trial) -> float:
    return float(trial.utility[:, 1].mean())
