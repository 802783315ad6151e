"""Where does plain RPTSC tip? With one chance every payoff is exact, and so is each threshold."""

from scipy.optimize import brentq

import reform_games as rg
from studies.setting import PLAIN_RPTSC, lone_payoff, paper


def run(quick=False):
    """Nothing is sampled, so the quick mode is the full one."""
    scenario = paper(False, PLAIN_RPTSC)
    coalition = rg.check_collusion(scenario, "shared_signal")
    values = {
        "share of workers above which work beats guessing": brentq(work_lead, 0, 1, scenario),
        "smallest alpha at which work beats guessing": rg.check_nic(scenario).break_even.alpha,
        "smallest profitable coalition on a shared signal": coalition.profitable_size,
        "smallest self-sustaining coalition on a shared signal": coalition.self_sustaining_size,
        "gold rate above which an honest crowd out-earns one on a shared signal": brentq(
            honest_lead, 0, 1, scenario
        ),
    }
    return {"thresholds": [{"quantity": name, "value": value} for name, value in values.items()]}


def work_lead(share, scenario):
    payoffs = rg.payoffs(scenario, {"trustworthy": share, "random": 1 - share}).payoffs
    return payoffs["trustworthy"].utility.mean - payoffs["random"].utility.mean


def honest_lead(gold_rate, scenario):
    checked = scenario.with_settings({"mechanism.gold_rate": gold_rate})
    honest, sharing = (
        lone_payoff(checked, each, each) for each in ("trustworthy", "shared_signal")
    )
    return honest.utility.mean - sharing.utility.mean
