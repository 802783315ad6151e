import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress

import pandas as pd
import pytest

import reform_games as rg
from reform_games.cli.sweep import parse_grid
from tests.support import cli, cli_json, tiny

EXACT = "sweep", "tiny.toml", "--set", "mechanism.chances=1"
SAMPLED = (
    *("sweep", "tiny.toml", "--grid", "mechanism.alpha=2:9:8", "--strategies", "delayed"),
    *("--precision", "1", "--budget", "16", "--plugin", "plugin.py"),
    *("--set", "mechanism.decay.kind=stepped"),
)
PLUGIN = """
import numba
import reform_games as rg

STEP = 0.25

@numba.njit(fastmath={"nsz", "arcp", "contract"})
def stairs(time):
    return STEP * (time // STEP)

@rg.reward_decay
def stepped(time, rate, deadline):
    return 1 / (1 + stairs(time))
"""


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rg.save_scenario(tiny(), "tiny.toml")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2,4", [1, 2, 4]),
        ("0:0.4:5", [0, 0.1, 0.2, 0.3, 0.4]),
        ("30:10:3", [30, 20, 10]),
        ("0.01:100:5:log", [0.01, 0.1, 1, 10, 100]),
        ("term,none", ["term", "none"]),
        (",2.5", [None, 2.5]),
        ("[0.5,0.5],[0.9,0.1]", [[0.5, 0.5], [0.9, 0.1]]),
        ('{kind="linear",rate=1},"a,b"', [{"kind": "linear", "rate": 1}, "a,b"]),
    ],
)
def test_lists_and_ranges(text, values):
    assert parse_grid([f"key={text}"]) == {"key": values}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "nothing to sweep"),
        ("--grid crowd.tasks", "write name=value"),
        ("--grid crowd.tasks=", "has no values"),
        ("--grid crowd.tasks=2 --grid crowd.tasks=3", "given twice"),
        ("--grid mechanism.alpha=1:2", "FIRST:LAST:COUNT"),
        ("--grid mechanism.alpha=1:2:0.1", "not a step"),
        ("--grid mechanism.alpha=1:inf:3", "FIRST:LAST:COUNT"),
        ("--grid mechanism.alpha=0:2:3:log", "above 0"),
        ("--grid mechanism.alpha=1:2:1000000000000", "limit of 10,000"),
        ("--grid crowd.tasks=2:3:3", "at crowd.tasks=2.5"),
        ("--grid crowd.tasks=2 --out map.gif", ".parquet, .md, .tex, or for the map in .png"),
        ("--grid crowd.tasks=2 --store tiny.toml", "also an input"),
        ("--grid crowd.tasks=2 --store a.csv --out a.csv", "same path"),
        ("--grid crowd.tasks=2 --store a --no-store", "keep one"),
    ],
)
def test_bad_usage_leaves_nothing_behind(arguments, message, tmp_path):
    result = cli(*EXACT, *arguments.split())
    assert result.exit_code == 2
    assert message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["tiny.toml"]


def test_it_keeps_its_work_by_default_and_says_so(tmp_path):
    arguments = *EXACT, "--grid", "mechanism.alpha=0.5,5", "--out", "a.csv", "--out", "a.parquet"
    assert "Measured 2 points. Finished points are kept in sweeps.sqlite" in cli(*arguments).stdout
    assert "Reused 2 points" in cli(*arguments, "--out", "map.svg").stdout
    assert "without a store" in cli(*arguments, "--no-store").stdout
    for table in pd.read_csv("a.csv"), pd.read_parquet("a.parquet"):
        assert list(table["nic"]) == ["violated", "strict"]
    assert "violated" in (tmp_path / "map.svg").read_text()


def test_check_fails_if_any_point_does():
    arguments = *EXACT, "--strategies", "random", "--check", "--grid"
    assert cli(*arguments, "mechanism.alpha=5,6").exit_code == 0
    assert cli(*arguments, "mechanism.alpha=5,0.5").exit_code == 1


def stored():
    with suppress(sqlite3.OperationalError), closing(sqlite3.connect("sweeps.sqlite")) as database:
        return database.execute("SELECT count(*) FROM points").fetchone()[0]
    return 0


@pytest.fixture
def start(tmp_path):
    """Each process has another order of sets, which no key may depend on."""
    (tmp_path / "plugin.py").write_text(PLUGIN)
    started = []

    def start(until_stored=0):
        process = subprocess.Popen(
            [sys.executable, "-m", "reform_games", *SAMPLED, "--json"],
            env=os.environ | {"PYTHONHASHSEED": str(len(started))},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
        started.append(process)
        while stored() < until_stored:
            assert process.poll() is None, process.communicate()
            time.sleep(0.01)
        return process

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_killed_then_interrupted_then_resumed_by_two_at_once(start):
    killed = start(until_stored=1)
    killed.kill()
    assert killed.wait() == -signal.SIGKILL

    interrupted = start(until_stored=stored() + 1)
    interrupted.send_signal(signal.SIGINT)
    _, said = interrupted.communicate()
    assert interrupted.returncode == 130
    assert 2 <= (kept := stored()) < 8
    assert f"{kept} of 8 points are kept in sweeps.sqlite" in said

    both = start(), start()
    unbroken = cli_json(*SAMPLED, "--no-store")
    for process in both:
        resumed = json.loads(process.communicate()[0])
        assert resumed["reused"] >= kept
        assert resumed["points"] == unbroken["points"]
    assert stored() == 8
