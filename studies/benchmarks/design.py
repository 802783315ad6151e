"""How long `design` takes on the paper's crowd, with every knob free."""

import time

import reform_games as rg

QUICK = {"crowd.answers": ["0", "1"], "crowd.agents": 30, "crowd.tasks": 6}


def run(quick: bool = False) -> list[tuple[str, str]]:
    scenario = rg.load_scenario("paper", QUICK if quick else None)
    options = {"jobs": 2, "budget": 128 if quick else None}
    rg.design(scenario.with_settings(QUICK), "alpha", budget=16)  # Compilation is not timed.
    demands = {"design paper": {}}
    if not quick:
        demands["design paper --coalitions 1 --gamma 3"] = {"coalitions": 1, "gamma": 3}
    rows = []
    for name, asked in demands.items():
        wall, cpu = time.perf_counter(), time.process_time()
        found = rg.design(scenario, "alpha,chances" if quick else None, **asked, **options)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        outcome = f"{found.verdict}, {found.tried} settings tried"
        rows.append((name, f"{wall:.0f} s on two threads, {cpu:.0f} s of CPU ({outcome})"))
    return rows


if __name__ == "__main__":
    for what, figure in run():
        print(f"{what}: {figure}")
