"""Deviations that depend on the past: cheat now and then, or coast on a good reputation."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from reform_games.analysis.contest import Contest, Rival
from reform_games.analysis.describe import describe
from reform_games.analysis.nic import Nic
from reform_games.empirical.literal import LiteralCrowd
from reform_games.empirical.simulator import FEWEST_SAMPLES, RISK, Simulator
from reform_games.engine.deviators import reputation_matters
from reform_games.engine.reputation import gompertz
from reform_games.model.estimate import Estimate
from reform_games.model.strategy import TRUSTWORTHY, Strategy, Switch

_PERIODS = (2, 3, 5, 10)
_LAST_PARTS = (0.5, 0.1)
_QUANTILES = (0.05, 0.2, 0.35, 0.5, 0.65, 0.8, 0.95)
_ROUNDS_WATCHED = 50
_GUESS = "best_guess"


@dataclass(frozen=True)
class History:
    """The `best` of those `tried`, its `gain` over honest work, and its `lead` over that or the
    best stationary deviation, whichever earns more. The two tests are None if too close to tell.

    `strategies` holds it as a scenario's tables, under the name `plan`.
    """

    best: str
    gain: Estimate
    lead: Estimate
    beats_honest: bool | None
    beats_stationary: bool | None
    tried: int
    kind: str | None
    strategies: dict[str, Strategy]


def search_histories(simulator: Simulator, nic: Nic) -> History | None:
    """None if reputation changes no reward: then rounds are independent and history is useless."""
    if not reputation_matters(simulator.scenario) or simulator.scenario.crowd.rounds == 1:
        return None
    kinds, levels = list(nic.kinds.values()) or [nic], _reputation_levels(simulator)
    found = [_search(simulator, each, kind, levels) for kind, each in enumerate(kinds)]
    return max(found, key=lambda history: (bool(history.beats_stationary), history.lead.mean))


def _search(simulator: Simulator, nic: Nic, kind: int, levels: list[float]) -> History:
    # A switch goes to a named strategy.
    guess = nic.best_guess.model_copy(update={"switch": None})
    scenario = simulator.scenario
    scenario = scenario.model_copy(update={"strategies": scenario.strategies | {_GUESS: guess}})
    risk = RISK / len(scenario.crowd.abilities)
    contest = Contest(simulator.on(scenario), kind, risk)
    strategies = _switching(scenario.strategy(TRUSTWORTHY), guess, scenario.crowd.rounds, levels)
    rough = contest.trial(strategies, "Trying histories").extend(FEWEST_SAMPLES)
    gains = rough.gains[:, 1:]
    rivals = list(map(Rival, strategies, gains.mean(axis=0)))
    # If every plan clearly loses, which loses least is not worth many samples.
    hopeless = (rough.bounds(gains, 0.025)[1] < 0).all()
    best = (max(rivals, key=lambda each: each.gain) if hopeless else contest.best(rivals)).strategy

    trial = contest.trial([nic.strategy, nic.best_guess, best], "Measuring the best history")
    trial.extend(2 * FEWEST_SAMPLES)
    if not hopeless:
        trial.sharpen(lambda trial: trial.gains[:, 3:] - trial.gains[:, :3])
    leads = trial.gains[:, 3:] - trial.gains[:, :3]
    low, high = trial.bounds(leads, risk / 3)

    def beats(rivals: slice) -> bool | None:
        return True if (low[rivals] > 0).all() else False if (high[rivals] < 0).any() else None

    return History(
        best=describe(best, scenario),
        gain=trial.estimate(leads[:, 0]),
        lead=trial.estimate(leads[:, leads.mean(axis=0).argmin()]),
        beats_honest=beats(slice(1)),
        beats_stationary=beats(slice(None)),
        tried=len(strategies),
        strategies={"plan": best, _GUESS: guess},
        kind=nic.kind,
    )


def _switching(
    honest: Strategy, guess: Strategy, rounds: int, levels: list[float]
) -> list[Strategy]:
    periods = [period for period in _PERIODS if period <= rounds]
    ends = sorted({min(max(round((1 - part) * rounds) + 1, 2), rounds) for part in _LAST_PARTS})
    switches = [
        *(Switch(to=_GUESS, every=period) for period in periods),
        *(Switch(to=_GUESS, every=first, for_good=True) for first in ends),
        *(Switch(to=_GUESS, above=at, for_good=stay) for at in levels for stay in (False, True)),
    ]
    return [
        *(honest.model_copy(update={"switch": switch}) for switch in switches),
        *(guess.model_copy(update={"switch": Switch(to=TRUSTWORTHY, every=j)}) for j in periods),
    ]


def _reputation_levels(simulator: Simulator) -> list[float]:
    """Levels that honest workers reach, and two below most of them."""
    crowd = LiteralCrowd(simulator, {TRUSTWORTHY: simulator.scenario.crowd.agents})
    watched = islice(crowd.watch(0), min(_ROUNDS_WATCHED, simulator.scenario.crowd.rounds - 1))
    standings = np.concatenate([record.standing for record in watched])
    if not standings.any():
        return []
    reached = np.quantile(standings[standings > 0], _QUANTILES)
    levels = gompertz(np.r_[reached[0] / 4, reached[0] / 2, reached]).round(4)
    return [level for level in np.unique(levels).tolist() if level < 1]
