"""Does TERM rank agents as the paper says, and does a better rank earn more?

Only the order of reputations changes a reward, so the measure is r: how often an agent outranks a
peer. An agent like all the others has r = 0.5.
"""

import reform_games as rg
from studies.setting import (
    GUESSERS_TAKE_AS_LONG,
    RARE_ANSWER,
    all_positive,
    claim,
    crowd_with,
    paper,
    side,
)

# A small crowd, in which the liar works but always reports the common answer.
HIDING = RARE_ANSWER | {"crowd.agents": 60, "crowd.tasks": 20, "strategies.liar.report": "common"}
# Everyone reports truthfully, but some are four times as fast and little better than chance.
HASTY_WORKERS = {
    "crowd.solve_time.sigma": 0.5,
    "crowd.kinds.careful": {"share": 0.6},
    "crowd.kinds.hasty": {"share": 0.4, "accuracy": 0.4, "solve_time": {"median": 0.25}},
}
CLOCKS = {"as slow as workers": "solve", "ten times as fast": "min"}


def run(quick=False):
    parts = lemma_1, lemma_2, guessers, qualitative_fairness
    return {"reputation": [row for part in parts for row in part(quick)]}


def treatments(scenario, strategy, share, episodes):
    """How the strategy's agents fare, and the trustworthy rest."""
    result = rg.fairness(scenario, crowd_with(scenario, strategy, share), episodes=episodes)
    return result.strategies[strategy], result.strategies.get("trustworthy")


def outranked(name, deviant, honest):
    verdict = all_positive(side(honest.outranks, deviant.outranks))
    found = "r = {}, against {} for the trustworthy"
    return claim(name, verdict, found, deviant.outranks, honest.outranks)


def lemma_1(quick):
    episodes = 4 if quick else 10
    honest = rg.fairness(paper(quick), episodes=episodes).strategies["trustworthy"]
    for speed, clock in CLOCKS.items():
        scenario = paper(quick, {"strategies.single_report.time": clock})
        everyone, _ = treatments(scenario, "single_report", 1, episodes)
        yield claim(
            f"Lemma 1, everyone colludes, {speed}",
            all_positive(side(honest.reputation, everyone.reputation)),
            "mean score {} for a reward of {}, against {} in a trustworthy crowd",
            everyone.reputation,
            everyone.reward,
            honest.reputation,
        )
        tenth = treatments(scenario, "single_report", 0.1, episodes)
        yield outranked(f"Lemma 1, a tenth collude, {speed}", *tenth)


def lemma_2(quick):
    scenario = paper(quick, {"strategies.delayed.delay": 0.1})
    for name, strategy in (("misreports", "misreport"), ("waits a tenth longer", "delayed")):
        lone = treatments(scenario, strategy, 0, 8 if quick else 40)
        yield outranked(f"Lemma 2, one agent {name}", *lone)
    scenario = paper(False, HIDING)
    b1 = rg.theory.assumption_b1(
        rg.theory.Beliefs.from_scenario(scenario), tasks=scenario.crowd.tasks
    )
    yield outranked(
        f"Lemma 2, one agent hides a rare answer (B1 {'holds' if b1.holds else 'fails'})",
        *treatments(scenario, "liar", 0, 10 if quick else 300),
    )


def guessers(quick):
    for speed, clock in CLOCKS.items():
        scenario = paper(quick, {"strategies.random.time": clock})
        crowd = treatments(scenario, "random", 0.4, 4 if quick else 10)
        yield outranked(f"A guesser's TERM drops, 40% guess, {speed}", *crowd)


def qualitative_fairness(quick):
    for name, settings, share in (
        ("all trustworthy", {}, None),
        ("40% guess, as slow as workers", GUESSERS_TAKE_AS_LONG, 0.4),
        ("40% guess, ten times as fast", {}, 0.4),
        ("40% work fast and badly", HASTY_WORKERS, None),
    ):
        scenario = paper(quick, settings)
        profile = share and crowd_with(scenario, "random", share)
        found = rg.fairness(scenario, profile, episodes=8 if quick else 20).qualitative
        yield claim(
            f"Qualitative fairness, {name}",
            {"strict": "holds", "violated": "fails"}.get(found.verdict, found.verdict),
            "the middle third by reputation earns {} more than the bottom, the top {} more than it",
            found.gains.get("middle_over_bottom"),
            found.gains.get("top_over_middle"),
        )
