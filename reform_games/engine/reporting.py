"""The first half of a round: agents meet tasks, and report."""

import math
from typing import NamedTuple

import numpy as np

from reform_games.arrays import Floats, Ints
from reform_games.engine.compiling import inlined, step, vectorised
from reform_games.engine.draws import Stream, below, choose, normal, uniform
from reform_games.engine.reports import NO_CHECK, Reports
from reform_games.engine.roles import NEVER, RANDOM_REPORT, Roles, World

_TAYLOR = tuple(1 / math.factorial(degree) for degree in range(11, -1, -1))


class Stage(NamedTuple):
    """An episode under way.

    By agent: its `role`, the role it is `playing` this round, and its `standing` (psi).
    By task: the hidden `state` and the `shared` signal. By seat, task after task: the agent
    in `seating`, and in `seated` the role that it plays.
    """

    role: Ints
    playing: Ints
    standing: Floats
    seating: Ints
    seated: Ints
    state: Ints
    shared: Ints


def empty_stage(agents: int, tasks: int) -> Stage:
    return Stage(
        role=np.zeros(agents, np.int64),
        playing=np.zeros(agents, np.int64),
        standing=np.zeros(agents),
        seating=np.arange(agents),
        seated=np.zeros(agents, np.int64),
        state=np.zeros(tasks, np.int64),
        shared=np.zeros(tasks, np.int64),
    )


@step
def begin_episode(stage: Stage, cast: Ints) -> None:
    for agent in range(len(cast)):
        stage.role[agent] = stage.playing[agent] = cast[agent]
        stage.standing[agent] = 0.0


@step
def switch_roles(role: Ints, playing: Ints, standing: Floats, roles: Roles, number: int) -> None:
    """Settle who plays their fallback in the round `number`, counted from 1."""
    for agent in range(len(role)):
        own = role[agent]
        due = roles.every[own] != NEVER and number % roles.every[own] == 0
        if due or standing[agent] > roles.above[own]:
            playing[agent] = roles.fallback[own]
        elif not roles.for_good[own]:
            playing[agent] = own


@step
def deal_tasks(stage: Stage, check: Ints, world: World, stream: Stream) -> None:
    """Shuffle the agents, and draw what lies behind each task."""
    seating, states = stage.seating, len(world.truth)
    for seat in range(1, len(seating)):
        here, there = np.uint64(seat), np.uint64(below(seat + 1, stream))
        seating[here], seating[there] = seating[there], seating[here]
    for task in range(len(check)):
        state = stage.state[task] = choose(world.prior, 0, states, uniform(stream))
        row = world.kinds * states + state
        stage.shared[task] = choose(world.signals, row, world.answers, uniform(stream))
        check[task] = world.truth[state] if uniform(stream) < world.gold_rate else NO_CHECK


@inlined
def group_size(agents: int, tasks: int, task: int) -> int:
    return agents // tasks + (task < agents % tasks)


@inlined
def report_time(median: float, luck: float, min_time: float, delay: float) -> float:
    return max(median * luck, min_time) + delay


@vectorised
def exponential(power: float) -> float:
    """Taylor's series and eight squarings. Unlike the C library's `exp`, it vectorises.

    Its relative error is below 1e-12 for powers up to 60: six deviations at the largest sigma.
    """
    value = 0.0
    for coefficient in _TAYLOR:
        value = value * (power / 256) + coefficient
    for _ in range(8):
        value *= value
    return value


@vectorised
def _exponentiate(powers: Floats) -> None:
    for index in range(len(powers)):
        powers[index] = exponential(powers[index])


@step
def _draw_times(time: Floats, stage: Stage, roles: Roles, min_time: float, stream: Stream) -> None:
    """By seat."""
    for seat in range(len(stage.seating)):
        role = np.uint64(stage.playing[np.uint64(stage.seating[seat])])
        stage.seated[seat] = role
        time[seat] = roles.sigma[role] * normal(stream) if roles.sigma[role] else 0.0
    _exponentiate(time)
    for seat in range(len(stage.seating)):
        role = np.uint64(stage.seated[seat])
        time[seat] = report_time(roles.median[role], time[seat], min_time, roles.delay[role])


@step
def file_reports(
    reports: Reports,
    stage: Stage,
    world: World,
    roles: Roles,
    deadline: float,
    vacant: int,
    stream: Stream,
) -> None:
    """Collect the reports that come in time. One seat stays empty on the task `vacant`."""
    signals, answers, time = world.signals, world.answers, reports.time
    tasks, states, agents = len(stage.state), len(world.truth), len(stage.seating) + (vacant >= 0)
    _draw_times(time, stage, roles, world.min_time, stream)
    seats = slots = 0
    for task in range(tasks):
        state, shared = stage.state[task], stage.shared[task]
        for _ in range(group_size(agents, tasks, task) - (task == vacant)):
            seat, slot = np.uint64(seats), np.uint64(slots)
            role, signal = stage.seated[seat], shared
            source = roles.source[np.uint64(role)]
            if source < world.kinds:
                signal = choose(signals, source * states + state, answers, uniform(stream))
            row = role * answers + signal
            given = roles.sure_report[np.uint64(row)]
            if given == RANDOM_REPORT:
                given = choose(roles.reports, row, answers, uniform(stream))
            reports.task[slot], reports.agent[slot] = task, stage.seating[seat]
            reports.answer[slot], time[slot] = given, time[seat]
            seats += 1
            slots += time[slot] <= deadline
        reports.start[task + 1] = slots
