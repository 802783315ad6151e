"""Error bars mean what they say, and results do not depend on threads."""

import warnings

import pytest
from scipy import stats

import reform_games as rg
from reform_games.engine import deviators
from tests.support import reference, tiny

SEEDS = 200
# A true coverage of 95% falls outside this range once in a thousand tests.
FEWEST, MOST = stats.binom(SEEDS, 0.95).interval(0.999)


def covered(estimates, truth):
    return sum(estimate.low <= truth <= estimate.high for estimate in estimates)


def test_simulated_intervals_cover_the_closed_form():
    scenario = tiny({"mechanism.chances": 1})
    truth = rg.payoffs(scenario, {"trustworthy": 1}).payoffs["trustworthy"].reward.mean
    runs = (rg.simulate(scenario, episodes=30, seed=seed) for seed in range(SEEDS))
    assert FEWEST <= covered((run.strategies["trustworthy"].reward for run in runs), truth) <= MOST


def test_sequential_intervals_cover_a_long_literal_run():
    scenario = tiny()
    truth = rg.simulate(scenario, {"random": 14}, episodes=150_000).strategies["random"].reward
    runs = [
        rg.payoffs(scenario, {"random": 1}, strategies=["random"], seed=seed, jobs=1)
        for seed in range(SEEDS)
    ]
    estimates = [run.payoffs["random"].reward for run in runs]
    assert truth.stderr < min(estimate.stderr for estimate in estimates) / 3
    assert max(estimate.half_width for estimate in estimates) <= 0.01 * scenario.mechanism.alpha
    assert FEWEST <= covered(estimates, truth.mean) <= MOST


@pytest.mark.parametrize("analysis", [rg.payoffs, rg.simulate, rg.check_nic, rg.check_collusion])
def test_the_seed_and_not_the_threads_decides_the_result(analysis):
    one, three, other = (
        rg.to_json(analysis(tiny(), seed=seed, jobs=jobs, precision=0.2))
        for seed, jobs in ((5, 1), (5, 3), (6, 3))
    )
    assert one == three != other.replace('"seed": 6', '"seed": 5')


def test_rounding_in_a_mixture_does_not_change_the_samples():
    one, other = (
        rg.payoffs(tiny(), {"trustworthy": 0.3 + dust, "random": 0.7 - dust}).payoffs["random"]
        for dust in (0, 1e-10)
    )
    assert one.reward.stderr > 1e-3
    assert one.reward.mean == pytest.approx(other.reward.mean, abs=1e-7)


def test_probes_played_in_parts_give_the_same_numbers(monkeypatch):
    whole = rg.payoffs(tiny(), {"trustworthy": 1})
    monkeypatch.setattr(deviators, "MAX_STANDINGS", 100)
    assert rg.payoffs(tiny(), {"trustworthy": 1}) == whole


def test_a_spent_budget_is_reported():
    with pytest.warns(rg.Notice, match="raise the budget"):
        result = rg.payoffs(reference("small"), {"trustworthy": 1}, precision=1e-6, budget=16)
    assert result.payoffs["random"].reward.half_width > 1e-6


def test_a_sampled_payoff_never_claims_to_be_exact():
    result = rg.payoffs(tiny(), {"single_report": 1 - 1e-9, "trustworthy": 1e-9})
    assert all(payoff.reward.stderr > 0 for payoff in result.payoffs.values())


def test_hours_of_work_are_announced_before_they_start():
    huge = {"crowd.agents": 100_000, "crowd.rounds": 100_000}
    for analysis in (rg.payoffs, rg.simulate, rg.audit):
        with warnings.catch_warnings(action="error"), pytest.raises(rg.Notice, match="hours"):
            analysis("paper", settings=huge, jobs=1)
