"""The kernel against NumPy's random draws, against plain Python, and on more threads."""

import time
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np

import reform_games as rg
from studies.benchmarks.measure import Rows, best_time
from tests.plain_round import PlainGame

DOUBLES = 100_000


def run(quick: bool = False) -> Rows:
    scenario = rg.load_scenario("paper", {"crowd.rounds": 5} if quick else {})
    episodes, episode_reports = 2 if quick else 200, scenario.crowd.agents * scenario.crowd.rounds
    fills = 10 * episodes

    def simulate(jobs: int) -> None:
        rg.simulate(scenario, episodes=episodes, jobs=jobs)

    def draw(seed: int = 0) -> None:
        doubles, generator = np.empty(DOUBLES), np.random.default_rng(seed)
        for _ in range(fills):
            generator.random(out=doubles)

    def side_by_side() -> None:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(draw, (0, 1)))

    # Taken in turns, so that a busy moment on the machine falls on all of them.
    works = draw, lambda: simulate(1), lambda: simulate(2), side_by_side
    turns = [[best_time(work, 1) for work in works] for _ in range(1 if quick else 11)]
    drawing, one_thread, two_threads, drawing_twice = np.median(turns, axis=0)
    report, double = one_thread / (episodes * episode_reports), drawing / (fills * DOUBLES)

    short = scenario.with_settings({"crowd.rounds": 1 if quick else 10})
    names = ["trustworthy"] * short.crowd.agents
    plain = (
        best_time(lambda: PlainGame(short, 0).episode(names), 2) / len(names) / short.crowd.rounds
    )
    return [
        ("A report, on one core", f"{report * 1e9:.0f} ns: {report / double:.1f} NumPy draws"),
        ("Against plain Python", f"{plain / report:,.0f} times as fast"),
        ("Two threads against one", f"{one_thread / two_threads:.2f} times as fast"),
        ("The same for NumPy's draws", f"{2 * drawing / drawing_twice:.2f} times as fast"),
        *_to_precision(scenario, 16 if quick else 200, 25 if quick else 1),
    ]


def _to_precision(scenario: rg.Scenario, pilot: int, every: int) -> Rows:
    """A literal lone deviator's variance and cost, cell by cell, give the time that it needs.

    Our table is timed between the cells, so that both see the machine in the same state.
    """
    agents, target = scenario.crowd.agents, 0.01 * scenario.mechanism.alpha
    seconds, tables = {}, []
    for crowd, strategy in product(scenario.select(), repeat=2):
        settings = {"strategies.lone": scenario.strategy(strategy)}
        profile = {crowd: agents - 1, "lone": 1}
        start = time.perf_counter()
        played = rg.simulate(scenario, profile, episodes=pilot, settings=settings)
        needed = (1.96 * played.strategies["lone"].reward.stderr / target) ** 2
        seconds[crowd, strategy] = (time.perf_counter() - start) * needed
        if len(seconds) % every == 0:
            start = time.perf_counter()
            rg.payoffs(scenario, seed=len(seconds))
            tables.append(time.perf_counter() - start)
    ours = float(np.median(tables))
    deviating = sum(each for (crowd, strategy), each in seconds.items() if crowd != strategy)
    return [
        ("The 5 by 5 deviation table, to the default precision", f"{ours:.2f} s"),
        ("Against literal lone deviators", f"{sum(seconds.values()) / ours:.0f} times as fast"),
        ("The same, if their diagonal cost nothing", f"{deviating / ours:.0f} times as fast"),
    ]
