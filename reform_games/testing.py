"""Assertions about incentives, for your own test suite.

They are seeded, a failure says what gains and by how much, and `undecided` never passes.
"""

from collections.abc import Iterable, Mapping
from typing import Unpack

from reform_games.analysis.coalitions import Collusion, check_collusion
from reform_games.analysis.nic import Nic, check_nic
from reform_games.analysis.regret import Regret, check_equilibrium
from reform_games.analysis.run import RunOptions, Source
from reform_games.model.strategy import SINGLE_REPORT
from reform_games.report.words import interval

__all__ = [
    "assert_collusion_resistant",
    "assert_equilibrium",
    "assert_nic",
    "assert_not_nic",
    "assert_work_pays",
]

_MEND = "; a larger budget may settle it"


def assert_nic(
    source: Source,
    *,
    strict: bool = False,
    strategies: Iterable[str] | None = None,
    **options: Unpack[RunOptions],
) -> Nic:
    """No deviation beats honest work in a trustworthy crowd; if `strict`, none ties either."""
    __tracebackhide__ = True
    nic = check_nic(source, strategies=strategies, **options)
    if nic.verdict != "strict" and (strict or nic.verdict != "weak"):
        raise AssertionError(_nic_failure(nic))
    return nic


def assert_not_nic(
    source: Source, *, strategies: Iterable[str] | None = None, **options: Unpack[RunOptions]
) -> Nic:
    """Some deviation is shown to beat honest work: the way to hold a counter-example."""
    __tracebackhide__ = True
    nic = check_nic(source, strategies=strategies, **options)
    if nic.verdict != "violated":
        raise AssertionError(_nic_failure(nic))
    return nic


def assert_work_pays(source: Source, **options: Unpack[RunOptions]) -> Nic:
    """Honest work in a trustworthy crowd earns at least its cost."""
    __tracebackhide__ = True
    nic = check_nic(source, **options)
    if not nic.pays_cost:
        honest = min((nic, *nic.kinds.values()), key=lambda each: each.honest.utility.mean).honest
        finding = "does not pay its cost" if nic.pays_cost is False else "is undecided"
        raise AssertionError(f"honest work {finding}: its utility is {interval(honest.utility)}")
    return nic


def assert_collusion_resistant(
    source: Source,
    strategy: str = SINGLE_REPORT,
    *,
    up_to: float = 1.0,
    **options: Unpack[RunOptions],
) -> Collusion:
    """No coalition on `strategy`, `up_to` a share of the crowd, earns more than honest work."""
    __tracebackhide__ = True
    found = check_collusion(source, strategy, up_to=up_to, **options)
    if found.verdict != "resistant":
        answer = f" (answer {found.answer})" if found.answer else ""
        onset = (
            f"; it first pays at {found.profitable_size} agents" if found.profitable_size else _MEND
        )
        raise AssertionError(
            f"{strategy}{answer} is {found.verdict}: in a coalition of {found.peak.size} a member "
            f"gains {interval(found.peak.profit)} a round over the trustworthy crowd{onset}"
        )
    return found


def assert_equilibrium(
    source: Source,
    mixture: Mapping[str, float],
    *,
    strategies: Iterable[str] | None = None,
    **options: Unpack[RunOptions],
) -> Regret:
    """None of the `strategies` beats the mixture by more than the precision."""
    __tracebackhide__ = True
    found = check_equilibrium(source, mixture, strategies=strategies, **options)
    if not found.is_equilibrium:
        finding = "undecided" if found.is_equilibrium is None else "not an equilibrium"
        raise AssertionError(
            f"{finding}: {found.best_reply} gains {interval(found.gain)} a round, where "
            f"{found.tolerance:g} is allowed{_MEND if found.is_equilibrium is None else ''}"
        )
    return found


def _nic_failure(nic: Nic) -> str:
    who = f" for {nic.kind} agents" if nic.kind else ""
    return (
        f"NIC is {nic.verdict}{who}: the best deviation is to {nic.best_deviation}, which gains "
        f"{interval(nic.gain)} a round{_MEND if nic.verdict == 'undecided' else ''}"
    )
