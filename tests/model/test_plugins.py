"""A user's own rule, reputation and decay, on the compiled engine."""

import math

import pytest

import reform_games as rg
from tests.support import assert_agrees, tiny

PROFILE = {"trustworthy": 10, "random": 4}


@rg.pairing_rule
def rptsc_again(report, peer, matches, tasks, public):
    frequency = (matches + (report == peer)) / tasks
    return (report == peer) / frequency - 1 if frequency else 0.0


@rg.reputation_model
def term_again(match, frequency, time):
    return 1 / (frequency * time) if match else 0.0


@rg.reward_decay
def exponential_again(time, rate, deadline):
    return math.exp(-rate * time)


@rg.pairing_rule
def closeness(report, peer, matches, tasks, public):
    return -(abs(report - peer) ** 2)


def test_copies_of_the_built_ins_give_their_numbers():
    names = {"rule": "rptsc", "reputation": "term", "decay.kind": "exponential"}
    copied = tiny({f"mechanism.{key}": f"{name}_again" for key, name in names.items()})
    for analysis in (lambda s: rg.simulate(s, PROFILE, episodes=50), rg.payoffs):
        ours, theirs = (analysis(each).to_frame()["reward"] for each in (tiny(), copied))
        assert theirs.tolist() == pytest.approx(ours.tolist(), abs=1e-9)


def test_a_rule_may_grade_its_mismatches():
    scenario = tiny({"mechanism.rule": "closeness"})
    literal = rg.simulate(scenario, episodes=8000).strategies["trustworthy"].reward
    probed = rg.payoffs(scenario, {"trustworthy": 1}, precision=0.02).payoffs["trustworthy"].reward
    assert_agrees(probed, literal.mean, literal.stderr)


def test_a_plug_in_that_cannot_compile_says_so():
    @rg.reward_decay
    def reads_a_file(time, rate, deadline):
        return float(open("rates").read())  # noqa: PTH123

    with pytest.raises(rg.InputError, match="reads_a_file cannot be compiled"):
        rg.simulate(tiny({"mechanism.decay.kind": "reads_a_file"}))


@pytest.mark.parametrize("analysis", [rg.simulate, rg.check_nic])
def test_a_plug_in_that_divides_by_zero_gives_no_verdict(analysis):
    @rg.pairing_rule
    def careless_rule(report, peer, matches, tasks, public):
        return tasks / matches

    @rg.reputation_model
    def careless_score(match, frequency, time):
        return match / frequency

    for key, name in (("rule", "careless_rule"), ("reputation", "careless_score")):
        with pytest.raises(rg.InputError, match="not finite"):
            analysis(tiny({f"mechanism.{key}": name}))


def test_a_built_in_name_is_not_replaced():
    def rptsc(report, peer, matches, tasks, public):
        return 0.0

    with pytest.raises(rg.InputError, match="built in"):
        rg.pairing_rule(rptsc)


def test_a_change_to_what_a_plug_in_uses_is_seen():
    bonus = 1.0

    @rg.pairing_rule
    def flat(report, peer, matches, tasks, public):
        return bonus

    @rg.reward_decay
    def steady(time, rate, deadline):
        return bonus

    def reward():
        scenario = tiny({"mechanism.rule": "flat", "mechanism.decay.kind": "steady"})
        return rg.payoffs(scenario, {"random": 1}).payoffs["random"].reward.mean

    assert reward() == pytest.approx(5)
    bonus = 2.0
    assert reward() == pytest.approx(20)
