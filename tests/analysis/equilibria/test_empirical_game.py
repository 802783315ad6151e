import numpy as np
import pytest

import reform_games as rg
from tests.support import ONE_CHANCE, assert_agrees, reference, tiny

PAIR = ["trustworthy", "random"]


def test_one_agent_against_the_crowd_holds_the_table_of_payoffs():
    game = rg.empirical_game(tiny(), strategies=PAIR)
    table = rg.payoffs(tiny(), strategies=PAIR).table
    for row, own in enumerate(PAIR):
        for column, crowd in enumerate(PAIR):
            assert game.stderr[0, row, column] > 0
            error = game.stderr[0, row, column]
            assert_agrees(table[crowd][own].utility, game.payoffs[0, row, column], error)


def test_both_sides_of_a_coalition_earn_what_literal_episodes_pay_them():
    game = rg.empirical_game(tiny(), "coalition", size=4, strategies=PAIR)
    literal = rg.simulate(tiny(), {"random": 4, "trustworthy": 10}, episodes=20_000).strategies
    for side, name in enumerate(["random", "trustworthy"]):
        assert_agrees(literal[name].utility, game.payoffs[side, 1, 0], game.stderr[side, 1, 0])


def test_the_whole_symmetric_game_averages_to_the_payoffs_against_a_mixture():
    scenario = tiny({"mechanism.chances": 1})
    game = rg.empirical_game(scenario, "symmetric", strategies=[*PAIR, "single_report"])
    mixture = {"trustworthy": 0.5, "random": 0.2, "single_report": 0.3}
    direct = rg.payoffs(scenario, mixture, strategies=list(mixture)).payoffs
    assert game.players == 14
    assert not game.stderr.any()
    assert game.deviation_payoffs(list(mixture.values())) == pytest.approx(
        [each.utility.mean for each in direct.values()]
    )


def test_a_reduced_game_keeps_the_full_games_deviation_payoffs():
    scenario = tiny({"mechanism.chances": 1, "crowd.agents": 13})
    whole = rg.empirical_game(scenario, "symmetric", strategies=PAIR)
    reduced = rg.empirical_game(scenario, "reduced", size=4, strategies=PAIR)
    assert np.array_equal(whole.counts[::4], 4 * reduced.counts)
    assert np.allclose(whole.payoffs[::4], reduced.payoffs)


def test_an_uneven_reduction_says_that_it_rounds():
    with pytest.warns(rg.Notice, match="749 other agents do not split evenly among 3"):
        rg.empirical_game("paper", "reduced", strategies=PAIR, settings=ONE_CHANCE)


@pytest.mark.parametrize(
    ("form", "size", "message"),
    [
        ("symmetric", None, "1.33e.10 crowds.*`reduced` with a size of at most 13"),
        ("reduced", 14, "over the limit of 2,000"),
        ("reduced", 1, "from 2 to 750"),
        ("coalition", None, "needs a size"),
        ("coalition", 750, "from 1 to 749"),
        ("deviator", 3, "takes no size"),
        ("reduce", None, "did you mean 'reduced'"),
    ],
)
def test_refusals_name_the_mend(form, size, message):
    with pytest.raises(rg.InputError, match=message):
        rg.empirical_game(reference("paper"), form, size=size)
