"""Rules that pay for a batch of tasks or a whole group at once, in units of alpha."""

import numpy as np
from scipy.special import xlogy

from reform_games.arrays import Floats, Ints
from reform_games.engine.roles import signal_table
from reform_games.model.scenario import Scenario

# The least chance that an agent predicts for any answer, so that a logarithm stays finite.
LEAST_PREDICTION = 1e-6


def correlation_signs(joint: Floats) -> Floats:
    """1 where two peers' answers occur together more often than by chance, else 0.

    `joint` may be counts, and may have leading axes.
    """
    total = joint.sum(axis=(-2, -1), keepdims=True)
    by_chance = joint.sum(axis=-1, keepdims=True) * joint.sum(axis=-2, keepdims=True)
    return np.asarray(joint * total > by_chance * (1 + 1e-12), dtype=float)


def pair_counts(counts: Floats) -> Floats:
    """Ordered pairs of peers by their answers, from counts by (..., task, answer)."""
    selves = counts.sum(axis=-2)[..., None] * np.eye(counts.shape[-1])
    return np.asarray(counts.swapaxes(-2, -1) @ counts - selves)


def correlated_agreement(own: Ints, peer: Ints, signs: Floats, table: Ints) -> Floats:
    """Mean pay a task, for answers by (pair, task). Pair i is scored by `signs[table[i]]`."""
    table = table[:, None]
    elsewhere = signs[table, np.roll(own, 1, axis=1), np.roll(peer, 2, axis=1)]
    return np.asarray((signs[table, own, peer] - elsewhere).mean(axis=1))


def determinant_mutual_information(own: Ints, peer: Ints, answers: int) -> Floats:
    """The product of the determinants of joint counts on two halves, by (pair, task)."""
    pairs, tasks = own.shape
    counts = np.zeros((pairs, 2, answers, answers))
    half = (np.arange(tasks) >= tasks // 2).astype(int)
    np.add.at(counts, (np.arange(pairs)[:, None], half, own, peer), 1)
    return np.asarray(np.rint(np.linalg.det(counts)).prod(axis=1))


def log_predictions(scenario: Scenario) -> Floats:
    """What an agent who expects an honest crowd predicts of a peer, by source and signal."""
    crowd = scenario.crowd
    joint = (signal_table(scenario).transpose(0, 2, 1) * crowd.state_prior) @ crowd.mean_confusion
    chance = joint.sum(axis=-1, keepdims=True)
    predicted = np.maximum(joint / np.where(chance > 0, chance, 1), LEAST_PREDICTION)
    return np.asarray(np.log(predicted / predicted.sum(axis=-1, keepdims=True)))


def truth_serum(shares: Floats, answer: Ints, own_log: Floats, mean_log: Floats) -> Floats:
    """Information score plus prediction score.

    The last axes go by answer: its `shares` in the group, and the log of its predicted chance, as
    the agent's own and as the group's mean. The group includes the agent.
    """
    chosen = np.arange(shares.shape[-1]) == answer[..., None]
    information = xlogy(chosen, shares) - chosen * mean_log
    return np.asarray((information + shares * own_log - xlogy(shares, shares)).sum(axis=-1))
