"""Whether literal episodes bear out the mixtures that `solve` finds for the paper's crowd."""

import reform_games as rg
from studies.benchmarks.measure import Rows

PAIRS = {"trustworthy", "random"}, {"trustworthy", "misreport"}, {"single_report", "random"}


def literal_utilities(scenario: rg.Scenario, shares: dict[str, float], episodes: int) -> str:
    """With the nearest whole numbers of agents, every one of them paid by the lottery."""
    first, second = shares
    count = round(shares[first] * scenario.crowd.agents)
    profile = {first: count, second: scenario.crowd.agents - count}
    return ", ".join(
        f"{profile[name]} {name} earn {pay.utility.mean:.2f} ± {pay.utility.half_width:.2f}"
        for name, pay in rg.simulate(scenario, profile, episodes=episodes).strategies.items()
    )


def run(quick: bool = False) -> Rows:
    scenario = rg.load_scenario("paper", {"mechanism.chances": 1} if quick else {})
    found = rg.solve(scenario, strategies=sorted(PAIRS[0]) if quick else None)
    counts = f"{len(found.equilibria)} equilibria, {len(found.undecided)} undecided"
    rows = [("`solve paper`", f"{counts}, from {found.samples:,} samples")]
    for each in found.equilibria:
        shares = {name: share for name, share in each.mixture.items() if share}
        if set(shares) in PAIRS:
            crowd = " + ".join(f"{share:.1%} {name}" for name, share in shares.items())
            rows.append((crowd, literal_utilities(scenario, shares, 2 if quick else 200)))
    return rows
