"""Whole commands, as a user runs them."""

import tempfile

from studies.benchmarks.measure import Rows, command_cost

COMMANDS = (
    "--help",
    "audit paper",
    "audit paper --set mechanism.chances=1",
    "audit paper --set crowd.agents=7500 --set crowd.tasks=500",
    "solve paper",
    "design paper",
    "design paper --coalitions 1 --gamma 3",
)


def run(quick: bool = False) -> Rows:
    if quick:
        return [("`--help`", str(command_cost("--help")))]
    with tempfile.TemporaryDirectory() as cache:
        first = command_cost("audit paper", NUMBA_CACHE_DIR=cache)
        costs = {each: command_cost(each, NUMBA_CACHE_DIR=cache) for each in COMMANDS}
    compiling = first.seconds - costs["audit paper"].seconds
    return [
        *((f"`{command}`", str(cost)) for command, cost in costs.items()),
        ("The first `audit paper`", f"{first}, of which {compiling:.1f} s is compilation"),
    ]
