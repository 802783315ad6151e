"""Deviation payoffs against one crowd, sampled for as long as a question needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from reform_games.arrays import Floats
from reform_games.empirical.simulator import FEWEST_SAMPLES, Simulator
from reform_games.empirical.threads import cores, in_order
from reform_games.engine.deviators import Deviators, sample_rounds
from reform_games.engine.formula import ROUNDING
from reform_games.engine.roles import Others, Role, kind_shares, roles_of
from reform_games.model.estimate import Estimate, student_quantile
from reform_games.model.strategy import Strategy

# Fewer samples cannot tell the slope of a control variate well enough to gain from it.
_STEADIED_FROM = 16
_STEEPEST = 0.5


@dataclass(frozen=True)
class Payoff:
    """Means a round: the reward, and the reward less the cost of effort."""

    reward: Estimate
    utility: Estimate


def tied(differences: Floats, size: Floats | float) -> Floats:
    """Differences of exact values of that size, with what is only rounding set to 0."""
    return np.where(np.abs(differences) <= 10 * ROUNDING * size, 0.0, differences)


def _steadied(rewards: Floats, luck: Floats) -> Floats:
    """Rewards less the part that goes with `luck`, a control variate whose mean is 0.

    Each sample's slope is fitted to the other samples, so the result has no bias.
    """

    def others(values: Floats) -> Floats:
        return np.asarray(values.sum(axis=0) - values)

    rest, centred = len(rewards) - 1, rewards - rewards.mean(axis=0)
    covariance = others(centred * luck) - others(centred) * others(luck) / rest
    variance = others(luck**2) - others(luck) ** 2 / rest
    # Where the others hardly vary, the slope says nothing about a sample that does.
    variance = np.maximum(variance, (ROUNDING * np.abs(rewards).max()) ** 2 + np.finfo(float).tiny)
    return np.asarray(rewards - np.clip(covariance / variance, -_STEEPEST, _STEEPEST) * luck)


class Matchup:
    """`probed` strategies as lone deviators among agents who play the `crowd` strategies.

    The deviator is of the given `kind`; by default its kind is drawn as any agent's is.
    """

    def __init__(
        self,
        simulator: Simulator,
        crowd: Sequence[Strategy],
        probed: Sequence[Strategy],
        kind: int | None = None,
    ) -> None:
        scenario = simulator.scenario
        roles = roles_of(scenario, probed) if kind is None else [Role(s, kind) for s in probed]
        self.simulator = simulator
        self.deviators = Deviators(scenario, roles_of(scenario, crowd), roles)
        self._shares = kind_shares(scenario) if kind is None else np.ones(1)

    def closed_form_utility(self, others: Others) -> Floats:
        """By strategy, for one crowd or many mixtures. It is all of it if a trial is `exact`."""
        values = self.over_kinds(self.deviators.closed_form(others))
        return values[..., 0] - values[..., 1]

    def over_kinds(self, values: Floats) -> Floats:
        return self._shares @ values.reshape(
            *values.shape[:-2], -1, len(self._shares), values.shape[-1]
        )


class Trial:
    """Independent samples of a matchup's payoffs, by (sample, strategy); one row if `exact`.

    Within a sample the strategies share their draws, so take differences row by row. `purpose`
    labels the progress bar, and trials of different purposes or crowds are independent.
    """

    def __init__(self, matchup: Matchup, others: Others, purpose: str) -> None:
        self._matchup, self._others, self._purpose = matchup, others, purpose
        self._simulator, deviators = matchup.simulator, matchup.deviators
        self.exact = deviators.is_exact(others)
        self._known = None if self.exact else deviators.first_pairing(others)
        self._samples = [deviators.closed_form(others)] if self.exact else []

    def __len__(self) -> int:
        return len(self._samples)

    @property
    def reward(self) -> Floats:
        values = self._matchup.over_kinds(np.array(self._samples))
        return (
            values[..., 0]
            if len(self) < _STEADIED_FROM
            else _steadied(values[..., 0], values[..., 2])
        )

    @property
    def cost(self) -> Floats:
        return self._matchup.over_kinds(np.array(self._samples))[..., 1]

    @property
    def utility(self) -> Floats:
        return self.reward - self.cost

    @property
    def gains(self) -> Floats:
        """Each strategy's utility less the first one's. An exact tie is exactly 0."""
        reward, saved = self.reward, self.cost[:, :1] - self.cost
        gains = reward - reward[:, :1] + saved
        return tied(gains, np.abs(reward) + np.abs(reward[:, :1])) if self.exact else gains

    def extend(self, count: int) -> "Trial":
        """Sample until there are `count` samples."""
        if not self.exact and count > len(self):
            indices = range(len(self), count)
            self._simulator.warn_if_long(len(indices) * self._simulator.sample_reports)
            self._samples += in_order(self._sample, indices, self._simulator.jobs, self._purpose)
        return self

    def sharpen(self, quantities: Callable[["Trial"], Floats] = lambda trial: trial.reward) -> None:
        """Sample until each column of `quantities(self)` has the precision asked for."""
        count = max(len(self), 2 * FEWEST_SAMPLES)
        while count:
            self.extend(count)
            widest = max(self.estimate(column).half_width for column in quantities(self).T)
            needed = self._simulator.samples_needed(count, widest)
            count = needed if needed > count else 0

    def estimate(self, samples: Floats) -> Estimate:
        """The mean of one quantity, given by sample."""
        return Estimate.from_moments(samples.mean(), float(self.stderr(samples)), len(samples))

    def bounds(self, samples: Floats, risk: float) -> tuple[Floats, Floats]:
        """Lower and upper bounds on each column's mean; each fails with chance `risk`."""
        reach = 0.0 if self.exact else student_quantile(len(samples), risk) * self.stderr(samples)
        return samples.mean(axis=0) - reach, samples.mean(axis=0) + reach

    def sign(self, quantity: Callable[["Trial"], Floats], risk: float) -> int | None:
        """Sample until the sign of a quantity is clear; None if the budget ends first."""
        looks = self._simulator.looks()
        for count in looks:
            low, high = self.bounds(quantity(self.extend(count)), risk / len(looks))
            if low > 0 or high < 0 or self.exact:
                return int(np.sign(low))
        return None

    def stderr(self, samples: Floats) -> Floats:
        if self.exact:
            return np.zeros(samples.shape[1:])
        count = len(samples)
        # Samples that hardly ever differ hint at an event too rare to have been seen, not at
        # certainty. Allow for one that pays like a match.
        formula = self._matchup.deviators.formula
        match = formula.worth.max() * formula.maps.shape[-1]
        unseen = 1.5 * match / (count * sample_rounds(self._simulator.scenario))
        changes = (np.diff(np.sort(samples, axis=0), axis=0) > ROUNDING * match).sum(axis=0)
        spread = samples.std(axis=0, ddof=1) / np.sqrt(count)
        return np.asarray(np.hypot(spread, np.where(changes < 4, unseen, 0.0)))

    def payoffs(self) -> list[Payoff]:
        """Each strategy's payoff, at the precision asked for."""
        self.sharpen()
        columns = zip(self.reward.T, self.utility.T, strict=True)
        return [Payoff(self.estimate(reward), self.estimate(net)) for reward, net in columns]

    def _sample(self, index: int) -> Floats:
        # A solver's last digits vary with the machine, and must not choose the stream.
        crowd = self._others.counts.tolist(), self._others.weights.round(5).tolist()
        rng = self._simulator.generator(f"{self._purpose} {crowd}", index)
        with cores(self._simulator.jobs):
            return self._matchup.deviators.sample(self._others, self._known, rng)
