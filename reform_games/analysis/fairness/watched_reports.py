"""The reports of literal episodes, with what the fairness measures need to know of each."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from reform_games.arrays import Floats, Ints
from reform_games.empirical.literal import LiteralCrowd
from reform_games.engine.compiling import kernel
from reform_games.engine.episodes import RoundRecord
from reform_games.engine.terms import Terms, checked_rewards, decay_factor, rule_pay, terms_of
from reform_games.model.scenario import Scenario

# Rounds are taken this many reports at a time: enough for NumPy, and few enough for the cache.
_REPORTS_A_PIECE = 15_000


class Watched(NamedTuple):
    """Some successive rounds. `round` is each report's, from 0 at the first of them.

    `before[round, agent]` is the standing that an agent brought to a round: NaN if it did not
    report in the one before.
    """

    reports: RoundRecord
    round: Ints
    strategy: Ints
    before: Floats


def watch(scenario: Scenario, crowd: LiteralCrowd, episode: int) -> Iterator[Watched]:
    agents, strategy_of = scenario.crowd.agents, crowd.strategy_of
    rounds, last = crowd.watch(episode), np.full(agents, np.nan)
    while piece := list(islice(rounds, max(_REPORTS_A_PIECE // agents, 1))):
        reports = RoundRecord(*map(np.concatenate, zip(*piece, strict=True)))
        number = np.repeat(np.arange(len(piece)), [len(record.agent) for record in piece])
        standings = np.full((len(piece) + 1, agents), np.nan)
        standings[0], standings[number + 1, reports.agent] = last, reports.standing
        last = standings[-1]
        yield Watched(reports, number, strategy_of[reports.agent], standings[:-1])


def undecayed_pay(scenario: Scenario, reports: RoundRecord) -> tuple[Floats, Floats]:
    """Each report's reward, and what a match would have paid it, both before decay.

    The reward is NaN where the decay has left nothing to tell it by.
    """
    paid, optimal = np.empty((2, len(reports.reward)))
    _fill_pay(paid, optimal, reports, terms_of(scenario), scenario.crowd.tasks)
    return paid, checked_rewards(optimal)


def peers_of(watched: Watched, rng: np.random.Generator) -> Ints:
    """A random peer for each report, or itself if it has none."""
    task, number = watched.reports.task, watched.round
    starts = np.flatnonzero(np.diff(task, prepend=-1) | np.diff(number, prepend=-1))
    sizes = np.diff(starts, append=len(task))
    first, size = starts.repeat(sizes), sizes.repeat(sizes)
    ahead = 1 + (rng.random(len(task)) * (size - 1)).astype(np.int64)
    return np.asarray(first + (np.arange(len(task)) - first + ahead) % size)


@kernel
def _fill_pay(
    paid: Floats, optimal: Floats, reports: RoundRecord, terms: Terms, tasks: int
) -> None:
    for slot in range(len(paid)):
        own, matches = reports.answer[slot], reports.matches[slot]
        decay = decay_factor(terms.decay, reports.time[slot], terms.rate, terms.deadline)
        match = rule_pay(terms.rule, own, own, matches, tasks, terms.public[own])
        paid[slot] = reports.reward[slot] / decay if abs(decay) > 1e-200 else np.nan
        optimal[slot] = terms.alpha * match
