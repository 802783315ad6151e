from fractions import Fraction

import numpy as np
import pytest

from reform_games.errors import InputError
from reform_games.games import NormalFormGame, SymmetricGame


def test_deviation_payoffs_of_three_players():
    rng = np.random.default_rng(0)
    payoffs = rng.random((3, 2, 3, 4))
    x, y, z = (rng.dirichlet(np.ones(size), 5) for size in (2, 3, 4))
    expected = [
        np.einsum("ijk,nj,nk->ni", payoffs[0], y, z),
        np.einsum("ijk,ni,nk->nj", payoffs[1], x, z),
        np.einsum("ijk,ni,nj->nk", payoffs[2], x, y),
    ]
    got = NormalFormGame(payoffs).deviation_payoffs(np.hstack([x, y, z]))
    np.testing.assert_allclose(got, np.hstack(expected))


def test_payoffs_are_kept_exactly():
    game = NormalFormGame([[0.1, Fraction(1, 3), 10**20 + 1]])
    assert game.exact.tolist() == [[Fraction(1, 10), Fraction(1, 3), 10**20 + 1]]


def test_nashpy_both_ways():
    game = NormalFormGame([[[1, 2, 3], [4, 5, 6]], [[0.5, 0, 1], [2, 2, 7]]])
    assert game.to_nashpy()[[0, 1], [0, 0, 1]].tolist() == [6, 7]
    assert NormalFormGame.from_nashpy(game.to_nashpy()) == game


def test_750_players_match_the_binomial_moments():
    game = SymmetricGame.from_function("ab", 750, lambda counts: [counts[0], counts[0] ** 2])
    share = np.array([0, 1e-4, 0.3, 1])
    mean = 749 * share
    expected = np.column_stack([mean, mean * (1 - share) + mean**2])
    got = game.deviation_payoffs(np.column_stack([share, 1 - share]))
    np.testing.assert_allclose(got, expected, rtol=1e-10)


def test_the_normal_form_of_a_symmetric_game_pays_the_same():
    rng = np.random.default_rng(1)
    game = SymmetricGame("abc", 4, rng.random((10, 3)), stderr=rng.random((10, 3)))
    table, mixture = game.to_normal_form(), rng.dirichlet(np.ones(3))
    expected = np.tile(game.deviation_payoffs(mixture), 4)
    np.testing.assert_allclose(table.deviation_payoffs(np.tile(mixture, 4)), expected)
    row = game.counts.tolist().index([2, 0, 1])
    assert table.stderr[2][0, 2, 1, 0] == game.stderr[row, 1]


def test_errors_of_rows_add_in_quadrature():
    game = SymmetricGame("ab", 2, np.zeros((2, 2)), stderr=[[6, 0], [8, 2]])
    np.testing.assert_allclose(game.deviation_stderr([0.5, 0.5]), [5, 1])


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: NormalFormGame([[1, 2], [3, 4]]), "one table a player"),
        (lambda: NormalFormGame([[[1, 2]], [[3]]]), "equal length"),
        (lambda: NormalFormGame([[np.nan]]), "finite"),
        (lambda: NormalFormGame([[1, 2]], strategies=[["a"]]), "one name each"),
        (lambda: NormalFormGame([[1, 2]], stderr=[[1, -1]]), "standard errors"),
        (lambda: SymmetricGame("aa", 2, np.eye(2)), "share a name"),
        (lambda: SymmetricGame("ab", 3, np.eye(2)), "a row for each count"),
        (lambda: SymmetricGame.from_function("abcde", 750, print), "reduced game"),
        (lambda: SymmetricGame("ab", 750, np.zeros((750, 2))).to_normal_form(), "SymmetricGame"),
    ],
)
def test_refusals_name_the_cause(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
