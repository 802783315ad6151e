import numba
import numpy as np
import pytest
from scipy import stats

from reform_games.engine.draws import generator, normal, stream_from, uniform
from reform_games.engine.reporting import exponential


@pytest.mark.parametrize(("draw", "law"), [(uniform, stats.uniform), (normal, stats.norm)])
def test_draws_follow_their_law_into_the_tails(draw, law):
    @numba.njit
    def fill(out, stream):
        for index in range(len(out)):
            out[index] = draw(stream)

    values = np.empty(4_000_000)
    fill(values, stream_from(generator(0)))
    tail = np.geomspace(1e-5, 0.01, 10)
    edges = np.concatenate([[0], tail, np.linspace(0.02, 0.98, 97), 1 - tail[::-1], [1]])
    counts, _ = np.histogram(values, law.ppf(edges))
    assert stats.chisquare(counts, np.diff(edges) * len(values)).pvalue > 1e-4
    assert abs(np.corrcoef(values[1:], values[:-1])[0, 1]) < 4 / np.sqrt(len(values))


def test_the_vectorised_exponential_is_exact_to_rounding():
    powers = np.linspace(-60, 60, 1001)
    assert exponential.py_func(powers) == pytest.approx(np.exp(powers), rel=1e-12)
    assert exponential.py_func(0.0) == 1
