"""The paper's formulas, against the engine, enumeration and figures worked by hand."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.stats import binom

import reform_games as rg
from reform_games import theory
from reform_games.theory import Beliefs
from tests.support import ONE_CHANCE, reference

# p = (0.75, 0.25). The lifts are 16/15 and 0.8 on the first answer, 0.8 and 1.6 on the second.
SKEWED = Beliefs.from_joint([[0.6, 0.15], [0.15, 0.1]])


@st.composite
def beliefs(draw):
    size = draw(st.integers(2, 4))
    counts = draw(arrays(int, (size, size), elements=st.integers(1, 30)))
    counts = counts + counts.T + draw(st.integers(0, 200)) * np.eye(size)
    return Beliefs.from_joint(counts / counts.sum())


def enumerated_reward(prior, match, tasks, chances, outrank):
    """Every frequency sample and every run of pairings, in the paper's model of beliefs."""
    total = 0.0
    for sampled in range(tasks):
        value = 0.0
        for left in range(chances):
            again = outrank if left else 0.0
            mismatch = again * value - (1 - again) * (sampled > 0)
            value = match * (tasks / (sampled + 1) - 1) + (1 - match) * mismatch
        total += binom.pmf(sampled, tasks - 1, prior) * value
    return total


@given(beliefs(), st.integers(2, 6), st.integers(1, 5), st.floats(0, 1))
def test_expected_reward_is_the_sum_over_samples_and_pairings(held, tasks, chances, outrank):
    rewards = theory.expected_reward(held, tasks=tasks, alpha=3, chances=chances, outrank=outrank)
    match, prior = held.posterior[0, 1], held.prior[1]
    assert rewards[0, 1] == pytest.approx(
        3 * enumerated_reward(prior, match, tasks, chances, outrank), abs=1e-9
    )
    assert theory.optimal_reward(held, tasks=tasks)[1] == pytest.approx(
        enumerated_reward(prior, 1, tasks, 1, 0)
    )


@given(beliefs(), st.integers(2, 60), st.floats(0, 1))
def test_two_chances_give_the_printed_formulas(held, tasks, r):
    prior, posterior = held.prior, held.posterior
    seen, own = 1 - (1 - prior) ** (tasks - 1), posterior.diagonal()
    terms = {"tasks": tasks, "chances": 2, "outrank": r}
    lemma_3 = (posterior / prior - 1 + r * (1 - posterior) * posterior / prior) * seen
    assert theory.expected_reward(held, **terms) == pytest.approx(lemma_3)
    assert theory.guesser_reward(held, **terms) == pytest.approx(prior @ (r * (1 - prior) * seen))
    assert 1 / theory.gamma(held, **terms) == pytest.approx(((1 - r * own) * (1 - own)) @ seen)


@given(beliefs(), st.integers(1, 9), st.floats(0, 1))
def test_the_appendix_has_one_term_too_many(held, chances, r):
    terms = {"tasks": 20, "chances": chances, "outrank": r}
    match = held.posterior
    extra = r * match * theory.optimal_reward(held, tasks=20) * (r * (1 - match)) ** (chances - 1)
    assert theory.appendix_reward(held, **terms) == pytest.approx(
        theory.expected_reward(held, **terms) + extra
    )


@pytest.mark.parametrize(
    "against",
    [
        {"trustworthy": 1},
        {"trustworthy": 0.5, "random": 0.2, "misreport": 0.1, "single_report": 0.2},
        {"shared_signal": 1},
        {"single_report": 1},
    ],
)
def test_one_chance_is_the_engines_exact_value(against):
    settings = ONE_CHANCE | {"mechanism.decay.rate": 0, "crowd.shared_accuracy": 0.6}
    scenario = reference("small", settings)
    held = Beliefs.from_scenario(scenario, against)
    exact = rg.payoffs(scenario, against).payoffs["trustworthy"].reward.mean
    assert theory.trustworthy_reward(held, tasks=10, alpha=10) == pytest.approx(exact, abs=1e-9)


def test_self_predictors_and_assumptions_worked_by_hand():
    assert theory.is_self_predicting(SKEWED)
    assert theory.self_predictor(SKEWED) == pytest.approx(0.75)
    assert theory.self_predictor(SKEWED, original=True) == 0
    b = theory.assumption_b(SKEWED, tasks=3)
    assert (b.holds, b.left, b.right) == pytest.approx((False, 7 / 15, 0.75))
    assert theory.assumption_b1(SKEWED, tasks=2) == b
    assert theory.assumption_b(SKEWED, tasks=6).holds
    assert theory.assumption_b2(SKEWED).left == pytest.approx(1 / 3)
    assert not theory.assumption_b2(SKEWED).holds
    assert theory.assumption_b2(SKEWED, original=True).holds
    # Each answer adds p (lift - 1) p, with one other task.
    reward = 0.75**2 / 15 + 0.25**2 * 0.6
    assert theory.assumption_a(SKEWED, tasks=2, alpha=1, effort_cost=reward - 1e-6).holds
    assert not theory.assumption_a(SKEWED, tasks=2, alpha=1, effort_cost=reward).holds


def test_the_original_self_predictor_of_a_near_miss():
    held = Beliefs.from_joint(np.array([[5, 4, 0], [4, 5, 0], [0, 0, 9]]) / 27)
    assert theory.self_predictor(held) == pytest.approx(4 / 5)
    assert theory.self_predictor(held, original=True) == pytest.approx(1 / 2)


@given(beliefs(), st.integers(2, 60))
def test_assumption_b_makes_truth_the_best_report(held, tasks):
    rewards = theory.expected_reward(held, tasks=tasks)
    if theory.assumption_b(held, tasks=tasks, original=True).holds:
        assert (rewards.diagonal() >= rewards.max(axis=1) - 1e-12).all()
    else:
        assert not theory.assumption_b(held, tasks=tasks).holds


@pytest.mark.parametrize("joint", [np.full((2, 2), 0.25), [[1, 0], [0, 0]], [[0, 0.5], [0.5, 0]]])
def test_without_self_prediction_no_b_holds(joint):
    held = Beliefs.from_joint(joint)
    assert not theory.is_self_predicting(held)
    assert theory.self_predictor(held) >= 1
    for original in (False, True):
        assert not theory.assumption_b(held, tasks=50, original=original).holds
        assert not theory.assumption_b2(held, original=original).holds
    assert np.isfinite(theory.expected_reward(held, tasks=50, chances=3, outrank=1)).all()


def test_a_perfect_crowd_is_infinitely_fair():
    assert theory.gamma(Beliefs.from_joint(np.eye(3) / 3), tasks=50) == math.inf


def test_a1_cannot_hold_with_two_answers():
    for accuracy, chances in product((0.8, 1.0), (2, 100)):
        settings = {"crowd.answers": ["no", "yes"], "crowd.accuracy": accuracy}
        held = Beliefs.from_scenario(reference("paper", settings))
        terms = {"tasks": 50, "alpha": 1e6, "effort_cost": 0.01, "chances": chances, "outrank": 1}
        assert not theory.assumption_a1(held, **terms).holds


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Beliefs.from_joint([[0.5, 0.5]]), "square table"),
        (lambda: Beliefs.from_joint([[0.5, 0.5], [0]]), "square table"),
        (lambda: Beliefs.from_joint([[3, 1], [1, 3]]), "sums to 8"),
        (lambda: Beliefs.from_joint([[1.5, 0], [0, -0.5]]), "0 or more"),
        (lambda: Beliefs.from_joint([[math.nan, 0], [0, 1]]), "0 or more"),
        (lambda: Beliefs.from_scenario(reference("small"), {"randon": 1}), "'random'"),
        (lambda: theory.expected_reward(SKEWED, tasks=1), "tasks"),
        (lambda: theory.assumption_b1(SKEWED, tasks=1), "tasks"),
        (lambda: theory.gamma(SKEWED, tasks=5, alpha=0), "alpha"),
        (lambda: theory.guesser_reward(SKEWED, tasks=5, chances=1.5), "chances"),
        (lambda: theory.appendix_reward(SKEWED, tasks=5, outrank=2), "outrank"),
        (lambda: theory.assumption_a(SKEWED, tasks=5, alpha=1, effort_cost=math.nan), "finite"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(rg.InputError, match=message):
        call()
