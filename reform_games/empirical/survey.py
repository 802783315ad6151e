"""Every measurement made of one crowd's game, and the smooth game that they add up to."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from reform_games.arrays import Floats
from reform_games.empirical.design_points import design_points
from reform_games.empirical.fitted_game import FittedGame, Remainder
from reform_games.empirical.opponents import mixture_of
from reform_games.empirical.simulator import Simulator
from reform_games.empirical.threads import in_order
from reform_games.empirical.trial import Matchup, Trial
from reform_games.model.strategy import TRUSTWORTHY, Strategy

# The fewest samples whose spread a trial trusts.
FIRST_LOOK = 5
# Up to so many strategies every mixture is covered; then pairs; then one strategy at a time.
MAX_MIXED, MAX_PAIRED = 8, 16
_USUAL_ALLOWANCE = 900
_MAPPING = "Mapping the crowd's payoffs"


class Survey:
    """`allowance` is about how many samples to spend; the map comes first and takes a quarter.

    `largest_support` is how many strategies at once the map covers.
    """

    def __init__(
        self, simulator: Simulator, strategies: Mapping[str, Strategy], allowance: int
    ) -> None:
        self.simulator, self.names = simulator, tuple(strategies)
        played, width = list(strategies.values()), len(strategies)
        self.largest_support = width if width <= MAX_MIXED else 2 if width <= MAX_PAIRED else 1
        self.allowance = round(max(allowance, _USUAL_ALLOWANCE * 2 / 3) * max(width / 5, 1))
        self.scale = float(np.clip(allowance / _USUAL_ALLOWANCE, 2 / 3, 4))
        self._matchup = Matchup(simulator, played, played)
        self._trials: dict[tuple[str, tuple[float, ...]], Trial] = {}
        self._reach: tuple[float, float] | None = None
        everyone = mixture_of(simulator.scenario, np.ones(width))
        self.exact = self._matchup.deviators.is_exact(everyone)
        if not self.exact:
            simulator.warn_if_long(self.allowance * simulator.sample_reports)
            self._map()

    @property
    def spent(self) -> int:
        return sum(len(trial) for trial in self._trials.values() if not trial.exact)

    @property
    def left(self) -> int:
        return self.allowance - self.spent

    def can_spare(self, samples: int) -> bool:
        """For a further look at one side question, of which there may be many to come."""
        return samples <= max(self.left // 4, min(self.left, 2 * FIRST_LOOK), 0)

    def trial(self, mixture: Floats, purpose: str) -> Trial:
        """The same trial for the same mixture and purpose, and otherwise an independent one."""
        key = purpose, tuple(mixture.tolist())
        if key not in self._trials:
            others = mixture_of(self.simulator.scenario, mixture)
            self._trials[key] = Trial(self._matchup, others, purpose)
        return self._trials[key]

    def pure_trials(self) -> list[Trial]:
        """The map's trials of the one-strategy crowds."""
        return [self.trial(vertex, _MAPPING) for vertex in np.eye(len(self.names))]

    def fit(self) -> FittedGame:
        """The game that fits all that has been measured so far."""
        if self.exact:
            return FittedGame(self.names, self._closed_form, None)
        pooled: dict[tuple[float, ...], list[Trial]] = {}
        for (_, mixture), trial in self._trials.items():
            if len(trial):
                pooled.setdefault(mixture, []).append(trial)
        mixtures = np.array(list(pooled))
        samples = [np.concatenate([each.utility for each in trials]) for trials in pooled.values()]
        values = np.array([each.mean(axis=0) for each in samples]) - self._closed_form(mixtures)
        exact = np.array([trials[0].exact for trials in pooled.values()])
        variances = np.where(exact, 0, _variances(samples, values))
        agents = self.simulator.scenario.crowd.agents
        remainder = Remainder.fit(agents, mixtures, values, variances, self._reach)
        self._reach = remainder.reach
        return FittedGame(self.names, self._closed_form, remainder)

    def label(self, mixture: Floats) -> dict[str, float]:
        return dict(zip(self.names, mixture.tolist(), strict=True))

    def _closed_form(self, mixtures: Floats) -> Floats:
        return self._matchup.closed_form_utility(mixture_of(self.simulator.scenario, mixtures))

    def _map(self) -> None:
        width, simulator = len(self.names), self.simulator
        edges = [
            pair
            for pair in combinations(range(width), 2)
            if self.largest_support > 1 or TRUSTWORTHY in (self.names[each] for each in pair)
        ]
        density = min(self.scale, 2)
        repeats = round(self.scale / density)
        agents, rng = simulator.scenario.crowd.agents, simulator.generator(_MAPPING)
        mixed = design_points(width, edges, agents, density, rng)
        # A second sample here and there tells how noisy the first ones are.
        counts = [FIRST_LOOK] * width + [repeats + (row % 11 == 4) for row in range(len(mixed))]
        trials = [self.trial(point, _MAPPING) for point in np.vstack([np.eye(width), mixed])]
        work = list(zip(trials, counts, strict=True))
        list(in_order(lambda each: each[0].extend(each[1]), work, simulator.jobs, _MAPPING))


def _variances(samples: list[Floats], remainders: Floats) -> Floats:
    """Of each point's noisiest mean. Most points have too few samples to tell their own.

    The remainder is mostly a count of further chances, so its variance goes with its size.
    """
    counts = np.array([len(each) for each in samples])
    squares = np.array([each.var(axis=0).max() for each in samples]) * counts
    sizes = np.sqrt((remainders**2).mean(axis=1))
    sizes += 0.005 * sizes.mean()
    repeated = counts > 1
    rate = (squares[repeated] / (counts[repeated] - 1)).sum() / (sizes[repeated].sum() or 1.0)
    return np.asarray((squares + 4 * rate * sizes) / (counts + 3) / counts)
