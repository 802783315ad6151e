import numpy as np
import pandas as pd
import pytest

from reform_games.logs import calibrate

PRIOR = [0.4, 0.35, 0.25]
CONFUSION = 0.8 * np.eye(3) + 0.2 / 3


def test_planted_strategies_are_recognised(draw_log):
    rng = np.random.default_rng(1)
    log = draw_log(PRIOR, CONFUSION, tasks=200, workers=12)
    labels = log["label"].to_numpy().reshape(200, 12).copy()
    labels[:, 0] = rng.choice(3, 200, p=PRIOR)
    labels[:, 1] = 2
    labels[:, 2] = (labels[:, 2] + 1) % 3
    labels[:, 3] = np.where(rng.random(200) < 0.5, labels[:, 3], rng.choice(3, 200, p=PRIOR))
    log = log.assign(label=labels.ravel())[(log["worker"] != 4) | (log["task"] < 3)]
    table = calibrate(log).workers.to_frame().set_index("worker")
    # Worker 3 guesses half the time, which is none of the other strategies.
    assert table.loc["3", "looks_like"] in ("undecided", "trustworthy")
    assert table.loc[list("01245"), "looks_like"].tolist() == [
        "random",
        "single_report",
        "misreport",
        "undecided",
        "trustworthy",
    ]
    assert table.loc["1", "favourite"] == "2"
    assert table.loc["1", "bias_low"] > 0.5


def test_honest_workers_are_seldom_misnamed_and_intervals_cover(draw_log):
    log = draw_log(PRIOR, CONFUSION, tasks=2000, workers=5)
    seconds = np.random.default_rng(2).lognormal(np.log(10), 0.5, len(log))
    log = log.assign(worker=log["worker"] + 5 * (log["task"] // 10), seconds=seconds)
    table = calibrate(log).workers.to_frame()
    assert (~table["looks_like"].isin(["trustworthy", "undecided"])).mean() < 0.015
    for name, true in (("agreement", (CONFUSION[0] ** 2).sum()), ("bias", 0), ("seconds", 10)):
        assert ((table[f"{name}_low"] <= true) & (true <= table[f"{name}_high"])).mean() > 0.93


def test_figures_worked_by_hand():
    log = pd.DataFrame(
        {
            "task": [1, 1, 1, 2, 2],
            "worker": list("abcab"),
            "label": list("xxyxy"),
            "seconds": [2, 1, None, 8, 1],
        }
    )
    a, _, c = calibrate(log).workers
    assert (a.worker, a.reports, a.favourite) == ("a", 2, "x")
    assert (a.agreement.mean, a.bias.mean, a.seconds.mean) == pytest.approx((0.25, 0.75, 4))
    assert c.seconds is None
