"""Where a crowd can settle, what it earns there, and how far it can be pushed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from reform_games.analysis.equilibria.candidates import Candidate
from reform_games.analysis.equilibria.confirmation import settle_candidates
from reform_games.analysis.equilibria.stability import (
    Reason,
    Resilience,
    resilience,
    samples_to_invade,
)
from reform_games.analysis.equilibria.tipping import Tipping, find_tipping
from reform_games.analysis.frames import frame
from reform_games.arrays import Floats
from reform_games.empirical.fitted_game import FittedGame
from reform_games.empirical.simulator import Simulator
from reform_games.empirical.survey import Survey
from reform_games.model.estimate import Estimate
from reform_games.model.strategy import Strategy
from reform_games.solvers import Proportion, basins
from reform_games.solvers.invasion import INVASION

if TYPE_CHECKING:
    import pandas as pd

_STARTS = 150
# A refit's equilibria lie a little way from the listed ones.
_REFIT_RADIUS = 0.1


@dataclass(frozen=True)
class CrowdEquilibrium:
    """A mixture, or a connected set of them with `mixture` the first of its `extreme_points`.

    `regret` is the most that one worker gains by switching; of a set, at its worst corner.
    `stability` says why `stable` is what it is, and `invaders` who is behind that. `basin` is the
    share of all starting crowds that end here, in the fitted game. `utility` is a worker's mean
    a round, and `cost` the requester's for a report.
    """

    mixture: dict[str, float]
    regret: Estimate
    stable: bool | None
    basin: Estimate | None
    stability: Reason
    invaders: tuple[str, ...]
    utility: Estimate
    cost: Estimate
    extreme_points: tuple[dict[str, float], ...]


@dataclass(frozen=True)
class CrowdEquilibria:
    """`equilibria` have their regret's interval within `precision`; for `undecided` candidates it
    straddles it. `tipping` goes by rival. `unresolved` starts reached none of either list.

    The search covered mixtures of up to `largest_support` strategies and took `samples`. Unless
    `thorough`, it left out unstable ones of three or more. `exact` payoffs needed no sampling.
    """

    equilibria: tuple[CrowdEquilibrium, ...]
    undecided: tuple[CrowdEquilibrium, ...]
    tipping: dict[str, Tipping]
    unresolved: Estimate | None
    complete: bool
    exact: bool
    thorough: bool
    precision: float
    invasion: float
    largest_support: int
    samples: int
    game: FittedGame = field(repr=False, compare=False, metadata={"json": False})

    def to_frame(self) -> "pd.DataFrame":
        """A row for each equilibrium or candidate, or for each corner of a set."""
        listed = [(each, True) for each in self.equilibria] + [(e, False) for e in self.undecided]
        return frame(
            {"equilibrium": number, "confirmed": confirmed}
            | {f"share_{name}": share for name, share in point.items()}
            | {key: getattr(each, key) for key in _COLUMNS}
            for number, (each, confirmed) in enumerate(listed, 1)
            for point in each.extreme_points
        )


_COLUMNS = "stable", "stability", "regret", "basin", "utility", "cost"


def find_equilibria(simulator: Simulator, strategies: Mapping[str, Strategy]) -> CrowdEquilibria:
    """A quick search, which spends about a quarter of one question's budget in all."""
    return equilibria_of(Survey(simulator, strategies, simulator.budget // 4), thorough=False)


def equilibria_of(survey: Survey, thorough: bool = True) -> CrowdEquilibria:
    thorough = thorough or survey.exact or len(survey.names) < 3
    tipping = find_tipping(survey, survey.fit())
    candidates = settle_candidates(survey, thorough, samples_to_invade)
    confirmed, undecided = _sets(candidates, "confirmed"), _sets(candidates, "undecided")
    verdicts = resilience(survey, survey.fit(), confirmed)
    verdicts += [Resilience("sampling")] * len(undecided)
    game, sets = survey.fit(), confirmed + undecided
    *shares, unresolved = _basins(survey, game, [_corners(each) for each in sets])
    for corners in confirmed if thorough else ():
        _sharpen_pay(corners[0], survey.simulator.precision)
    listed = [_described(survey, *each) for each in zip(sets, verdicts, shares, strict=True)]
    return CrowdEquilibria(
        equilibria=tuple(listed[: len(confirmed)]),
        undecided=tuple(listed[len(confirmed) :]),
        tipping=tipping,
        unresolved=unresolved,
        complete=len(survey.names) == 1,
        exact=survey.exact,
        thorough=thorough,
        precision=survey.simulator.precision,
        invasion=INVASION,
        largest_support=survey.largest_support,
        samples=survey.spent,
        game=game,
    )


def _sets(candidates: list[Candidate], verdict: str) -> list[list[Candidate]]:
    groups: dict[int, list[Candidate]] = {}
    for each in candidates:
        if each.verdict == verdict:
            groups.setdefault(each.group, []).append(each)
    return list(groups.values())


def _corners(candidates: list[Candidate]) -> Floats:
    return np.array([each.mixture for each in candidates])


def _basins(survey: Survey, game: FittedGame, sets: list[Floats]) -> list[Estimate | None]:
    """Of each set, then of none. The same starts in refitted games show the fit's own error."""
    if survey.largest_support < len(survey.names):
        return [None] * (len(sets) + 1)
    starts, seed = round(_STARTS * survey.scale), survey.simulator.seed
    rng = survey.simulator.generator("refits")
    refits = [] if survey.exact else [game.resampled(rng) for _ in range(round(2 * survey.scale))]
    radius = 0.01 if survey.exact else _REFIT_RADIUS
    runs = [
        basins(each, sets, samples=starts, seed=seed, radius=radius) for each in (game, *refits)
    ]
    columns = zip(*((*run.shares, run.unresolved) for run in runs), strict=True)
    return [_widened(*column) for column in columns]


def _widened(share: Proportion, *refits: Proportion) -> Estimate:
    error = math.sqrt(sum((each.mean - share.mean) ** 2 for each in refits) / (len(refits) or 1))
    low = share.mean - math.hypot(share.mean - share.low, 2 * error)
    high = share.mean + math.hypot(share.high - share.mean, 2 * error)
    return Estimate(share.mean, math.hypot(share.stderr, error), max(low, 0.0), min(high, 1.0))


def _sharpen_pay(candidate: Candidate, precision: float) -> None:
    """A plain equilibrium is confirmed by fewer samples than its pay needs."""
    trial, mixture = candidate.trial, candidate.mixture
    if trial.estimate(trial.reward @ mixture).half_width > precision:
        trial.sharpen(lambda each: each.reward @ mixture[:, None])


def _described(
    survey: Survey, corners: list[Candidate], verdict: Resilience, basin: Estimate | None
) -> CrowdEquilibrium:
    trial, mixture = corners[0].trial, corners[0].mixture

    def mean_of(payoffs: Floats) -> Estimate:
        # A root is found to about this accuracy, so what is left of an exact zero is rounding.
        means = payoffs @ mixture
        return trial.estimate(
            means * (np.abs(means) > 1e-9 * survey.simulator.scenario.mechanism.alpha)
        )

    return CrowdEquilibrium(
        mixture=survey.label(mixture),
        regret=max((each.regret for each in corners), key=lambda regret: regret.high),
        stable=verdict.stable,
        basin=basin,
        stability=verdict.reason,
        invaders=verdict.invaders,
        utility=mean_of(trial.utility),
        cost=mean_of(trial.reward),
        extreme_points=tuple(survey.label(each.mixture) for each in corners),
    )
