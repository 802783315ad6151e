"""Do the other rules, played out literally, pay what their known results say?

The crowd is the paper's with answers of unequal frequency, and alpha is 1.
"""

import math

import numpy as np

import reform_games as rg
from studies.setting import paper, side

RAREST = {"signal": "none", "report": "2"}


def run(quick=False):
    settings = {"crowd.prior": [0.5, 0.3, 0.2], "mechanism.alpha": 1.0, "mechanism.chances": 1}
    scenario = paper(quick, settings | {"crowd.rounds": 10, "strategies.rarest": RAREST})
    rows = []
    for rule, strategy, result, known in known_results(scenario.crowd.joint):
        played = rg.simulate(
            scenario,
            {strategy: scenario.crowd.agents},
            episodes=10 if quick else 200,
            settings={"mechanism.rule": rule},
        )
        measured = played.strategies[strategy].reward
        if abs(measured.mean) + measured.half_width < 1e-12:
            measured = rg.Estimate.exact(0)
        rows.append(
            {
                "rule": rule,
                "everyone plays": strategy,
                "known result": result,
                "value": float(known),
                "measured": measured,
                "verdict": "differs" if side(measured, known) else "agrees",
            }
        )
    return {"rival-rules": rows}


def known_results(joint):
    """J is the joint distribution of two peers' evaluations, and p its marginal."""
    prior = joint.sum(axis=0)
    surplus = joint - np.outer(prior, prior)
    half = math.factorial(len(joint)) * np.linalg.det(joint)
    return (
        ("output_agreement", "trustworthy", "trace J", joint.trace()),
        ("output_agreement", "single_report", "the most possible", 1),
        (
            "pts",
            "trustworthy",
            "sum of J(x, x) / p(x), less 1",
            (joint.diagonal() / prior).sum() - 1,
        ),
        ("pts", "rarest", "1 / min p - 1", 1 / prior.min() - 1),
        ("correlated_agreement", "trustworthy", "positive part of J - pp'", surplus.clip(0).sum()),
        ("correlated_agreement", "random", "nothing", 0),
        ("dmi", "trustworthy", "(3! det J) squared, on 6 tasks", half**2),
        ("bts", "trustworthy", "scores sum to 0", 0),
    )
