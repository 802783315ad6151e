"""Whether a given mixture is an equilibrium."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Unpack

from reform_games.analysis.run import RunOptions, Source, prepare
from reform_games.empirical.opponents import checked_shares, mixture_of
from reform_games.empirical.simulator import RISK
from reform_games.empirical.trial import Matchup, Trial
from reform_games.model.estimate import Estimate


@dataclass(frozen=True)
class Regret:
    """`gain` is what `best_reply` earns over the mixture. Undecided, `is_equilibrium` is None."""

    is_equilibrium: bool | None
    best_reply: str
    gain: Estimate
    tolerance: float


def check_equilibrium(
    source: Source,
    mixture: Mapping[str, float],
    *,
    strategies: Iterable[str] | None = None,
    **options: Unpack[RunOptions],
) -> Regret:
    """Sample until every strategy is shown to gain no more than the precision, or one more."""
    simulator = prepare(source, **options).simulator
    scenario, looks = simulator.scenario, simulator.looks()
    named = scenario.select(strategies) | scenario.select(mixture)
    shares, played = checked_shares(mixture, list(named)), list(named.values())
    trial = Trial(
        Matchup(simulator, played, played), mixture_of(scenario, shares), "Finding regret"
    )
    for count in looks:
        utility = trial.extend(count).utility
        gains = utility - (utility @ shares)[:, None]
        low, high = trial.bounds(gains, RISK / len(looks) / len(named))
        if decided := low.max() > simulator.precision or high.max() <= simulator.precision:
            break
    best = int(gains.mean(axis=0).argmax())
    verdict = bool(high.max() <= simulator.precision) if decided else None
    return Regret(verdict, list(named)[best], trial.estimate(gains[:, best]), simulator.precision)
