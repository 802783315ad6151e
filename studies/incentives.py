"""Is honest work the best strategy where the paper says so, and what else could a crowd do?"""

import math

import reform_games as rg
from reform_games import theory
from studies.setting import (
    PLAIN_RPTSC,
    RARE_ANSWER,
    STEEP_DECAY,
    all_positive,
    claim,
    lone_payoff,
    paper,
    precision,
    side,
)


def run(quick=False):
    parts = proposition_2, lemma_6, theorem_1, single_report, whole_crowds
    return {"incentives": [row for part in parts for row in part(quick)]}


def assumptions(scenario, reform):
    """A1 and B2 for `reform`, with a worker of median speed at r = 0.5; or else A and B."""
    crowd, mechanism = scenario.crowd, scenario.mechanism
    beliefs = theory.Beliefs.from_scenario(scenario)
    terms = {"tasks": crowd.tasks, "alpha": mechanism.alpha, "effort_cost": crowd.effort_cost}
    if not reform:
        return theory.assumption_a(beliefs, **terms), theory.assumption_b(
            beliefs, tasks=crowd.tasks
        )
    decay = math.exp(-mechanism.decay.rate * crowd.solve_time.median)
    a1 = theory.assumption_a1(beliefs, **terms, chances=mechanism.chances, decay_factor=decay)
    return a1, theory.assumption_b2(beliefs)


def nic_claim(name, scenario, quick, reform):
    hold = all(each.holds for each in assumptions(scenario, reform))
    nic = rg.check_nic(scenario, precision=precision(quick, 0.06))
    return claim(
        name,
        nic.verdict,
        "{} {}; work's utility is {}, and the best deviation gains {}: {}",
        "A1 and B2" if reform else "A and B",
        "hold" if hold else "do not both hold",
        nic.honest.utility,
        nic.gain,
        nic.best_deviation,
    )


def proposition_2(quick):
    for rate in (0, 0.01):
        scenario = paper(quick, PLAIN_RPTSC | {"mechanism.decay.rate": rate})
        yield nic_claim(f"Proposition 2, decay rate {rate}", scenario, quick, reform=False)


def lemma_6(quick):
    """The paper defines Delta twice, and the proof cites the original."""
    for chances in (1, 2):
        liar = {"strategies.liar.report": "rare", "mechanism.chances": chances}
        scenario = paper(quick, RARE_ANSWER | liar)
        beliefs = theory.Beliefs.from_scenario(scenario)
        honest, lying = (
            lone_payoff(scenario, each, precision=precision(quick, 0.1)).reward
            for each in ("trustworthy", "liar")
        )
        yield claim(
            f"Lemma 6, a rare answer, chances = {chances}",
            all_positive(side(honest, lying)),
            "truth earns {}, always reporting the rare answer {}; B2 {} with the original "
            "self-predictor and {} with the redefined one",
            honest,
            lying,
            *(
                "holds" if theory.assumption_b2(beliefs, original=original).holds else "fails"
                for original in (True, False)
            ),
        )


def theorem_1(quick):
    for name, settings in {
        "no decay": {},
        "steep decay": STEEP_DECAY,
        "steep decay, guessers as slow as workers": STEEP_DECAY | {"crowd.min_time": 1.0},
        "steep decay, 1 chance": STEEP_DECAY | {"mechanism.chances": 1},
    }.items():
        yield nic_claim(f"Theorem 1, {name}", paper(quick, settings), quick, reform=True)


def single_report(quick):
    scenario = paper(quick)
    payoffs = rg.payoffs(scenario, {"single_report": 1.0}).payoffs
    own = payoffs.pop("single_report")
    best = max((each.utility for each in payoffs.values()), key=lambda utility: utility.mean)
    yield claim(
        "The single report earns nothing",
        "holds" if own.reward == rg.Estimate.exact(0) else "fails",
        "it earns {}; the best way to leave that crowd alone has utility {}",
        own.reward,
        best,
    )


def whole_crowds(quick):
    def earned(strategy, chances=2, within=0.02):
        scenario = paper(quick, {"mechanism.chances": chances})
        return lone_payoff(scenario, strategy, strategy, precision=precision(quick, within)).reward

    guessing = [earned("random", chances, 0.05) for chances in (1, 2, 8)]
    yield claim("Everyone guesses", "no claim", "{}, {} and {} at 1, 2 and 8 chances", *guessing)
    honest = earned("trustworthy")
    for name, strategy in (("Everyone relabels", "misreport"), ("Everyone is late", "delayed")):
        yield claim(name, "no claim", "{}, against {} for honest work", earned(strategy), honest)
