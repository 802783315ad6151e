"""Expected rewards under the group rules: exact, or given one round's other agents."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reform_games.arrays import Floats, Ints
from reform_games.engine import group_rules
from reform_games.engine.formula import Formula
from reform_games.engine.group_episodes import EMPTY, Batch, Groups, seat
from reform_games.engine.roles import Others, Role
from reform_games.errors import InputError
from reform_games.model.scenario import Scenario


class Company(NamedTuple):
    """By round: the roles seated with the deviator, their work, and every other group's roles."""

    role: Ints
    batch: Batch
    elsewhere: Ints


class GroupFormula(Formula):
    """Adds `sampled_rewards`, for where the formula does not apply."""

    def __init__(self, scenario: Scenario, crowd: Sequence[Role], probed: Sequence[Role]) -> None:
        super().__init__(scenario, crowd, probed)
        self.groups = Groups(scenario, crowd)

    def sampled_rewards(self, others: Others, rounds: int, rng: np.random.Generator) -> Floats:
        """The mean over independent rounds; the deviator's own draws are integrated out."""
        occupants = rng.permuted(np.c_[others.cast(rounds, rng), np.full(rounds, EMPTY)], axis=1)
        own_group = (occupants == EMPTY).argmax(axis=1) % self.scenario.crowd.tasks
        roles = seat(occupants, self.scenario.crowd.tasks)
        mates = roles[np.arange(rounds), own_group]
        roles[np.arange(rounds), own_group] = EMPTY
        return self._rewards_in(Company(mates, self.groups.work(mates, rng), roles), rng)

    @abstractmethod
    def _rewards_in(self, company: Company, rng: np.random.Generator) -> Floats: ...

    def _peers_in(self, company: Company) -> Floats:
        """By round, the chance that the peer plays each role."""
        present = company.batch.present[..., None]
        counts = ((company.role[..., None] == np.arange(len(self.on_time))) & present).sum(axis=1)
        return np.asarray(counts / np.maximum(present.sum(axis=1), 1))


class CorrelatedAgreement(GroupFormula):
    def applies(self, others: Others) -> bool:
        return self.scenario.mechanism.signs == "known" and super().applies(others)

    def report_values(self, others: Others) -> Floats:
        signs = group_rules.correlation_signs(self.scenario.crowd.joint)
        return self._correlation(self.peer_chances(others)) @ signs.T

    def _rewards_in(self, company: Company, rng: np.random.Generator) -> Floats:
        joints = [self.scenario.crowd.joint] * len(company.role)
        if self.scenario.mechanism.signs == "learned":
            counts = (
                self.groups.answer_counts(self.groups.work(r, rng)) for r in company.elsewhere
            )
            joints = [group_rules.pair_counts(each.reshape(-1, each.shape[-1])) for each in counts]
        signs = group_rules.correlation_signs(np.stack(joints))[:, None]
        values = self._correlation(self._peers_in(company)) @ signs.swapaxes(-2, -1)
        return self.scaled(self.weigh(values.mean(axis=0)))

    def _correlation(self, peers: Floats) -> Floats:
        by_chance = (
            self.signal_state.sum(axis=-1)[..., None] * (peers @ self.marginal)[..., None, None, :]
        )
        return np.asarray(self.joint_with(peers) - by_chance)


class DeterminantMutualInformation(GroupFormula):
    """A half of T tasks has the expected determinant T! / (T - C)! det J, for C answers."""

    def __init__(self, scenario: Scenario, crowd: Sequence[Role], probed: Sequence[Role]) -> None:
        super().__init__(scenario, crowd, probed)
        answers, half = len(scenario.crowd.answers), scenario.batch // 2
        orderings = math.perm(half, answers) * math.perm(scenario.batch - half, answers)
        scale = math.log(orderings) + 2 * _log_determinant(self.maps)[:, None]
        self._pay = np.exp(scale + 2 * _log_determinant(self.signal_report)[self.source])
        if not np.isfinite(self._pay).all():
            raise InputError("dmi's pay overflows; lower mechanism.batch")

    def rewards(self, others: Others) -> Floats:
        return np.asarray(self.peer_chances(others) @ self._pay.T * self.worth)

    def report_values(self, others: Others) -> Floats:
        """The pay is no sum over signals; any report that is worth something is a relabelling."""
        return np.broadcast_to(np.eye(self.maps.shape[-1]), self.signal_report[:, 0].shape)

    def _rewards_in(self, company: Company, rng: np.random.Generator) -> Floats:
        return np.asarray(self._pay @ self._peers_in(company).mean(axis=0) * self.worth)


class TruthSerum(GroupFormula):
    def applies(self, others: Others) -> bool:
        return False

    def report_values(self, others: Others) -> Floats:
        """Stands in for a closed form with the scores' mean over a group, which is 0."""
        return np.zeros((*others.weights.shape[:-2], *self.signal_report[:, 0].shape))

    def _rewards_in(self, company: Company, rng: np.random.Generator) -> Floats:
        batch, logs = company.batch, group_rules.log_predictions(self.scenario)
        answers, shared = np.arange(logs.shape[-1]), len(logs) - 2
        size = batch.present.sum(axis=1)[:, None, None] + 1
        mates_log = (logs[batch.source, batch.signal[..., 0]] * batch.present[..., None]).sum(
            axis=1
        )
        # By (round, own report, answer). The score is affine in the deviator's own prediction.
        shares = (self.groups.answer_counts(batch) + np.eye(len(answers))) / size
        base = group_rules.truth_serum(shares, answers, 0 * shares, mates_log[:, None] / size)
        slope = shares - np.eye(len(answers)) / size
        seen = self.signals[:, batch.state[:, 0]]
        seen[shared] = batch.shared == answers
        seen *= size[:, 0] > 1
        values = seen.swapaxes(1, 2) @ base + np.einsum(
            "crs,ryz,csz->csy", seen, slope, logs, optimize=True
        )
        return self.scaled(self.weigh(values / len(size)))


def _log_determinant(matrices: Floats) -> Floats:
    full_rank = np.linalg.matrix_rank(matrices) == matrices.shape[-1]
    return np.where(full_rank, np.linalg.slogdet(matrices).logabsdet, -np.inf)


GROUP_FORMULAS: dict[str, type[GroupFormula]] = {
    "correlated_agreement": CorrelatedAgreement,
    "dmi": DeterminantMutualInformation,
    "bts": TruthSerum,
}
