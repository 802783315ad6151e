"""`solve` on the paper's crowd: what it takes, and whether literal episodes bear it out."""

import json
import resource
import subprocess
import sys
from typing import Any

import reform_games as rg

PAIRS = ("trustworthy", "random"), ("trustworthy", "misreport"), ("single_report", "random")


def solved(*arguments: str) -> tuple[dict[str, Any], float, float]:
    """The command's document, its CPU seconds, and the peak megabytes of any command so far."""
    command = sys.executable, "-m", "reform_games", "solve", "paper", "--json", *arguments
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    document = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return document, seconds, after.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def literal_utilities(scenario: rg.Scenario, shares: dict[str, float], episodes: int) -> str:
    """With the nearest whole numbers of agents, every one of them paid by the lottery."""
    first, second = shares
    count = round(shares[first] * scenario.crowd.agents)
    profile = {first: count, second: scenario.crowd.agents - count}
    return ", ".join(
        f"{profile[name]} {name} earn {pay.utility.mean:.2f} ± {pay.utility.half_width:.2f}"
        for name, pay in rg.simulate(scenario, profile, episodes=episodes).strategies.items()
    )


def run(quick: bool = False) -> list[tuple[str, str]]:
    settings = {"crowd.agents": 150, "crowd.tasks": 10, "crowd.rounds": 20} if quick else {}
    scenario = rg.load_scenario("paper", settings)
    arguments = [f"--set={key}={value}" for key, value in settings.items()]
    arguments += ["--strategies=trustworthy,random", "--budget=100"] if quick else []
    rg.payoffs(scenario, {"random": 1}, precision=1.0)  # Compilation is not timed.
    document, seconds, megabytes = solved(*arguments)
    found = document["equilibria"]
    rows = [
        ("solve paper, CPU time", f"{seconds:.0f} s for {document['samples']:,} samples"),
        ("solve paper, peak memory", f"{megabytes:.0f} MB"),
        ("solve paper, equilibria", f"{len(found)}, and {len(document['undecided'])} undecided"),
    ]
    for each in found:
        shares = {name: share for name, share in each["mixture"].items() if share}
        if any(shares.keys() == set(pair) for pair in PAIRS):
            crowd = " + ".join(f"{share:.1%} {name}" for name, share in shares.items())
            played = literal_utilities(scenario, shares, 20 if quick else 200)
            rows.append((f"{crowd}, played literally", played))
    return rows
