"""Episodes under a group rule. With no reputation, rounds are independent and NumPy will do."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from reform_games.arrays import Bools, Floats, Ints
from reform_games.engine import group_rules
from reform_games.engine.episodes import RoundRecord
from reform_games.engine.roles import Others, Role, tabulate, world_of
from reform_games.model.plugins import DECAYS
from reform_games.model.scenario import Scenario

EMPTY = -1


class Batch(NamedTuple):
    """Groups at work: by (group, task), by (group, seat), or by (group, seat, task).

    An agent has one time for the whole batch, so it is `present` for all of it or none.
    """

    state: Ints
    shared: Ints
    time: Floats
    present: Bools
    source: Ints
    signal: Ints
    answer: Ints


class Groups:
    """Lets groups of agents in the given roles work on a batch of tasks each."""

    def __init__(self, scenario: Scenario, roles: Sequence[Role]) -> None:
        self.world, self.roles = world_of(scenario), tabulate(scenario, roles)
        self._tasks, self._deadline = scenario.batch, scenario.crowd.deadline or math.inf

    def work(self, role: Ints, rng: np.random.Generator) -> Batch:
        """`role` goes by (group, seat), with `EMPTY` where nobody sits."""
        world, roles, states = self.world, self.roles, len(self.world.truth)

        def choose(table: Floats, rows: Ints) -> Ints:
            ends = table.reshape(-1, world.answers)[rows, :-1]
            return np.asarray((ends <= rng.random((*rows.shape, 1))).sum(axis=-1))

        state = world.prior[:-1].searchsorted(rng.random((len(role), self._tasks)), "right")
        shared = choose(world.signals, world.kinds * states + state)
        source = roles.source[role][..., None]
        own = choose(world.signals, source * states + state[:, None])
        signal = np.where(source == world.kinds, shared[:, None], own)
        answer = choose(roles.reports, role[..., None] * world.answers + signal)
        solved = roles.median[role] * np.exp(roles.sigma[role] * rng.standard_normal(role.shape))
        time = np.maximum(solved, world.min_time) + roles.delay[role]
        present = (role != EMPTY) & (time <= self._deadline)
        return Batch(state, shared, time, present, source[..., 0], signal, answer)

    def answer_counts(self, batch: Batch) -> Floats:
        """By (group, task, answer)."""
        given = batch.answer[..., None] == np.arange(self.world.answers)
        return np.asarray((given & batch.present[..., None, None]).sum(axis=1), dtype=float)


def seat(occupants: Ints, tasks: int) -> Ints:
    """Deal the last axis round the tasks, as (..., group, seat). The first groups are larger."""
    *front, agents = occupants.shape
    seats = np.full((*front, math.ceil(agents / tasks) * tasks), EMPTY)
    seats[..., :agents] = occupants
    return seats.reshape(*front, -1, tasks).swapaxes(-2, -1)


class GroupEpisodes:
    """Plays a group rule. `groups` make up the crowd, and number its agents."""

    def __init__(self, scenario: Scenario, roles: Sequence[Role], groups: Others) -> None:
        self._scenario, self._groups, self._work = scenario, groups, Groups(scenario, roles)
        self._known_signs = group_rules.correlation_signs(scenario.crowd.joint)
        self._log_predictions = group_rules.log_predictions(scenario)
        self._decay = np.vectorize(DECAYS[scenario.mechanism.decay.kind], otypes=[float])

    def play(self, episodes: int, rng: np.random.Generator) -> Floats:
        """An agent's mean reward and effort cost a task, by episode, round and group."""
        counts = self._groups.counts
        group_of = np.repeat(np.arange(len(counts)), counts)
        totals = np.zeros((episodes, self._scenario.crowd.rounds, len(counts), 2))
        for episode, cast in zip(totals, self._groups.cast(episodes, rng), strict=True):
            episode[..., 1] = np.bincount(group_of, self._work.roles.cost[cast])
            for total in episode:
                record = self._round(cast, rng)
                earned = np.bincount(group_of[record.agent], record.reward, len(counts))
                total[:, 0] = earned / self._scenario.batch
        return totals / counts[:, None]

    def watch(self, rng: np.random.Generator) -> Iterator[RoundRecord]:
        """One episode, report by report."""
        cast = self._groups.cast(1, rng)[0]
        return (self._round(cast, rng) for _ in range(self._scenario.crowd.rounds))

    def _round(self, cast: Ints, rng: np.random.Generator) -> RoundRecord:
        crowd, mechanism, tasks = (
            self._scenario.crowd,
            self._scenario.mechanism,
            self._scenario.batch,
        )
        agent = seat(rng.permutation(len(cast)), crowd.tasks)
        batch = self._work.work(np.where(agent == EMPTY, EMPTY, cast[agent]), rng)
        group, _ = np.nonzero(batch.present)
        time = batch.time[batch.present]
        decay = self._decay(time, mechanism.decay.rate, crowd.deadline or math.inf)
        pay = self._pay(batch, group, rng) * (batch.present.sum(axis=1)[group] > 1)
        return RoundRecord(
            task=(group[:, None] * tasks + np.arange(tasks)).ravel(),
            agent=agent[batch.present].repeat(tasks),
            answer=batch.answer[batch.present].ravel(),
            truth=self._work.world.truth[batch.state[group]].ravel(),
            time=time.repeat(tasks),
            reward=(mechanism.alpha * decay * pay).repeat(tasks),
            matches=np.zeros(len(group) * tasks, np.int64),
            standing=np.zeros(len(group) * tasks),
        )

    def _pay(self, batch: Batch, group: Ints, rng: np.random.Generator) -> Floats:
        """For those present, listed group by group."""
        mechanism, own = self._scenario.mechanism, batch.answer[batch.present]
        size, counts = batch.present.sum(axis=1)[group], self._work.answer_counts(batch)
        if mechanism.rule == "bts":
            logs = self._log_predictions[batch.source, batch.signal[..., 0]]
            mean_log = (logs * batch.present[..., None]).sum(axis=1)[group] / size[:, None]
            shares = counts[group, 0] / size[:, None]
            return group_rules.truth_serum(shares, own[:, 0], logs[batch.present], mean_log)
        first = group.searchsorted(group)
        ahead = 1 + (rng.random(len(own)) * (size - 1)).astype(int)
        peer = own[first + (np.arange(len(own)) - first + ahead) % size]
        if mechanism.rule == "dmi":
            return group_rules.determinant_mutual_information(own, peer, counts.shape[-1])
        if mechanism.signs == "known":
            return group_rules.correlated_agreement(own, peer, self._known_signs[None], 0 * group)
        pairs = group_rules.pair_counts(counts)
        learned = group_rules.correlation_signs(pairs.sum(axis=0) - pairs)
        return group_rules.correlated_agreement(own, peer, learned, group)
