"""How do the mechanisms compare on one crowd?

Each alpha is set so that an honest crowd costs 10 a report, and work costs 1. The scores of
Bayesian Truth Serum sum to 0 whatever alpha is, so it takes alpha = 10. Equilibria and
basins are those among workers, guessers and the single report.
"""

import reform_games as rg
from studies.setting import GUESSERS_TAKE_AS_LONG, crowd_with, lone_payoff, paper

BUDGET = 10.0
CROWD = {"crowd.agents": 200, "crowd.tasks": 20, "crowd.rounds": 50}
STRATEGIES = ("trustworthy", "random", "single_report")
MECHANISMS = {
    "output agreement": {"rule": "output_agreement"},
    "Peer Truth Serum": {"rule": "pts"},
    "RPTSC": {},
    "RPTSC, mean over 4 peers": {"peers": 4},
    "REFORM, 2 chances": {"chances": 2},
    "REFORM, 8 chances": {"chances": 8},
    "REFORM, 2 chances, untimed TERM": {"chances": 2, "reputation": "term_untimed"},
    "Correlated Agreement": {"rule": "correlated_agreement"},
    "Correlated Agreement, learned signs": {"rule": "correlated_agreement", "signs": "learned"},
    "DMI": {"rule": "dmi"},
    "Bayesian Truth Serum": {"rule": "bts"},
}
QUICK = ("output agreement", "RPTSC", "DMI")


def run(quick=False):
    return {"mechanisms": [row(name, quick) for name in (QUICK if quick else MECHANISMS)]}


def on_budget(mechanism):
    settings = {f"mechanism.{key}": value for key, value in ({"chances": 1} | mechanism).items()}
    scenario = paper(False, CROWD | settings | {"mechanism.alpha": BUDGET})
    if scenario.mechanism.rule == "bts":
        return scenario
    reward = lone_payoff(scenario, "trustworthy", precision=0.03).reward.mean
    return scenario.with_settings({"mechanism.alpha": BUDGET * BUDGET / reward})


def row(name, quick):
    scenario = on_budget(MECHANISMS[name])
    nic = rg.check_nic(scenario, precision=0.1)
    solved = rg.solve(scenario, strategies=STRATEGIES, precision=0.2, budget=256)
    if solved.exact and not quick:
        # The full budget then costs little, and it follows more starting crowds.
        solved = rg.solve(scenario, strategies=STRATEGIES)
    idle = [each for each in solved.equilibria if each.mixture.get("trustworthy", 0) == 0]
    honest = [each for each in solved.equilibria if each.mixture.get("trustworthy", 0) == 1]
    slow, fast = (
        rg.fairness(
            scenario,
            crowd_with(scenario, "random", 0.4),
            episodes=4 if quick else 40,
            settings=clock,
        )
        for clock in (GUESSERS_TAKE_AS_LONG, {})
    )
    return {
        "mechanism": name,
        "alpha": scenario.mechanism.alpha,
        "NIC": nic.verdict,
        "NIC margin": negated(nic.gain),
        "closest deviation": nic.best_deviation,
        "break-even alpha": bracketed(nic.break_even),
        "best no-effort equilibrium": max(
            (each.utility for each in idle), key=lambda utility: utility.mean, default=None
        ),
        "honest basin": honest[0].basin if honest else None,
        "gamma, 40% slow guessers": slow.gamma,
        "gamma, 40% fast guessers": fast.gamma,
        "budget, 40% slow guessers": slow.budget,
        "a fast guesser's reward": fast.strategies["random"].reward,
    }


def bracketed(even):
    if even.alpha is None or even.low == even.high:
        return even.alpha
    return f"{even.alpha:.4g} ({even.low:.4g}-{even.high:.4g})"


def negated(estimate):
    return rg.Estimate(-estimate.mean, estimate.stderr, -estimate.high, -estimate.low)
