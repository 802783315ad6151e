"""The exact expected reward of a report's first pairing: all of it, with one chance."""

from collections.abc import Sequence

import numpy as np

from reform_games.arrays import Floats, Ints
from reform_games.engine.compiling import kernel
from reform_games.engine.counts import draw_without_replacement, sum_binomials
from reform_games.engine.formula import Formula, group_sizes
from reform_games.engine.roles import Others, Role
from reform_games.engine.terms import Terms, checked_rewards, rule_pay, terms_of
from reform_games.model.scenario import Scenario


class FirstPairing(Formula):
    """The closed form of any rule that pays per pairing."""

    def __init__(self, scenario: Scenario, crowd: Sequence[Role], probed: Sequence[Role]) -> None:
        super().__init__(scenario, crowd, probed)
        self._terms = terms_of(scenario)
        truth = np.eye(len(scenario.crowd.answers))[scenario.crowd.state_truth]
        self._gold_rate = scenario.mechanism.gold_rate
        self._on_checks = self._gold_rate * self.signal_state @ truth

    def report_values(self, others: Others) -> Floats:
        if len(others.counts) == 1:
            return self._against_mixture(others.weights[..., 0, :])
        return self._against_groups(others)

    def _against_mixture(self, weights: Floats) -> Floats:
        """Tasks are independent, so the frequency sample is binomial for each size of group."""
        timely, late = self.timely_roles(weights)
        sizes, tasks, seats = group_sizes(self.scenario)
        chances = (timely @ self.marginal)[..., None] * (1 - late**sizes)[..., None, :]
        joint = (1 - self._gold_rate) * self.joint_with(timely)
        values = np.zeros_like(joint)
        for own in np.flatnonzero(tasks):
            pay = self._mean_pay(tasks - (np.arange(2) == own), chances)
            has_peer = (1 - late ** (sizes[own] - 1))[..., None, None]
            values += seats[own] * (has_peer * joint + self._on_checks) @ pay[..., None, :, :]
        return values

    def _against_groups(self, others: Others) -> Floats:
        """The peer and the frequency sample are distinct agents, drawn without replacement."""
        counts, chances = others.counts, (others.weights @ self.marginal).T
        values = np.zeros_like(self._on_checks)
        if self._gold_rate:
            values += self._on_checks @ self._mean_pay(counts, chances)
        for group, weights in enumerate(others.weights):
            pay = self._mean_pay(counts - (np.arange(len(counts)) == group), chances)
            share = (1 - self._gold_rate) * counts[group] / counts.sum()
            values += share * self.joint_with(weights) @ pay
        return values

    def _mean_pay(self, trials: Ints, chances: Floats) -> Floats:
        """Pay by peer's report and own, when each of `trials` gives it with one of `chances`."""
        answers = chances.shape[-2]
        flat = np.ascontiguousarray(chances).reshape(-1, answers, len(trials))
        pay = np.zeros((len(flat), answers, answers))
        room = np.empty((3, trials.sum() + 1))
        _fill_mean_pay(pay, self._terms, self.scenario.crowd.tasks, trials, flat, room)
        return checked_rewards(pay).reshape(*chances.shape[:-1], answers)


@kernel
def _fill_mean_pay(
    pay: Floats, terms: Terms, tasks: int, trials: Ints, chances: Floats, room: Floats
) -> None:
    population = room.shape[1] - 1
    for case in range(len(pay)):
        for own in range(pay.shape[1]):
            low, width = sum_binomials(room, trials, chances[case, own])
            if population > tasks - 1:
                low, width = draw_without_replacement(room, low, width, population, tasks - 1)
            public = terms.public[own]
            for peer in range(pay.shape[1]):
                mean = 0.0
                for at in range(width):
                    mean += room[0, at] * rule_pay(terms.rule, own, peer, low + at, tasks, public)
                pay[case, peer, own] = mean
