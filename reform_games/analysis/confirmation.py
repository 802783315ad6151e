"""From a fitted game's equilibria to mixtures that the simulator confirms or refutes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reform_games.arrays import Floats
from reform_games.empirical.fitted_game import FittedGame
from reform_games.empirical.simulator import FEWEST_SAMPLES, RISK
from reform_games.empirical.survey import FIRST_LOOK, Survey
from reform_games.empirical.trial import Trial
from reform_games.model.estimate import Estimate
from reform_games.solvers import solve_support, symmetric_equilibria

# A candidate gets up to three tries, which share the 2.5% on each side of a 95% interval.
_RISKS = 0.018, 0.005, 0.002
# Standard errors to fit between the expected gain and the precision, so that most tries succeed.
_MARGIN = 3.0
_ALONG = np.linspace(0.1, 0.9, 9)[:, None]


@dataclass
class Candidate:
    """A mixture on trial. Those of one `group` are the corners of one connected set."""

    mixture: Floats
    group: int
    trial: Trial
    regret: Estimate
    verdict: Literal["confirmed", "refuted", "undecided"] = "undecided"


def settle_candidates(survey: Survey, reserve_for: Callable[[Floats], int]) -> list[Candidate]:
    """Find, refine and judge candidates, keeping back `reserve_for(mixture)` samples for each."""
    candidates = _candidates(survey, survey.fit())
    if not survey.exact:
        # Measuring at the candidates mends the fit just where it matters, so search it again.
        game = survey.fit()
        pool = (survey.left - sum(reserve_for(each.mixture) for each in candidates)) // 4
        for each in candidates:
            if each.mixture.max() < 1:
                more = min(_samples_wanted(survey, game, each) // 2 - len(each.trial), pool // 3)
                each.trial.extend(len(each.trial) + more)
                pool -= max(more, 0)
        candidates = _candidates(survey, survey.fit(), candidates)
    for attempt, risk in enumerate(_RISKS):
        # One-strategy crowds matter most, so they may try again before mixtures try at all.
        pure = [each for each in candidates if each.mixture.max() == 1]
        _try_all(survey, pure, attempt, risk, survey.left // 2)
    mixed = [each for each in candidates if each.mixture.max() < 1]
    for attempt, risk in enumerate(_RISKS):
        reserve = sum(reserve_for(each.mixture) for each in candidates if each.verdict != "refuted")
        _try_all(survey, mixed, attempt, risk, reserve)
    return candidates


def _try_all(
    survey: Survey, candidates: list[Candidate], attempt: int, risk: float, reserve: int
) -> None:
    if not (waiting := [each for each in candidates if _worth_a_try(survey, each, attempt)]):
        return
    game = survey.fit()
    for place, each in enumerate(waiting):
        spare = survey.left - reserve
        if attempt and spare < len(each.trial):
            continue
        wanted = _samples_wanted(survey, game, each)
        if attempt:
            wanted = max(wanted, len(each.trial)) * 2
            if sum(other.group == each.group for other in candidates) == 1:
                each.mixture = _refined(survey, game, each.mixture)
        else:
            spare -= FEWEST_SAMPLES * (len(waiting) - place - 1)
        _judge(survey, each, wanted, spare, risk)


def gains(trial: Trial, mixture: Floats) -> Floats:
    """By sample, what each strategy earns above the mixture's mean."""
    utility = trial.utility
    return np.asarray(utility - (utility @ mixture)[:, None])


def regret_of(trial: Trial, mixture: Floats, risk: float = 0.025) -> Estimate:
    """The largest gain. Any strategy may overshoot by luck, so they share the lower bound's risk;
    the upper bound fails only if the truly best one's does."""
    samples = gains(trial, mixture)
    means = samples.mean(axis=0)
    if trial.exact or len(mixture) == 1:
        return Estimate.exact(max(means.max(), 0))
    rivals = samples[:, mixture < 1]
    low = trial.bounds(rivals, risk / rivals.shape[1])[0].max()
    highs = trial.bounds(rivals, risk)[1]
    stderr = trial.stderr(rivals)[highs.argmax()]
    mean, low, high = (max(float(each), 0.0) for each in (means.max(), low, highs.max()))
    return Estimate(mean, float(stderr), low, high)


def _candidates(
    survey: Survey, game: FittedGame, earlier: list[Candidate] | None = None
) -> list[Candidate]:
    """Each starts with a few samples, or with those of an `earlier` one on the same strategies."""
    vertices = np.eye(len(survey.names))
    # The fit may be wrong, so let near misses through to the simulator.
    slack = 3 * float(game.deviation_stderr(np.vstack([vertices, vertices.mean(axis=0)])).max())
    found = symmetric_equilibria(
        game, tolerance=slack, max_support=survey.largest_support, seed=survey.simulator.seed
    )
    sets = [each.points for each in found]
    pilots = {tuple(each.mixture > 0): each.trial for each in earlier or ()}
    for vertex, trial in zip(vertices, survey.pure_trials(), strict=True):
        pilots[tuple(vertex > 0)] = trial
        # A one-strategy crowd stands until its own samples speak against it.
        listed = any((points == vertex).all(axis=1).any() for points in sets)
        if not (listed or survey.exact) and regret_of(trial, vertex, RISK).low <= 0:
            sets.append(vertex[None])
    sets.sort(key=lambda points: (points[0] > 0).sum())
    candidates: list[Candidate] = []
    for group, points in enumerate(sets):
        if len(points) == 1 and any(_blurs_into(game, points[0], c.mixture) for c in candidates):
            continue
        for point in points:
            trial = pilots.get(tuple(point > 0)) or survey.trial(point, "Refining equilibria")
            trial.extend(FIRST_LOOK)
            candidates.append(Candidate(point, group, trial, regret_of(trial, point)))
    return candidates


def _blurs_into(game: FittedGame, mixture: Floats, simpler: Floats) -> bool:
    """Whether nothing but the fit's noise separates a candidate from one on no more strategies."""
    if game.exact or ((simpler > 0) & (mixture == 0)).any():
        return False
    between = simpler + _ALONG * (mixture - simpler)
    gaps = np.ptp(game.deviation_payoffs(between)[:, mixture > 0], axis=1)
    return bool((gaps <= 3 * game.deviation_stderr(between)).all())


def _worth_a_try(survey: Survey, candidate: Candidate, attempt: int) -> bool:
    """A refuted mixture gets another try if its own strategies were out of balance."""
    if not attempt or candidate.verdict != "refuted":
        return candidate.verdict == "undecided"
    best = gains(candidate.trial, candidate.mixture).mean(axis=0).argmax()
    return bool(candidate.mixture[best] > 0) and not survey.exact


def _samples_wanted(survey: Survey, game: FittedGame, candidate: Candidate) -> int:
    if candidate.trial.exact:
        return 0
    precision, mixture = survey.simulator.precision, candidate.mixture
    payoffs = game.deviation_payoffs(mixture)
    room = np.abs(precision - (payoffs - payoffs @ mixture))
    spread = gains(candidate.trial, mixture).std(axis=0, ddof=1)
    if (payoffs - payoffs @ mixture - precision > 2 * spread).any():
        return FEWEST_SAMPLES
    needed = (_MARGIN * spread / np.maximum(room, precision / 2)).max() ** 2
    return min(FEWEST_SAMPLES + math.ceil(needed), survey.simulator.budget)


def _refined(survey: Survey, game: FittedGame, mixture: Floats) -> Floats:
    support = [name for name, share in survey.label(mixture).items() if share]
    root = solve_support(game, support, mixture) if len(support) > 1 else None
    return mixture if root is None else root.points[0]


def _judge(survey: Survey, candidate: Candidate, wanted: int, spare: int, risk: float) -> None:
    """On samples that played no part in choosing the mixture."""
    trial = survey.trial(candidate.mixture, "Confirming equilibria")
    count = min(wanted, len(trial) + spare, survey.simulator.budget)
    candidate.trial = trial.extend(max(count, FEWEST_SAMPLES))
    regret = candidate.regret = regret_of(trial, candidate.mixture, risk)
    precision = survey.simulator.precision
    refuted = regret.low > precision
    candidate.verdict = (
        "confirmed" if regret.high <= precision else "refuted" if refuted else "undecided"
    )
