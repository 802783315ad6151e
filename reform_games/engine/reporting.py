"""The first half of a round: agents meet tasks, and report."""

import math
from typing import NamedTuple

import numpy as np

from reform_games.arrays import Floats, Ints
from reform_games.engine.compiling import inlined, step
from reform_games.engine.draws import Stream, choose, normal, uniform
from reform_games.engine.reports import NO_CHECK, Reports
from reform_games.engine.roles import NEVER, RANDOM_REPORT, Roles, World


class Stage(NamedTuple):
    """An episode under way.

    By agent: its `role`, the role it is `playing` this round, and its `standing` (psi).
    By task: the hidden `state` and the `shared` signal. `seating` lists agents task by task.
    """

    role: Ints
    playing: Ints
    standing: Floats
    seating: Ints
    state: Ints
    shared: Ints


def empty_stage(agents: int, tasks: int) -> Stage:
    return Stage(
        role=np.zeros(agents, np.int64),
        playing=np.zeros(agents, np.int64),
        standing=np.zeros(agents),
        seating=np.arange(agents),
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
        here, there = np.uint64(seat), np.uint64(int(uniform(stream) * (seat + 1)))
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
def report_time(
    median: float, sigma: float, deviate: float, min_time: float, delay: float
) -> float:
    return max(median * math.exp(sigma * deviate) if sigma else median, min_time) + delay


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
    seating, playing, signals, answers = stage.seating, stage.playing, world.signals, world.answers
    source, sure_report, report_chances = roles.source, roles.sure_report, roles.reports
    median, sigma, delay = roles.median, roles.sigma, roles.delay
    agent, answer, time = reports.agent, reports.answer, reports.time
    tasks, states, agents = len(stage.state), len(world.truth), len(seating) + (vacant >= 0)
    for seat in range(len(seating)):
        own = np.uint64(playing[np.uint64(seating[seat])])
        deviate = normal(stream) if sigma[own] else 0.0
        time[seat] = report_time(median[own], sigma[own], deviate, world.min_time, delay[own])
    seat = slot = 0
    for task in range(tasks):
        state, shared = stage.state[task], stage.shared[task]
        for _ in range(group_size(agents, tasks, task) - (task == vacant)):
            who = seating[np.uint64(seat)]
            role, signal = playing[np.uint64(who)], shared
            own, filled = np.uint64(role), np.uint64(slot)
            if source[own] < world.kinds:
                signal = choose(signals, source[own] * states + state, answers, uniform(stream))
            row = role * answers + signal
            given = sure_report[np.uint64(row)]
            if given == RANDOM_REPORT:
                given = choose(report_chances, row, answers, uniform(stream))
            taken = time[np.uint64(seat)]
            agent[filled], answer[filled], time[filled] = who, given, taken
            reports.task[filled] = task
            seat += 1
            slot += taken <= deadline
        reports.start[task + 1] = slot
