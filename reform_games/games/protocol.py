"""All that a solver needs to know of a symmetric game."""

from collections.abc import Sequence
from typing import Protocol

from reform_games.arrays import Floats


class PopulationGame(Protocol):
    """One population of like players: a table, a fitted model or a closed form."""

    @property
    def strategies(self) -> Sequence[str]: ...

    def deviation_payoffs(self, mixtures: Floats, /) -> Floats:
        """Each strategy's payoff when all others draw from a mixture: (..., S) to (..., S).

        Solvers ask about many mixtures at once, and only about points of the simplex.
        """
        ...
