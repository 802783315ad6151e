"""How time and memory grow with the size of a scenario."""

from functools import partial

import reform_games as rg
from studies.benchmarks.measure import Rows, best_time, command_cost

TEN_TIMES = {
    "agents and tasks": {"crowd.agents": 7_500, "crowd.tasks": 500},
    "agents": {"crowd.agents": 7_500},
    "answers": {"crowd.answers": list(range(30))},
    "rounds": {"crowd.rounds": 2_000},
}
HUGE = "--set crowd.agents=100000 --set crowd.tasks=6000"


def run(quick: bool = False) -> Rows:
    paper = rg.load_scenario("paper", {"crowd.rounds": 2} if quick else {})
    cases = dict(list(TEN_TIMES.items())[: 1 if quick else None])
    cases["tasks (from 35)"] = {"crowd.tasks": 350}

    def times(settings: dict) -> list[float]:
        scenario = paper.with_settings(settings)
        works = (
            lambda: rg.simulate(scenario, episodes=8),
            lambda: rg.payoffs(scenario, {"trustworthy": 1}, precision=1e3),
        )
        return [best_time(work, 1 if quick else 3) for work in works]

    rows, base = [], times({})
    for what, settings in cases.items():
        before = times({"crowd.tasks": 35}) if "from" in what else base
        simulated, probed = (
            after / was for after, was in zip(times(settings), before, strict=True)
        )
        figure = f"`simulate` {simulated:.1f} times as long, `payoffs` {probed:.1f}"
        rows.append((f"Ten times the {what}", figure))
    return rows + _strategies(paper, 1 if quick else 3) + ([] if quick else _memory())


def _strategies(paper: rg.Scenario, repeats: int) -> Rows:
    """To one precision: a sample fills up with copies of few strategies, so it costs the same."""
    more = {f"later_{index}": {"delay": 0.01 * index} for index in range(1, 46)}
    few, many = (
        best_time(
            partial(rg.payoffs, paper, settings=settings, against={"trustworthy": 1}), repeats
        )
        for settings in ({}, {"strategies": more})
    )
    return [("Ten times the strategies", f"`payoffs` {many / few:.1f} times as long")]


def _memory() -> Rows:
    base = command_cost("simulate paper --episodes 20").megabytes
    longer = command_cost("simulate paper --episodes 20 --set crowd.rounds=2000").megabytes
    more = command_cost("simulate paper --episodes 2000").megabytes
    return [
        ("Memory at ten times the rounds", f"{longer / base:.2f} times"),
        ("Memory at a hundred times the episodes", f"{more / base:.2f} times"),
        (
            "100,000 agents: `simulate`, 4 episodes",
            str(command_cost(f"simulate paper --episodes 4 {HUGE}")),
        ),
        (
            "100,000 agents: `payoffs` against one crowd",
            str(command_cost(f"payoffs paper --against trustworthy=1 {HUGE}")),
        ),
    ]
