"""Results as pandas tables."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from reform_games.model.estimate import Estimate

if TYPE_CHECKING:
    import pandas as pd


def frame(rows: Iterable[Mapping[str, Any]]) -> "pd.DataFrame":
    """A tidy table. An estimate `x` becomes the columns x, x_stderr, x_low and x_high."""
    import pandas as pd

    return pd.DataFrame([_flat(row) for row in rows])


def _flat(row: Mapping[str, Any]) -> dict[str, Any]:
    cells = {}
    for name, value in row.items():
        if isinstance(value, Estimate):
            parts = asdict(value)
            cells[name] = parts.pop("mean")
            cells |= {f"{name}_{part}": number for part, number in parts.items()}
        else:
            cells[name] = value
    return cells
