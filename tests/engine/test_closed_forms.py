"""Exact payoffs against results derived by hand."""

import math

import numpy as np
import pytest
from scipy import stats

import reform_games as rg
from tests.support import ONE_CHANCE, assert_agrees, reference


def rewards(scenario, against=None, **options):
    result = rg.payoffs(scenario, against or {"trustworthy": 1}, **options)
    return {name: payoff.reward for name, payoff in result.payoffs.items()}


def skewed(rule, settings=None):
    plain = {"mechanism.rule": rule, "mechanism.chances": 1, "mechanism.decay.rate": 0}
    return reference("small", plain | (settings or {}))


@pytest.mark.parametrize("tasks", [2, 10, 3_000])
def test_rptsc_is_proposition_one(tasks):
    scenario = skewed("rptsc", {"crowd.tasks": tasks, "crowd.agents": 6 * tasks})
    joint, p = scenario.crowd.joint, scenario.crowd.marginal
    expected = 5 * (p * (np.diag(joint) / p**2 - 1) * (1 - (1 - p) ** (tasks - 1))).sum()
    found = rewards(scenario)
    assert found["trustworthy"].mean == pytest.approx(expected, rel=1e-10)
    assert found["trustworthy"].stderr == 0
    assert found["random"].mean == found["single_report"].mean == 0


def test_known_results_of_the_other_rules():
    crowd = skewed("pts").crowd
    joint, p = crowd.joint, crowd.marginal
    known = {
        "output_agreement": np.trace(joint),
        "pts": (np.diag(joint) / p).sum() - 1,
        "correlated_agreement": np.maximum(joint - np.outer(p, p), 0).sum(),
        "dmi": (math.perm(3, 3) * np.linalg.det(joint)) ** 2,
    }
    for rule, value in known.items():
        assert rewards(skewed(rule))["trustworthy"].mean == pytest.approx(5 * value, rel=1e-10)
        assert_agrees(
            rg.simulate(skewed(rule), episodes=40).strategies["trustworthy"].reward, 5 * value
        )


def test_the_single_report_earns_the_most_under_output_agreement():
    assert rewards(skewed("output_agreement"), {"single_report": 1})["single_report"].mean == 5


def test_a_coalition_on_the_rarest_answer_gains_under_pts():
    found = rg.check_collusion(skewed("pts"))
    assert (found.verdict, found.answer) == ("vulnerable", "fox")


@pytest.mark.parametrize("signs", ["known", "learned"])
def test_guesses_earn_nothing_under_correlated_agreement(signs):
    found = rewards(skewed("correlated_agreement", {"mechanism.signs": signs}))
    assert found["random"].mean == found["single_report"].mean == 0 < found["trustworthy"].low


def test_truth_serum_sums_to_zero_and_is_truthful_in_a_large_crowd():
    scenario = skewed("bts", {"crowd.agents": 200, "crowd.tasks": 2, "crowd.rounds": 5})
    log = rg.simulate(scenario, {"trustworthy": 150, "random": 50}, episodes=2).to_log()
    assert log.groupby("task")["reward"].sum().abs().max() < 1e-9
    assert rg.check_nic(scenario, budget=64, precision=1).verdict == "weak"


def test_a_deadline_scales_output_agreement_by_who_is_in_time():
    scenario = skewed("output_agreement", {"crowd.deadline": 0.9})
    in_time = stats.lognorm(0.4).cdf(0.9)
    expected = 5 * np.trace(scenario.crowd.joint) * in_time * (1 - (1 - in_time) ** 5)
    assert rewards(scenario)["trustworthy"].mean == pytest.approx(expected, rel=1e-10)


def test_gold_checks_overtake_a_shared_signal_at_the_known_rate():
    def lead(gold_rate):
        scenario = reference("paper", ONE_CHANCE | {"mechanism.gold_rate": gold_rate})
        table = rg.payoffs(scenario, strategies=["trustworthy", "shared_signal"]).table
        shared, honest = (
            table[name][name].utility.mean for name in ("shared_signal", "trustworthy")
        )
        return shared - honest

    assert lead(0.290) > 0 > lead(0.291)


def test_one_peer_a_task_makes_further_chances_worthless():
    scenario = reference("small", {"crowd.agents": 20})
    honest = rewards(scenario)["trustworthy"]
    assert honest.stderr == 0
    assert_agrees(
        rg.simulate(scenario, episodes=2000).strategies["trustworthy"].reward, honest.mean
    )
