"""A study returns tables (lists of rows) and figures by name. This prints and saves them."""

import math

import pandas as pd
from matplotlib.figure import Figure

import reform_games as rg

_WIDEST_TABLE = 150


class Unavailable(Exception):  # noqa: N818
    """The study needs data that is not here."""


def text(value):
    """An estimate as its mean ± the half-width of its 95% interval. Exact values stand alone."""
    if isinstance(value, rg.Estimate):
        if value.half_width < 1e-9:
            return text(value.mean)
        places = max(math.ceil(math.log10(2 / value.half_width)), 0)
        return f"{round(value.mean, places) + 0.0:.{places}f} ± {value.half_width:.{places}f}"
    if isinstance(value, float):
        return f"{value + 0.0:.4g}"
    return "-" if value is None else str(value)


def publish(results, folder):
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    for name, result in results.items():
        if isinstance(result, Figure):
            if folder:
                result.savefig(folder / f"{name}.png", dpi=100, metadata={"Software": None})
            continue
        table = pd.DataFrame([{key: text(cell) for key, cell in row.items()} for row in result])
        _print(table)
        if folder:
            table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


def _print(table):
    lines = table.to_string(index=False)
    if lines.index("\n") > _WIDEST_TABLE:
        records = table.to_dict("records")
        lines = "\n\n".join("\n  ".join(f"{k}: {v}" for k, v in row.items()) for row in records)
    print(f"\n{lines}", flush=True)
