import warnings

import numpy as np
import pandas as pd
import pytest

from reform_games.errors import Notice
from reform_games.logs import read_log


@pytest.fixture(autouse=True)
def only_notices():
    """Notices are checked where they matter; any other warning is a fault."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", Notice)
        yield


@pytest.fixture
def read(tmp_path):
    """Read a log from its text or bytes."""

    def read(content, name="log.csv", **columns):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_log(path, columns)

    return read


@pytest.fixture(scope="session")
def draw_log():
    """A log drawn from known states, in which each worker does every task."""

    def draw(prior, confusion, tasks, workers, seed=0, truth=None):
        rng = np.random.default_rng(seed)
        states = np.repeat(rng.choice(len(prior), tasks, p=prior), workers)
        edges = np.cumsum(confusion, axis=1)[states, :-1]
        log = pd.DataFrame(
            {
                "task": np.repeat(np.arange(tasks), workers),
                "worker": np.tile(np.arange(workers), tasks),
                "label": (rng.random(len(states))[:, None] > edges).sum(axis=1),
            }
        )
        return log if truth is None else log.assign(gold=np.array(truth)[states])

    return draw
