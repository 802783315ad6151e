"""Whether a given mixture is an equilibrium."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from reform_games.analysis.run import RunOptions, Source, prepare
from reform_games.empirical.opponents import checked_shares, mixture_of
from reform_games.empirical.simulator import DEFAULT_PRECISION, RISK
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
    """Sample until every strategy is shown to gain no more than the precision, or one more.

    By default that is 1% of alpha, or of the largest reward or cost in this crowd if less.
    """
    simulator = prepare(source, **options).simulator
    scenario, looks = simulator.scenario, simulator.looks()
    named = scenario.select(strategies) | scenario.select(mixture)
    shares, played = checked_shares(mixture, list(named)), list(named.values())
    trial = Trial(
        Matchup(simulator, played, played), mixture_of(scenario, shares), "Finding regret"
    )
    tolerance = simulator.precision
    if options.get("precision") is None:
        # A steep decay, or DMI, can leave every payoff smaller than 1% of alpha.
        pilot = trial.extend(looks[0])
        largest = np.abs(np.r_[pilot.reward.mean(axis=0), pilot.cost[0]]).max()
        tolerance = min(tolerance, DEFAULT_PRECISION * float(largest))
    for count in looks:
        gains = trial.extend(count).gains - (trial.gains @ shares)[:, None]
        low, high = trial.bounds(gains, RISK / len(looks) / len(named))
        holds = bool(high[shares < 1].max(initial=0) <= tolerance)
        if decided := holds or low.max() > tolerance:
            break
    best = int(gains.mean(axis=0).argmax())
    gain = trial.estimate(gains[:, best])
    return Regret(holds if decided else None, list(named)[best], gain, tolerance)
