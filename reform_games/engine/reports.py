"""A round's reports, as every later step sees them."""

from typing import NamedTuple

import numpy as np

from reform_games.arrays import Floats, Ints
from reform_games.engine.compiling import inlined, step
from reform_games.engine.draws import Stream, uniform

NO_CHECK = -1
NO_TASK = -1
NO_PEER = -1


class Reports(NamedTuple):
    """The reports that came in time, a slot each. Task k has slots `start[k]` to `start[k + 1]`.

    `check` is a task's true answer if it is a gold check. The steps of a round fill in `matches`
    (b), `score` (phi) and `reward`. `peer` is the slot last drawn for a report, and `versus` the
    answer that it was compared with: that peer's, the true one on a check, or `NO_PEER`.
    """

    start: Ints
    check: Ints
    task: Ints
    agent: Ints
    answer: Ints
    time: Floats
    matches: Ints
    peer: Ints
    versus: Ints
    score: Floats
    reward: Floats


def empty_reports(tasks: int, slots: int) -> Reports:
    return Reports(
        start=np.zeros(tasks + 1, np.int64),
        check=np.full(tasks, NO_CHECK, np.int64),
        task=np.zeros(slots, np.int64),
        agent=np.zeros(slots, np.int64),
        answer=np.zeros(slots, np.int64),
        time=np.zeros(slots),
        matches=np.zeros(slots, np.int64),
        peer=np.zeros(slots, np.int64),
        versus=np.zeros(slots, np.int64),
        score=np.zeros(slots),
        reward=np.zeros(slots),
    )


@inlined
def draw_peer(reports: Reports, index: int, stream: Stream) -> None:
    """Fill in one report's `peer` and `versus`. With no peer to draw, `peer` is its own slot."""
    slot = np.uint64(index)
    task = reports.task[slot]
    first, check = reports.start[np.uint64(task)], reports.check[np.uint64(task)]
    peers = reports.start[np.uint64(task + 1)] - first - 1
    if check != NO_CHECK or peers == 0:
        reports.peer[slot], reports.versus[slot] = index, NO_PEER if check == NO_CHECK else check
    else:
        peer = first + int(uniform(stream) * peers)
        peer += peer >= index
        reports.peer[slot], reports.versus[slot] = peer, reports.answer[np.uint64(peer)]


@step
def by_agent(out: Floats, by_slot: Floats, reports: Reports) -> None:
    """Spread the reports' values over all agents: a late one gets 0."""
    agent = reports.agent
    for index in range(len(out)):
        out[index] = 0.0
    for slot in range(reports.start[-1]):
        out[np.uint64(agent[slot])] = by_slot[slot]
