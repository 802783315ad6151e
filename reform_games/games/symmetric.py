"""A symmetric game, stored by how many opponents play each strategy."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from reform_games.arrays import Floats, Ints
from reform_games.errors import InputError
from reform_games.games import tables
from reform_games.games.normal_form import NormalFormGame

# Stands in for log 0: finite, so that a count of 0 times it is 0.
_LOG_ZERO = -1e200


def count_profiles(players: int, strategies: int) -> Ints:
    """Every way to spread the players over the strategies, from all on the first to all on the
    last."""
    rows = math.comb(players + strategies - 1, strategies - 1)
    tables.check_size(
        rows * strategies,
        f"a table of {players:,} players on {strategies} strategies",
        "use fewer players (a reduced game), or give the solvers any object with "
        "`strategies` and `deviation_payoffs`",
    )
    slots = players + strategies - 1
    bars = np.array(list(combinations(range(slots), strategies - 1)), dtype=np.int64)
    return np.diff(bars.reshape(rows, -1)[::-1], prepend=-1, append=slots) - 1


class SymmetricGame:
    """`payoffs[r, s]` is what strategy `s` earns when the opponents number `counts[r]`.

    The rows come in the order of `SymmetricGame.opponent_counts(players, len(strategies))`.
    `stderr`, for a game that was measured, has the same shape.
    """

    def __init__(
        self,
        strategies: Sequence[str],
        players: int,
        payoffs: ArrayLike,
        *,
        stderr: ArrayLike | None = None,
        title: str = "",
    ) -> None:
        self.strategies = tuple(map(str, strategies))
        if len(set(self.strategies)) < len(self.strategies):
            raise InputError("two strategies share a name; give each its own")
        self.players = players
        self.title = title
        self.counts = self.opponent_counts(players, len(self.strategies))
        self.payoffs = tables.finite_table(payoffs, "payoffs")
        if self.payoffs.shape != self.counts.shape:
            raise InputError(
                f"payoffs have shape {self.payoffs.shape}, not {self.counts.shape}; give a row "
                "for each count of the opponents and a column for each strategy"
            )
        self.stderr = tables.error_table(stderr, self.payoffs.shape)
        present, where = np.unique(self.counts, return_inverse=True)
        log_factorials = np.array([math.lgamma(count + 1) for count in present])
        self._log_ways = math.lgamma(players) - log_factorials[where].sum(axis=1)

    @staticmethod
    def opponent_counts(players: int, strategies: int) -> Ints:
        if players < 2 or strategies < 1:
            raise InputError("a symmetric game needs at least two players and one strategy")
        return count_profiles(players - 1, strategies)

    @classmethod
    def from_function(
        cls, strategies: Sequence[str], players: int, payoffs: Callable[[Ints], ArrayLike]
    ) -> Self:
        """`payoffs(counts)` gives each strategy's payoff against one count of the opponents."""
        counts = cls.opponent_counts(players, len(strategies))
        return cls(strategies, players, np.array([payoffs(row) for row in counts], dtype=object))

    @classmethod
    def from_matrix(cls, matrix: ArrayLike, strategies: Sequence[str] | None = None) -> Self:
        """The two-player game in which `i` earns `matrix[i][j]` against `j`."""
        table = tables.finite_table(matrix, "payoffs")
        if table.ndim != 2 or table.shape[0] != table.shape[1]:
            raise InputError(f"payoffs of shape {table.shape} are not a square matrix")
        return cls(tables.labels(strategies, len(table), "strategies"), 2, table.T)

    def deviation_payoffs(self, mixtures: ArrayLike) -> Floats:
        """Each strategy's payoff when every opponent draws from a mixture: (..., S) to (..., S)."""
        return self._weigh(mixtures, self.payoffs, power=1)

    def deviation_stderr(self, mixtures: ArrayLike) -> Floats:
        """The standard errors of `deviation_payoffs`, if the rows were measured independently."""
        stderr = np.zeros_like(self.payoffs) if self.stderr is None else self.stderr
        return np.sqrt(self._weigh(mixtures, stderr**2, power=2))

    def _weigh(self, mixtures: ArrayLike, table: Floats, power: int) -> Floats:
        shares = tables.as_mixtures(mixtures, len(self.strategies))
        rows = shares.reshape(-1, shares.shape[-1])
        logs = np.log(rows, out=np.full_like(rows, _LOG_ZERO), where=rows > 0)
        result = np.empty_like(rows)
        batch = max(1, tables.BATCH_CELLS // len(table))
        for first in range(0, len(rows), batch):
            weights = np.exp(logs[first : first + batch] @ self.counts.T + self._log_ways)
            weights /= weights.sum(axis=1, keepdims=True)
            result[first : first + batch] = weights**power @ table
        return result.reshape(shares.shape)

    def to_normal_form(self) -> NormalFormGame:
        size, players = len(self.strategies), self.players
        mend = "keep it as a SymmetricGame, or use fewer players"
        if players > tables.MAX_PLAYERS:
            raise InputError(f"a normal form holds at most {tables.MAX_PLAYERS} players; {mend}")
        tables.check_size(
            players * size**players,
            f"the normal form of {players:,} players with {size} strategies",
            mend,
        )
        row_of = {tuple(counts): row for row, counts in enumerate(self.counts.tolist())}
        others = (size,) * (players - 1)
        rows = [row_of[tuple(map(each.count, range(size)))] for each in np.ndindex(others)]

        def spread(table: Floats) -> Floats:
            own_last = table[rows].reshape(*others, size)
            return np.stack([np.moveaxis(own_last, -1, player) for player in range(players)])

        return NormalFormGame(
            spread(self.payoffs),
            strategies=[self.strategies] * players,
            title=self.title,
            stderr=None if self.stderr is None else spread(self.stderr),
        )

    def __repr__(self) -> str:
        return f"SymmetricGame({self.strategies}, players={self.players})"
