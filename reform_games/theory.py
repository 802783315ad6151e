"""The REFORM paper's formulas, as functions of an agent's `Beliefs`."""

from reform_games.analysis.theory.beliefs import Beliefs
from reform_games.analysis.theory.conditions import (
    Assumption,
    assumption_a,
    assumption_a1,
    assumption_b,
    assumption_b1,
    assumption_b2,
    is_self_predicting,
    self_predictor,
)
from reform_games.analysis.theory.rewards import (
    appendix_reward,
    expected_reward,
    gamma,
    guesser_reward,
    optimal_reward,
    trustworthy_reward,
)

__all__ = [
    "Assumption",
    "Beliefs",
    "appendix_reward",
    "assumption_a",
    "assumption_a1",
    "assumption_b",
    "assumption_b1",
    "assumption_b2",
    "expected_reward",
    "gamma",
    "guesser_reward",
    "is_self_predicting",
    "optimal_reward",
    "self_predictor",
    "trustworthy_reward",
]
