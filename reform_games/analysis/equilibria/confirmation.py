"""From a fitted game's equilibria to mixtures that the simulator confirms or refutes."""

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from reform_games.analysis.equilibria.candidates import (
    Candidate,
    gains,
    propose,
    refined,
    regret_of,
)
from reform_games.arrays import Floats
from reform_games.empirical.fitted_game import FittedGame
from reform_games.empirical.simulator import FEWEST_SAMPLES
from reform_games.empirical.survey import FIRST_LOOK, Survey

# A candidate gets up to three tries, which share the 2.5% on each side of a 95% interval.
_RISKS = 0.018, 0.005, 0.002
# Standard errors to fit between the expected gain and the precision, so that most tries succeed.
_MARGIN = 3.0


def settle_candidates(
    survey: Survey, thorough: bool, reserve_for: Callable[[Floats], int]
) -> list[Candidate]:
    """Find, refine and judge candidates. Each one confirmed keeps back `reserve_for(mixture)`."""
    candidates = propose(survey, thorough)
    if not survey.exact:
        _measure_mixtures(survey, candidates)
        candidates = propose(survey, thorough, candidates)

    def spare() -> int:
        kept = sum(reserve_for(each.mixture) for each in candidates if each.verdict == "confirmed")
        return (
            survey.left - kept - FIRST_LOOK * sum(each.verdict == "untried" for each in candidates)
        )

    # Simple crowds matter most, so they have all their tries before richer mixtures have any.
    for tier, (attempt, risk) in product((1, 2, 3), enumerate(_RISKS)):
        waiting = [c for c in candidates if min(c.used, 3) == tier and _is_open(survey, c)]
        if not waiting:
            continue
        game = survey.fit()
        for each in waiting:
            wanted = _samples_wanted(survey, game, each)
            if attempt:
                if spare() < len(each.trial):
                    continue
                wanted = 2 * max(wanted, len(each.trial))
                if tier > 1 and sum(other.group == each.group for other in candidates) == 1:
                    each.mixture = refined(game, each.mixture)
            _judge(survey, each, wanted, spare() // (2 if tier == 1 else 1), risk)
    return candidates


def _measure_mixtures(survey: Survey, candidates: list[Candidate]) -> None:
    """Samples at the candidates mend the fit just where it matters."""
    game, pool = survey.fit(), survey.left // 4
    for each in candidates:
        if each.used > 1:
            wanted = max(_samples_wanted(survey, game, each) // 2, round(3 * survey.scale**2))
            more = max(min(wanted - len(each.trial), pool // 4), 0)
            each.trial.extend(len(each.trial) + more)
            pool -= more


def _is_open(survey: Survey, candidate: Candidate) -> bool:
    """A refuted mixture gets another try if its own strategies were out of balance."""
    if candidate.verdict != "refuted":
        return candidate.verdict != "confirmed"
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


def _judge(survey: Survey, candidate: Candidate, wanted: int, spare: int, risk: float) -> None:
    """On samples that played no part in choosing the mixture."""
    trial = survey.trial(candidate.mixture, "Confirming equilibria")
    count = min(wanted, len(trial) + spare, survey.simulator.budget)
    candidate.trial = trial.extend(max(count, FIRST_LOOK))
    regret = candidate.regret = regret_of(trial, candidate.mixture, risk)
    precision = survey.simulator.precision
    refuted = regret.low > precision
    candidate.verdict = (
        "confirmed" if regret.high <= precision else "refuted" if refuted else "undecided"
    )
