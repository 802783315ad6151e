"""On how many of 1,944 real distributions of peer grades is each mechanism truthful?

The grades are edX learners', from Shnayder's peer prediction analysis (2016, MIT licence). Put its
joint distributions, as a JSON list of tables, in logs/edx-joints.json under REFORM_GAMES_DATA.

Truthful means that among truthful peers, truth is the strictly best report for every evaluation.
Effort and time play no part. A joint distribution does not say how three grades go together, so
the rules are valued by their formulas and not simulated.
"""

import json
import os
from pathlib import Path

import numpy as np

from reform_games import theory
from studies.output import Unavailable

ROUNDING = 1e-12
TASKS = 50


def run(quick=False):
    """Nothing is sampled, so the quick mode is the full one."""
    path = Path(os.environ.get("REFORM_GAMES_DATA", "")) / "logs" / "edx-joints.json"
    if "REFORM_GAMES_DATA" not in os.environ or not path.is_file():
        raise Unavailable("REFORM_GAMES_DATA does not name a folder with logs/edx-joints.json")
    return tables([theory.Beliefs.from_joint(each) for each in json.loads(path.read_text())])


def tables(everyone):
    margins = {name: np.array([rule(each) for each in everyone]) for name, rule in RULES.items()}
    strict = {name: margin > ROUNDING for name, margin in margins.items()}
    conditions = []
    for name, (condition, rule) in CONDITIONS.items():
        met = np.array([condition(each) for each in everyone])
        conditions.append(
            {
                "condition": name,
                "holds on": int(met.sum()),
                "rule": rule,
                "truthful on, of those": int((met & strict[rule]).sum()),
            }
        )
    mechanisms = [
        {
            "mechanism": name,
            "truthful": int(strict[name].sum()),
            "truth ties for best": int((abs(margin) <= ROUNDING).sum()),
            "a lie pays more": int((margin < -ROUNDING).sum()),
        }
        for name, margin in margins.items()
    ]
    return {"edx": mechanisms, "edx-conditions": conditions}


def margin(rewards):
    """The least by which truth beats another report, from rewards by evaluation and report."""
    return (rewards.diagonal()[:, None] - rewards)[~np.eye(len(rewards), dtype=bool)].min()


def reform(chances):
    return lambda beliefs: margin(theory.expected_reward(beliefs, tasks=TASKS, chances=chances))


def correlated_agreement(beliefs):
    surplus = beliefs.posterior - beliefs.prior
    return margin(surplus @ (surplus > ROUNDING).T)


def dmi(beliefs):
    """A map M from evaluations to reports earns (det M det J) squared: a relabelling ties."""
    truth = np.eye(len(beliefs.joint))
    swap, merge = truth[::-1], truth[[1, *range(1, len(truth))]]
    honest, *lies = (np.linalg.det(each.T @ beliefs.joint) ** 2 for each in (truth, swap, merge))
    return honest - max(lies)


def bts(beliefs):
    """Prelec's theorem, for a large crowd: a lie loses if it stands for a different posterior."""
    posterior = beliefs.posterior
    return margin(-abs(posterior[:, None] - posterior).sum(axis=-1))


RULES = {
    "output agreement": lambda beliefs: margin(beliefs.posterior),
    "Peer Truth Serum": lambda beliefs: margin(beliefs.lift),
    "RPTSC": reform(1),
    **{f"REFORM, {chances} chances, by formula": reform(chances) for chances in (2, 4, 8)},
    "Correlated Agreement": correlated_agreement,
    "DMI": dmi,
    "Bayesian Truth Serum, by theorem": bts,
}
CONDITIONS = {
    "self-predicting": (theory.is_self_predicting, "RPTSC"),
    "B": (lambda beliefs: theory.assumption_b(beliefs, tasks=TASKS).holds, "RPTSC"),
    "B, original self-predictor": (
        lambda beliefs: theory.assumption_b(beliefs, tasks=TASKS, original=True).holds,
        "RPTSC",
    ),
    "B2": (lambda beliefs: theory.assumption_b2(beliefs).holds, "REFORM, 2 chances, by formula"),
    "B2, original self-predictor": (
        lambda beliefs: theory.assumption_b2(beliefs, original=True).holds,
        "REFORM, 2 chances, by formula",
    ),
    # Grades that are independent given the essay, as Prelec's theorem asks, have such a joint.
    "positive semidefinite": (
        lambda beliefs: np.linalg.eigvalsh(beliefs.joint).min() > -ROUNDING,
        "Bayesian Truth Serum, by theorem",
    ),
}
