"""The test of a design on fresh seeds: its margins, and then the audit's own verdicts."""

from dataclasses import dataclass, field
from typing import get_args

from reform_games.analysis.coalitions import CollusionVerdict, collusion_verdict
from reform_games.analysis.describe import describe
from reform_games.analysis.design.conditions import Condition, Demand, Gauge, Key
from reform_games.analysis.design.demands import Demands
from reform_games.analysis.nic import Nic, measure_nic
from reform_games.empirical.simulator import RISK, Simulator
from reform_games.model.estimate import Estimate
from reform_games.model.mechanism import Mechanism
from reform_games.model.scenario import Scenario

MOST_ATTEMPTS = 5


@dataclass(frozen=True)
class Check:
    """A demand at its tightest: honest work's utility over that of the rival `against`.

    For gamma, `achieved` is gamma itself, or None if honest reports lose nothing. `met` is None if
    sampling cannot tell. `kind` is the kind of agent, in a crowd that has several.
    """

    demand: Demand
    against: str
    kind: str | None
    achieved: Estimate | None
    needed: float
    met: bool | None


@dataclass(frozen=True)
class Attempt:
    """A mechanism tested with `seed`. The audit's tests are run only if every check is met."""

    mechanism: Mechanism
    seed: int
    confirmed: bool
    checks: tuple[Check, ...]
    nic: Nic | None = None
    collusion: dict[str, CollusionVerdict] = field(default_factory=dict)


def confirm(simulator: Simulator, demands: Demands) -> Attempt:
    scenario, checks = simulator.scenario, _checks(simulator, demands)
    if not all(check.met for check in checks):
        return Attempt(scenario.mechanism, simulator.seed, False, checks)
    nic = measure_nic(simulator, scenario.select(demands.strategies))
    collusion = {
        name: collusion_verdict(simulator, name, demands.coalitions)
        for name in scenario.effortless(demands.strategies)
        if demands.coalitions
    }
    compatible = nic.verdict in ("strict", "weak")
    resistant = all(verdict == "resistant" for verdict in collusion.values())
    confirmed = compatible and resistant and bool(nic.pays_cost)
    return Attempt(scenario.mechanism, simulator.seed, confirmed, checks, nic, collusion)


def _checks(simulator: Simulator, demands: Demands) -> tuple[Check, ...]:
    """Sample until every condition is proved, or one is disproved.

    A bad design passes only if its false condition does, so the conditions need not share the risk.
    """
    alpha, looks = simulator.scenario.mechanism.alpha, simulator.looks()
    gauge, risk = Gauge(simulator, demands), RISK / len(looks) / MOST_ATTEMPTS

    def met(condition: Condition) -> bool | None:
        return condition.holds(alpha, risk) or (None if condition.holds(alpha, 1 - risk) else False)

    doubtful: set[Key] | None = None
    for count in looks:
        verdicts = {key: met(each) for key, each in gauge.measure(count, doubtful).items()}
        doubtful = {key for key, verdict in verdicts.items() if verdict is None}
        # A failure is the last word, but its report should leave little else in doubt.
        if not doubtful or (False in verdicts.values() and count >= 4 * looks[0]):
            break

    def ease(condition: Condition) -> tuple[int, float]:
        return (False, None, True).index(met(condition)), alpha * condition.lead - condition.need

    kinds, checks = list(simulator.scenario.crowd.kinds), []
    for demand in get_args(Demand):
        if conditions := [each for each in gauge.conditions.values() if each.demand == demand]:
            worst = min(conditions, key=ease)
            kind = kinds[worst.kind] if kinds and worst.kind is not None else None
            achieved, needed = worst.advantage(alpha), worst.margin
            figures = (gamma_of(achieved), -1 / needed) if demand == "gamma" else (achieved, needed)
            checks.append(
                Check(demand, _against(worst, simulator.scenario), kind, *figures, met(worst))
            )
    return tuple(checks)


def _against(condition: Condition, scenario: Scenario) -> str:
    if condition.rival is None:
        return "stay away" if condition.demand == "pay" else ""
    together = f"{condition.size:,} together " if condition.size > 1 else ""
    return together + describe(condition.rival, scenario)


def gamma_of(loss: Estimate) -> Estimate | None:
    """From minus the shortfall. None unless that is clearly below 0."""
    if not loss.high < 0:
        return None
    return Estimate(-1 / loss.mean, loss.stderr / loss.mean**2, -1 / loss.low, -1 / loss.high)
