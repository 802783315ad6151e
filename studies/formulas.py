"""Do the paper's formulas give what the game pays?"""

from itertools import pairwise

import reform_games as rg
from reform_games import theory
from studies.setting import (
    GUESSERS_TAKE_AS_LONG,
    PLAIN_RPTSC,
    all_positive,
    claim,
    crowd_with,
    lone_payoff,
    paper,
    precision,
    side,
)

FORMULA_IS = {-1: "overstates", 0: "agrees", 1: "understates"}


def run(quick=False):
    parts = honest_rewards, guesser_reward, corollary_1, gammas
    return {"formulas": [row for part in parts for row in part(quick)]}


def formula(function, scenario, **more):
    mechanism = scenario.mechanism
    return function(
        theory.Beliefs.from_scenario(scenario),
        tasks=scenario.crowd.tasks,
        alpha=mechanism.alpha,
        chances=mechanism.chances,
        **more,
    )


def compared(name, stated, measured, note=""):
    verdict = FORMULA_IS[side(measured, stated)]
    return claim(name, verdict, "formula {}, measured {}" + note, stated, measured)


def honest_rewards(quick):
    for name, settings in (("Proposition 1", PLAIN_RPTSC), ("Lemma 3", {})):
        scenario = paper(quick, settings)
        played = rg.simulate(scenario, precision=precision(quick, 0.015))
        stated = formula(theory.trustworthy_reward, scenario)
        yield compared(name, stated, played.strategies["trustworthy"].reward)


def guesser_reward(quick):
    scenario = paper(quick)
    watched = rg.fairness(scenario, crowd_with(scenario, "random", 0), episodes=8 if quick else 100)
    outranks = watched.strategies["random"].outranks
    stated = formula(theory.guesser_reward, scenario, outrank=outranks.mean)
    measured = lone_payoff(scenario, "random", precision=precision(quick)).reward
    note = f", at r = {outranks.mean:.2f} ± {outranks.half_width:.2f}"
    yield compared("Lemma 4", stated, measured, note)


def corollary_1(quick):
    scenarios = [paper(quick, {"mechanism.chances": chances}) for chances in (1, 2, 4)]
    rewards = [
        lone_payoff(each, "trustworthy", precision=precision(quick)).reward for each in scenarios
    ]
    verdict = all_positive(*(side(more, fewer) for fewer, more in pairwise(rewards)))
    yield claim("Corollary 1", verdict, "{}, {} and {} at 1, 2 and 4 chances", *rewards)
    stated = float(formula(theory.appendix_reward, scenarios[0])[0, 0])
    yield compared("Corollary 1's formula at 1 chance", stated, rewards[0])


def gammas(quick):
    for name, settings, guessers in (
        ("Proposition 3, 40% guessers", PLAIN_RPTSC, 0.4),
        ("Proposition 4, 40% guessers", {}, 0.4),
        ("Proposition 4, all trustworthy", {}, None),
    ):
        scenario = paper(quick, GUESSERS_TAKE_AS_LONG | settings)
        profile = guessers and crowd_with(scenario, "random", guessers)
        result = rg.fairness(scenario, profile, episodes=8 if quick else 30)
        yield compared(name, result.gamma_formula, result.gamma)
