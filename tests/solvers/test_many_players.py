import numpy as np
import pytest

from reform_games.errors import InputError
from reform_games.games import NormalFormGame, SymmetricGame, read_nfg
from reform_games.solvers import solve_game


def profiles(solution):
    return np.array([np.concatenate(each.profile) for each in solution.equilibria])


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("2x2x2", 9),
        ("2x2x2x2", 3),
        ("g3", 5),
        ("sec4", 1),
        ("2x2x2_nfg_from_local_max_cut_2_pure_1_mixed_eq", 3),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_stated_counts(data_folder, name, count, seed):
    solution = solve_game(read_nfg(data_folder / "games" / "gambit" / f"{name}.nfg"), seed=seed)
    assert len(solution.equilibria) == count
    assert max(each.regret for each in solution.equilibria) < 1e-12
    assert not solution.complete


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (10**6, 0), (1, 10**18)])
def test_an_irrational_equilibrium(scale, shift):
    # A stag needs all three hunters and pays 2; a hare pays 1.
    hunt = SymmetricGame.from_function("sh", 3, lambda counts: [2 * (counts[0] == 2), 1])
    found = profiles(solve_game(NormalFormGame(hunt.to_normal_form().exact * scale + shift)))
    np.testing.assert_allclose(found[:, ::2], [[1] * 3, [0] * 3, [0.5**0.5] * 3], atol=1e-10)


def test_pure_equilibria_equal_brute_force():
    rng = np.random.default_rng(0)
    for _ in range(20):
        payoffs = rng.integers(3, size=(3, 2, 3, 2))
        expected = [
            (i, j, k)
            for i, j, k in np.ndindex(2, 3, 2)
            if payoffs[0, i, j, k] == max(payoffs[0, :, j, k])
            and payoffs[1, i, j, k] == max(payoffs[1, i, :, k])
            and payoffs[2, i, j, k] == max(payoffs[2, i, j, :])
        ]
        found = solve_game(NormalFormGame(payoffs), method="pure").equilibria
        assert [tuple(mixture.index(1) for mixture in each.profile) for each in found] == expected


def test_a_continuum_is_one_set():
    solution = solve_game(NormalFormGame(np.zeros((3, 2, 2, 2))))
    assert [each.component for each in solution.equilibria] == [0] * 8


def test_dominance_can_prove_the_list_complete():
    pennies = np.array([[1, -1], [-1, 1]])[:, None, :] * np.ones((2, 3, 2))
    solution = solve_game(NormalFormGame([pennies, np.indices((2, 3, 2))[1], -pennies]))
    assert solution.complete
    assert [each.exact for each in solution.equilibria] == [
        (("1/2", "1/2"), ("0", "0", "1"), ("1/2", "1/2"))
    ]


def test_one_player_takes_any_best_strategy():
    solution = solve_game(NormalFormGame([[3, 1, 3]]))
    assert profiles(solution).tolist() == [[1, 0, 0], [0, 0, 1]]
    assert [each.component for each in solution.equilibria] == [0, 0]


def test_too_many_supports_leave_the_logit_path():
    payoffs = np.random.default_rng(0).random((3, 6, 6, 6))
    game = NormalFormGame(payoffs - payoffs.mean(axis=0))
    with pytest.raises(InputError, match="supports to search; use the method logit or pure"):
        solve_game(game, method="support_search")
    solution = solve_game(game)
    assert (solution.method, solution.complete) == ("logit", False)
    x, y, z = solution.equilibria[-1].profile
    earned = np.einsum("ijk,j,k->i", game.payoffs[0], y, z)
    assert max(earned) - earned @ x < 1e-9
