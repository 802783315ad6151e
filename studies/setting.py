"""The scenarios that the studies share, and how they judge a claim."""

import reform_games as rg
from studies.output import text

PLAIN_RPTSC = {"mechanism.chances": 1, "mechanism.alpha": 10.0}
GUESSERS_TAKE_AS_LONG = {"strategies.random.time": "solve"}
STEEP_DECAY = {
    "mechanism.decay.rate": 4.0,
    "crowd.effort_cost": 0.05,
    "crowd.solve_time.sigma": 0.0,
}
RARE_ANSWER = {
    "crowd.answers": ["common", "rare"],
    "crowd.prior": [0.98, 0.02],
    "crowd.accuracy": 0.85,
}
_QUICK = {"crowd.agents": 150, "crowd.tasks": 15, "crowd.rounds": 40}


def paper(quick, settings=None):
    """The paper's experiment with `settings` changed. A `quick` one has a small crowd."""
    return rg.load_scenario("paper", (_QUICK if quick else {}) | (settings or {}))


def precision(quick, full=0.03):
    return 0.3 if quick else full


def crowd_with(scenario, strategy, share):
    """A profile with this share on the strategy, and the rest trustworthy."""
    count = max(round(share * scenario.crowd.agents), 1)
    return {"trustworthy": scenario.crowd.agents - count, strategy: count}


def lone_payoff(scenario, strategy, crowd="trustworthy", **options):
    result = rg.payoffs(scenario, {crowd: 1.0}, strategies=[strategy], **options)
    return result.payoffs[strategy]


def side(estimate, other):
    """1 if the estimate is clearly above the other (or a number), -1 if below, and else 0.

    Clearly is by 1.5 times the half-widths of their 95% intervals, added up.
    """
    other = other if isinstance(other, rg.Estimate) else rg.Estimate.exact(other)
    gap, doubt = estimate.mean - other.mean, 1.5 * (estimate.half_width + other.half_width) + 1e-9
    return (gap > doubt) - (gap < -doubt)


def all_positive(*sides):
    return "fails" if -1 in sides else "undecided" if 0 in sides else "holds"


def claim(name, verdict, found, *values):
    """A row of findings, with the `values` written into `found`."""
    return {"claim": name, "verdict": verdict, "found": found.format(*map(text, values))}
