"""Honest work against rival strategies, each a lone deviator in the trustworthy crowd."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reform_games.arrays import Floats
from reform_games.empirical.opponents import mixture_of
from reform_games.empirical.simulator import Simulator
from reform_games.empirical.trial import Matchup, Trial, tied
from reform_games.model.strategy import TRUSTWORTHY, Strategy

NicVerdict = Literal["strict", "weak", "violated", "undecided"]

_FINALISTS = 6
_OUTCLASSED = 0.01


@dataclass
class Rival:
    """`gain` is the latest mean gain over honest work; `sign` is None until that is proved."""

    strategy: Strategy
    gain: float = 0.0
    sign: int | None = None


class Contest:
    """Looks at the rivals still in doubt with ever more samples, until one gains or none can.

    Each look takes fresh samples and an equal part of `risk`, shared among the rivals in it. A
    rival's part is halved between its two bounds, since at a tie either would mislead.
    """

    def __init__(self, simulator: Simulator, kind: int | None, risk: float) -> None:
        self._simulator, self._kind, self._risk = simulator, kind, risk
        self.rivals: list[Rival] = []
        self.exact, self.samples = True, 0

    def trial(self, strategies: Sequence[Strategy], purpose: str) -> Trial:
        """Honest work comes first, so the trial's `gains` are over it."""
        scenario = self._simulator.scenario
        honest = scenario.strategy(TRUSTWORTHY)
        matchup = Matchup(self._simulator, [honest], [honest, *strategies], self._kind)
        return Trial(matchup, mixture_of(scenario, [1.0]), purpose)

    def decide(self, more: Callable[[list[Rival]], list[Strategy]] = lambda _: []) -> NicVerdict:
        """After each look, `more` may suggest further rivals."""
        looks = self._simulator.looks()
        for look, count in enumerate(looks, 1):
            doubtful = [rival for rival in self.rivals if rival.sign is None]
            if not doubtful or self.verdict == "violated":
                break
            trial = self.trial([r.strategy for r in doubtful], f"Trying deviations, look {look}")
            gains = trial.extend(count).gains[:, 1:]
            low, high = trial.bounds(gains, self._risk / 2 / len(looks) / len(doubtful))
            for index, rival in enumerate(doubtful):
                rival.gain = gains[:, index].mean()
                if low[index] > 0 or high[index] < 0 or trial.exact:
                    rival.sign = int(np.sign(rival.gain))
            self.exact, self.samples = self.exact and trial.exact, count
            # These combine changes that gain, so they rank first until they are looked at.
            self.rivals += [Rival(strategy, np.inf) for strategy in more(doubtful)]
        return self.verdict

    @property
    def verdict(self) -> NicVerdict:
        signs = {rival.sign for rival in self.rivals}
        if 1 in signs:
            return "violated"
        return "undecided" if None in signs else "weak" if 0 in signs else "strict"

    def best(self, rivals: Sequence[Rival]) -> Rival:
        """The rival that seems to gain most. Measure it afresh: it was picked for its luck too."""
        finalists = sorted(rivals, key=lambda rival: -rival.gain)[:_FINALISTS]
        trial = self.trial([rival.strategy for rival in finalists], "Ranking deviations")

        def shortfalls(trial: Trial) -> Floats:
            """From the leader, of those who may yet lead."""
            behind = (
                trial.gains[:, 1:] - trial.gains[:, [1 + trial.gains.mean(axis=0)[1:].argmax()]]
            )
            return behind[:, trial.bounds(behind, _OUTCLASSED)[1] >= 0]

        trial.sharpen(shortfalls)
        gains = trial.gains.mean(axis=0)[1:]
        return finalists[int(np.argmax(tied(gains - gains.max(), abs(gains.max())) == 0))]
