import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import null_space
from scipy.special import softmax
from scipy.stats import binomtest

from reform_games.errors import InputError
from reform_games.games import NormalFormGame, SymmetricGame
from reform_games.solvers import (
    alpha_rank,
    basins,
    game_dynamics,
    replicator_velocity,
    response_graph,
    symmetric_equilibria,
    trajectories,
)
from reform_games.solvers.populations import Populations

matrix = SymmetricGame.from_matrix
HUNT = np.array([[4, 0], [3, 3]])
CYCLE = np.array([[0, -1, 1], [1, 0, -1], [-1, 1, 0]])
PENNIES = NormalFormGame([[[1, -1], [-1, 1]], [[-1, 1], [1, -1]]], strategies=["HT", "HT"])
DYNAMICS = ["replicator", "logit", "best_response", "fictitious_play"]


@pytest.mark.parametrize("dynamic", DYNAMICS)
@settings(max_examples=8)
@given(st.integers(0, 2**32), st.booleans())
def test_shares_stay_on_the_simplex_at_huge_payoffs(dynamic, seed, symmetric):
    rng = np.random.default_rng(seed)
    payoffs = 1e6 * rng.integers(-2, 3, size=(2, 3, 3))
    game = matrix(payoffs[0]) if symmetric else NormalFormGame(payoffs)
    starts = rng.dirichlet(np.full(3, 0.2), size=(4, 2 - symmetric)).reshape(4, -1)
    paths = trajectories(game, starts, dynamic, duration=4, points=5, rationality=1, agents=10)
    assert (paths.shares >= 0).all()
    np.testing.assert_allclose(paths.shares.reshape(-1, 3).sum(axis=1), 1)


@pytest.mark.parametrize(
    ("dynamic", "velocity", "error"),
    [
        ("replicator", lambda x, payoffs, scale: replicator_velocity(x, payoffs) / scale, 1e-4),
        ("logit", lambda x, payoffs, scale: softmax(2 * payoffs) - x, 1e-2),
    ],
)
def test_flows_match_scipy(dynamic, velocity, error):
    game, start = matrix(CYCLE), [0.7, 0.2, 0.1]
    scale = Populations(game).scale
    paths = trajectories(game, start, dynamic, duration=10, points=11, rationality=2)
    expected = solve_ivp(
        lambda _, x: velocity(x, CYCLE @ x, scale), (0, 10), start, t_eval=paths.times, rtol=1e-9
    )
    np.testing.assert_allclose(paths.shares[0], expected.y.T, atol=error)


@pytest.mark.parametrize("dynamic", DYNAMICS)
def test_each_side_of_the_tipping_point_goes_its_way(dynamic):
    paths = trajectories(matrix(HUNT), [[0.95, 0.05], [0.5, 0.5]], dynamic)
    np.testing.assert_allclose(paths.shares[:, -1], np.eye(2), atol=0.01)


def test_agents_revise_one_at_a_time():
    game = NormalFormGame([HUNT, HUNT.T])
    paths = trajectories(game, None, "best_response", duration=5, agents=10)
    moves = np.abs(np.diff(paths.shares[0], axis=0)).sum(axis=1)
    assert set(moves.round(9)) == {0, 0.2}


def test_fictitious_play_nears_the_value_of_a_zero_sum_game():
    paths = trajectories(PENNIES, [[1, 0], [0, 1]], "fictitious_play")
    np.testing.assert_allclose(paths.shares[0, -1], 0.5, atol=0.03)


def test_basins_match_the_closed_form():
    game = matrix(HUNT)
    result = basins(game, symmetric_equilibria(game), samples=2000)
    stag, hare, mixed = result.shares
    assert abs(stag.mean - 0.25) < 3 * stag.stderr
    assert (stag.mean + hare.mean, mixed.mean, result.unresolved.mean) == pytest.approx((1, 0, 0))
    interval = binomtest(round(2000 * stag.mean), 2000).proportion_ci(method="wilson")
    assert (stag.low, stag.high) == pytest.approx(interval)
    assert basins(game, [[1, 0]], samples=2000).unresolved.mean == hare.mean


def test_a_set_has_one_basin_and_orbits_have_none():
    twins = matrix([[1, 1, 0], [1, 1, 0], [0, 0, 1]])
    reached = basins(twins, symmetric_equilibria(twins), samples=500).shares[0]
    assert abs(reached.mean - 0.75) < 3 * reached.stderr
    assert basins(matrix(CYCLE), [np.ones(3) / 3], samples=30).unresolved.mean == 1


def test_response_graphs_show_cycles_and_sinks():
    graph = response_graph(PENNIES)
    assert graph.cycles == ((("H", "H"), ("H", "T"), ("T", "T"), ("T", "H")),)
    assert graph.sinks == (graph.nodes,)
    assert graph.to_networkx().edges[("H", "H"), ("H", "T")]["gain"] == 2
    ladder = matrix([[0, 0, 0], [1, 1, 1], [2, 2, 2]], "abc")
    assert response_graph(ladder).edges == ((("a",), ("c",), 2), (("b",), ("c",), 1))
    assert len(response_graph(ladder, better=True).edges) == 3
    assert response_graph(ladder).sinks == ((("c",),),)


def test_repeated_names_stay_separate_nodes():
    graph = response_graph(NormalFormGame([[0, 1]], strategies=[["x", "x"]]))
    assert graph.sinks == ((("x (2)",),),)


def stationary(rates):
    vector = null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    return vector / vector.sum()


def test_alpha_rank_matches_the_plain_chain():
    payoffs = np.random.default_rng(0).random((2, 2, 3))
    profiles, rates = list(np.ndindex(2, 3)), np.zeros((6, 6))
    for old, new in np.ndindex(6, 6):
        movers = np.flatnonzero(np.subtract(profiles[old], profiles[new]))
        if len(movers) == 1:
            gain = payoffs[movers[0]][profiles[new]] - payoffs[movers[0]][profiles[old]]
            rates[old, new] = (1 - np.exp(-0.5 * gain)) / (1 - np.exp(-5 * gain))
    ranks = alpha_rank(NormalFormGame(payoffs), selection=0.5, agents=10)
    np.testing.assert_allclose([ranks[key] for key in sorted(ranks)], stationary(rates))


def test_alpha_rank_of_one_population_matches_the_moran_process():
    a, rates = np.random.default_rng(1).random((3, 3)), np.zeros((3, 3))
    for old, new in np.ndindex(3, 3):
        k = np.arange(1, 6)
        lead = (
            (k - 1) * a[new, new] + (6 - k) * a[new, old] - k * a[old, new] - (5 - k) * a[old, old]
        )
        rates[old, new] = 1 / (1 + np.cumprod(np.exp(-2 * lead / 5)).sum())
    ranks = alpha_rank(matrix(a), selection=2, agents=6)
    np.testing.assert_allclose([ranks[key] for key in sorted(ranks)], stationary(rates))


@pytest.mark.parametrize("selection", [1e3, 1e300, np.inf])
def test_alpha_rank_decides_between_sinks_under_strong_selection(selection):
    hunt = NormalFormGame([1e6 * HUNT, 1e6 * HUNT.T])
    assert alpha_rank(hunt, selection=selection)["2", "2"] == pytest.approx(1)
    even = alpha_rank(NormalFormGame([np.eye(2), np.eye(2)]), selection=selection)
    assert list(even.values()) == pytest.approx([0.5, 0.5, 0, 0])
    assert list(alpha_rank(matrix(CYCLE), selection=selection).values()) == pytest.approx(
        [1 / 3] * 3
    )


def test_game_dynamics_gathers_it_all():
    result = game_dynamics(NormalFormGame([HUNT, HUNT.T], strategies=["sh", "sh"]))
    assert result.response_graph.sinks == ((("s", "s"),), (("h", "h"),))
    assert result.alpha_rank[0].profile == ("h", "h")
    stag, hare, mixed = (each.basin.mean for each in result.attractors)
    assert (stag + hare, mixed) == (1, 0)
    assert hare > stag
    assert result.regret < 1e-6
    assert list(result.to_frame()) == ["1: s", "1: h", "2: s", "2: h"]


def test_a_large_game_says_what_was_left_out():
    game = NormalFormGame(np.random.default_rng(0).random((2, 110, 110)))
    result = game_dynamics(game, duration=1)
    assert [note.split(":")[0] for note in result.notes] == [
        "No basins",
        "No response graph",
        "No alpha-rank",
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"dynamic": "replicate"}, "did you mean 'replicator'"),
        ({"duration": -1}, "above 0"),
        ({"dynamic": "logit", "duration": 1e9}, "steps"),
        ({"duration": 1e9}, "steps"),
        ({"starts": [1, 0]}, "4 shares"),
    ],
)
def test_refusals_name_the_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        trajectories(PENNIES, **options)


def test_importing_solvers_loads_nothing_heavy():
    code = "import sys, reform_games.solvers; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"networkx", "nashpy", "scipy.optimize", "scipy.integrate"} & set(loaded)
