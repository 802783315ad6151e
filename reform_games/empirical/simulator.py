"""A scenario with the settings of a run: the source of every measured payoff."""

import hashlib
import math
from collections.abc import Sequence

import numpy as np

from reform_games.empirical.threads import thread_count
from reform_games.engine.deviators import sample_episodes
from reform_games.engine.draws import generator
from reform_games.errors import InputError, notify
from reform_games.model.scenario import Scenario

DEFAULT_SEED = 0
DEFAULT_PRECISION = 0.01
# The chance that a verdict is wrong, over all its looks and comparisons.
RISK = 0.01

FEWEST_SAMPLES = 8
_SAMPLE_RANGE = 32, 16_384
_REPORTS_A_QUESTION = 4e8
# A cautious pace for one thread.
REPORTS_A_SECOND = 1e7
LONG_SECONDS = 600


class Simulator:
    """`budget` is the most samples spent on one question; after that it is undecided.

    Budgets count work and not time, so a seed gives the same result on any machine's threads.
    """

    def __init__(
        self,
        scenario: Scenario,
        seed: int = DEFAULT_SEED,
        precision: float | None = None,
        jobs: int | None = None,
        budget: int | None = None,
    ) -> None:
        if seed < 0:
            raise InputError(f"seed must be 0 or more, not {seed}")
        if precision is not None and not 0 < precision < math.inf:
            raise InputError(f"precision must be a number above 0, not {precision}")
        if budget is not None and not 2 * FEWEST_SAMPLES <= budget <= 10**6:
            raise InputError(f"budget must be from {2 * FEWEST_SAMPLES} to 1,000,000, not {budget}")
        crowd = scenario.crowd
        self.scenario, self.seed, self.jobs = scenario, seed, thread_count(jobs)
        self.precision = precision or DEFAULT_PRECISION * scenario.mechanism.alpha
        self.sample_reports = sample_episodes(scenario) * crowd.rounds * crowd.agents
        self._warned = False
        self.budget = budget or int(
            np.clip(_REPORTS_A_QUESTION / self.sample_reports, *_SAMPLE_RANGE)
        )

    def on(self, scenario: Scenario, budget: int | None = None) -> "Simulator":
        """The same run on another scenario, with no more than `budget` if that is given."""
        precision = self.precision * scenario.mechanism.alpha / self.scenario.mechanism.alpha
        return Simulator(
            scenario, self.seed, precision, self.jobs, min(budget or self.budget, self.budget)
        )

    def looks(self, first: int = FEWEST_SAMPLES) -> Sequence[int]:
        """The sample counts at which a question is looked at: doubling, up to the budget."""
        doublings = math.ceil(math.log2(self.budget / first))
        return [*(first << step for step in range(doublings)), self.budget]

    def samples_needed(self, count: int, half_width: float) -> int:
        """How many samples to have next, if `count` gave this interval; `count` itself to stop."""
        if half_width <= self.precision:
            return count
        if count >= self.budget:
            notify("an interval is wider than the precision asked for; raise the budget")
            return count
        # Aiming past the mark means that few runs stop on a lucky low variance.
        ratio = min(half_width / self.precision, 3.0)
        return min(math.ceil(1.2 * count * ratio**2), self.budget)

    def generator(self, purpose: str, index: int = 0) -> np.random.Generator:
        """Draws that depend on the seed, `purpose` and `index`, and on nothing else."""
        key = int.from_bytes(hashlib.sha256(purpose.encode()).digest()[:8])
        return generator(self.seed, key, index)

    def warn_if_long(self, reports: float) -> None:
        """Once, before work that may take long."""
        seconds = reports / REPORTS_A_SECOND / self.jobs
        if seconds > LONG_SECONDS and not self._warned:
            self._warned = True
            notify(
                f"this simulates some {reports:.0e} reports and may take {duration(seconds)}; "
                "fewer agents or rounds would be quicker"
            )


def duration(seconds: float) -> str:
    return f"{seconds / 3600:,.0f} hours" if seconds > 5400 else f"{seconds / 60:.0f} min"
