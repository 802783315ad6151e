"""Calibrating and settling a large log from the command line, and one a tenth of its size."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

ANSWERS = np.array(["negative", "neutral", "positive", "unrelated"])
REPORTS_A_TASK = 5
REPORTS_A_WORKER = 100
_PIECE = 50_000


def write_log(path: Path, rows: int) -> None:
    """In pieces: a child process's peak memory starts from that of this one."""
    rng, workers = np.random.default_rng(0), max(rows // REPORTS_A_WORKER, 20)
    accuracy = rng.uniform(0.5, 0.95, workers)
    for first in range(0, rows, _PIECE):
        row = np.arange(first, min(first + _PIECE, rows))
        tasks = len(row) // REPORTS_A_TASK
        truth = rng.integers(len(ANSWERS), size=tasks).repeat(REPORTS_A_TASK)
        steps = rng.integers(1, workers // REPORTS_A_TASK, size=(tasks, REPORTS_A_TASK))
        worker = (steps.cumsum(axis=1) + rng.integers(workers, size=(tasks, 1))).ravel() % workers
        guess = rng.integers(len(ANSWERS), size=len(row))
        piece = {
            "task": [f"task-{number:08}" for number in row // REPORTS_A_TASK],
            "worker": [f"worker-{number:06}" for number in worker],
            "label": ANSWERS[np.where(rng.random(len(row)) < accuracy[worker], truth, guess)],
            "seconds": rng.lognormal(3, 0.6, len(row)).round(1),
        }
        pd.DataFrame(piece).to_csv(path, mode="a", header=not first, index=False)


def measured(folder: Path, *arguments: str) -> tuple[float, float]:
    """A command's CPU seconds and peak megabytes."""
    command = [sys.executable, "-m", "reform_games", *arguments]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(arguments)} failed")
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6


def both(rows: int) -> list[tuple[float, float]]:
    """The cost of `calibrate`, and that of `settle` with both tables and a state file."""
    with tempfile.TemporaryDirectory() as name:
        write_log((folder := Path(name)) / "log.csv", rows)
        outputs = "--out", "pay.csv", "--reports", "why.csv", "--state", "state.json"
        return [
            measured(folder, "calibrate", "log.csv", "--out", "fitted.toml"),
            measured(folder, "settle", "log.csv", "--base-pay", "11", *outputs),
        ]


def run(quick: bool = False) -> list[tuple[str, str]]:
    large = 100_000 if quick else 1_000_000
    both(500)  # Compilation is not timed.
    costs = {rows: both(rows) for rows in (500, large // 10, large)}
    start, small, big = (sum(seconds for seconds, _ in each) for each in costs.values())
    return [
        *(
            (f"{command}, {rows:,} rows", f"{seconds:.1f} s, {megabytes:,.0f} MB")
            for rows in (large // 10, large)
            for command, (seconds, megabytes) in zip(
                ("calibrate", "settle"), costs[rows], strict=True
            )
        ),
        (f"both, {large:,} rows", f"{big:.1f} s, of which {start:.1f} s is start-up"),
        ("ten times the rows", f"{big / small:.1f} times the time"),
        ("ten times the rows, less start-up", f"{(big - start) / (small - start):.1f} times"),
    ]


if __name__ == "__main__":
    for row in run(quick="--quick" in sys.argv):
        print(*row, sep=": ")
