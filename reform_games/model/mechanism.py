"""The `[mechanism]` table: how reports are paid."""

from collections.abc import Collection
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from reform_games.errors import suggest
from reform_games.model.plugins import DECAYS, GROUP_RULES, REPUTATIONS, RULES
from reform_games.model.table import Count, Distribution, NonNegative, Positive, Probability, Table

MAX_PAIRINGS = 1_000
MAX_BATCH = 1_000


def _registered(name: str, known: Collection[str]) -> str:
    if name not in known:
        raise ValueError(
            f"{name!r} is not built in or loaded with --plugin; {suggest(name, known)}"
        )
    return name


class Decay(Table):
    """The factor beta(t) on a reward."""

    kind: str = "exponential"
    rate: NonNegative = 0.0

    @field_validator("kind")
    @classmethod
    def _check_kind(cls, kind: str) -> str:
        return _registered(kind, DECAYS)


class Mechanism(Table):
    """In the paper's symbols, `chances` is k, `memory` is lambda and `peers` is w."""

    rule: str = "rptsc"
    alpha: Positive = 11.0
    chances: Annotated[Count, Field(ge=1, le=MAX_PAIRINGS)] = 2
    reputation: str = "term"
    memory: Probability = 0.9
    decay: Decay = Decay()
    gold_rate: Probability = 0.0
    peers: Annotated[Count, Field(ge=1, le=MAX_PAIRINGS)] = 1
    public: Distribution | None = None
    signs: Literal["known", "learned"] = "known"
    batch: Annotated[Count, Field(ge=1, le=MAX_BATCH)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _one_chance_for_group_rules(cls, data: object) -> object:
        if isinstance(data, dict) and data.get("rule") in GROUP_RULES:
            return {"chances": 1, **data}
        return data

    @field_validator("rule")
    @classmethod
    def _check_rule(cls, rule: str) -> str:
        return _registered(rule, [*RULES, *GROUP_RULES])

    @field_validator("reputation")
    @classmethod
    def _check_reputation(cls, reputation: str) -> str:
        return _registered(reputation, REPUTATIONS)

    @model_validator(mode="after")
    def _check_pairings(self) -> Self:
        for key, plain in (("chances", 1), ("peers", 1), ("gold_rate", 0)):
            if not self.pays_per_pairing and getattr(self, key) != plain:
                raise ValueError(
                    f"{self.rule} does not pay per pairing, so it cannot have {key} = "
                    f"{getattr(self, key)}; set mechanism.{key}={plain}"
                )
        return self

    @property
    def pays_per_pairing(self) -> bool:
        return self.rule not in GROUP_RULES
