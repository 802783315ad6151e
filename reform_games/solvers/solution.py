"""The equilibria of a game as a user receives them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Equilibrium:
    """`profile` has a mixture for each player, and `exact` the same as fractions where known.

    `regret` is the most that one player gains by deviating. Equilibria with the same `component`
    are extreme points of one connected set.
    """

    profile: tuple[tuple[float, ...], ...]
    regret: float
    payoffs: tuple[float, ...]
    component: int
    exact: tuple[tuple[str, ...], ...] | None


@dataclass(frozen=True)
class GameSolution:
    """`complete` is True only if it is proved that no extreme equilibrium is missing.

    `note` says what the list covers. A symmetric game has the one player "everyone".
    """

    title: str
    players: tuple[str, ...]
    strategies: tuple[tuple[str, ...], ...]
    equilibria: tuple[Equilibrium, ...]
    complete: bool
    method: str
    note: str
    seed: int

    def to_frame(self) -> "pd.DataFrame":
        """A row for each equilibrium, and a column of shares for each player's strategy."""
        import pandas as pd

        shares = [
            f"{player}: {name}"
            for player, names in zip(self.players, self.strategies, strict=True)
            for name in names
        ]
        rows = [
            [each.component, *(share for mixture in each.profile for share in mixture), each.regret]
            for each in self.equilibria
        ]
        return pd.DataFrame(rows, columns=["component", *shares, "regret"])
