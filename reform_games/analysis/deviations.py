"""The stationary deviations from honest work: a report for each evaluation, and a delay."""

import hashlib
from collections.abc import Iterable, Mapping
from itertools import product

import numpy as np

from reform_games.arrays import Floats
from reform_games.empirical.opponents import mixture_of
from reform_games.engine.deviators import formula_for, reputation_matters
from reform_games.engine.roles import Role, roles_of
from reform_games.engine.timing import on_time_chances, time_factors
from reform_games.model.scenario import Scenario
from reform_games.model.strategy import TRUSTWORTHY, Strategy, always

# As multiples of the median solve time. A vanishing delay has a vanishing loss, so none is shorter.
DELAYS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0)
MOST_TRIED_WHOLE = 2_000
MOST_CHANGES = 600
CHANGES_DELAYED = 10


class Deviations:
    """What one kind of agent could do instead, when all others are trustworthy.

    If there are too many to try `whole`, they are searched: each change of one evaluation's
    report, and combinations of the changes that gain.
    """

    def __init__(self, scenario: Scenario, kind: int) -> None:
        crowd = scenario.crowd
        ability = list(crowd.abilities.values())[kind]
        self._scenario, self._kind = scenario, kind
        self.honest = scenario.strategy(TRUSTWORTHY)
        self._seen: list[int] = np.flatnonzero(crowd.state_prior @ ability.confusion).tolist()
        self.delays = tuple(multiple * ability.solve_time.median for multiple in DELAYS)
        maps = len(crowd.answers) ** len(self._seen)
        self.whole = maps * (1 + len(DELAYS)) <= MOST_TRIED_WHOLE
        self._tried = {self._behaviour(self.honest)}

    @property
    def coverage(self) -> str:
        changes = len(self._seen) * (len(self._scenario.crowd.answers) - 1)
        which = "each change" if changes <= MOST_CHANGES else f"the {MOST_CHANGES} best changes"
        searched = f"{which} of one evaluation's report (the best also combined, and delayed)"
        return (
            f"{'every report for every evaluation' if self.whole else searched}, every blind "
            f"answer, and {len(DELAYS)} delays from {self.delays[0]:.3g} to {self.delays[-1]:.3g}"
        )

    def to_try(self, named: Iterable[Strategy]) -> list[Strategy]:
        """The `named` strategies first, and none that behave alike."""
        crowd = self._scenario.crowd
        blind = [Strategy(signal="none", report=always(each, crowd)) for each in crowd.answers]
        absent = [blind[0].delayed_by(crowd.deadline)] if crowd.deadline else []
        working = self._with_delays(self._every_map()) if self.whole else self._searched()
        return self._untried([*named, *working, *self._with_delays(blind), *absent])

    def combined(self, gains: Iterable[tuple[Strategy, float]]) -> list[Strategy]:
        """The strategy that makes each evaluation's most gainful change, if not yet tried."""
        best: dict[str, str] = {}
        for strategy, gain in sorted(gains, key=lambda pair: pair[1]):
            report = strategy.report
            if gain > 0 and isinstance(report, dict) and len(report) == 1 and not strategy.delay:
                best |= report
        return [] if self.whole or not best else self._untried([Strategy(report=best)])

    def ties(self, strategy: Strategy) -> bool:
        """Whether it differs from honest work only in a time that can change no reward."""
        scenario = self._scenario
        timed = reputation_matters(scenario) and scenario.mechanism.reputation != "term_untimed"
        if timed or self._behaviour(strategy)[:3] != self._behaviour(self.honest)[:3]:
            return False
        roles = [Role(each, self._kind) for each in (strategy, self.honest)]
        means = time_factors(scenario, roles), on_time_chances(scenario, roles)
        return all(own == honest for own, honest in means)

    def _every_map(self) -> list[Strategy]:
        reports = product(range(len(self._scenario.crowd.answers)), repeat=len(self._seen))
        maps = (self._reporting(dict(zip(self._seen, each, strict=True))) for each in reports)
        return sorted(maps, key=lambda strategy: len(strategy.report))

    def _searched(self) -> list[Strategy]:
        """Ranked by the closed form, which is a sum over evaluations: exact with one chance."""
        values = self._report_values()
        gains = values - np.diag(values)[:, None]
        pairs = [(seen, said) for seen in self._seen for said in range(len(gains)) if said != seen]
        pairs.sort(key=lambda pair: -gains[pair])
        changes = [self._reporting({seen: said}) for seen, said in pairs[:MOST_CHANGES]]
        best = self._reporting({seen: said for seen, said in pairs[::-1] if gains[seen, said] > 0})
        promising = [Strategy(), best, Strategy(report="next"), *changes[:CHANGES_DELAYED]]
        return [*changes, *self._with_delays(promising)]

    def _report_values(self) -> Floats:
        roles = roles_of(self._scenario, [self.honest])
        formula = formula_for(self._scenario, roles, roles)
        return np.asarray(formula.report_values(mixture_of(self._scenario, [1.0]))[self._kind])

    def _reporting(self, reports: Mapping[int, int]) -> Strategy:
        names = self._scenario.crowd.answers
        changes = {names[seen]: names[said] for seen, said in reports.items() if seen != said}
        return Strategy(report=changes)

    def _with_delays(self, strategies: Iterable[Strategy]) -> list[Strategy]:
        return [each.delayed_by(delay) for each in strategies for delay in (0.0, *self.delays)]

    def _untried(self, strategies: Iterable[Strategy]) -> list[Strategy]:
        fresh = []
        for strategy in strategies:
            if (behaviour := self._behaviour(strategy)) not in self._tried:
                self._tried.add(behaviour)
                fresh.append(strategy)
        return fresh

    def _behaviour(self, strategy: Strategy) -> tuple[object, ...]:
        """Equal for strategies that differ only on evaluations that never occur."""
        rows = strategy.report_matrix(self._scenario.crowd)
        reports = hashlib.sha256((rows[self._seen] if strategy.works else rows).tobytes()).digest()
        return strategy.signal, reports, strategy.switch, strategy.time, strategy.delay
