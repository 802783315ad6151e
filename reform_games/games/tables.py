"""Checks shared by the games that are stored as tables."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reform_games.arrays import Floats
from reform_games.errors import InputError

MAX_PAYOFFS = 2_000_000
MAX_PLAYERS = 30
MAX_MAGNITUDE = 1e300
# Floats in one temporary array, when many mixtures are weighed at once.
BATCH_CELLS = 2_000_000


def check_size(payoffs: int, what: str, alternative: str) -> None:
    if payoffs > MAX_PAYOFFS:
        raise InputError(
            f"{what} needs {Decimal(payoffs):.3g} payoffs, over the limit of {MAX_PAYOFFS:,}; "
            f"{alternative}"
        )


def as_fraction(number: Any) -> Fraction:
    """A float is taken as the decimal it prints as, so that 0.1 + 0.2 ties with 0.3."""
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    return Fraction(number if isinstance(number, Decimal) else repr(float(number)))


def finite_table(values: ArrayLike, what: str) -> Floats:
    """A read-only copy as floats."""
    try:
        table = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be numbers, in rows of equal length") from None
    if not (np.abs(table) <= MAX_MAGNITUDE).all():
        raise InputError(f"{what} must be finite, and at most {MAX_MAGNITUDE:g} in size")
    table.flags.writeable = False
    return table


def error_table(stderr: ArrayLike | None, shape: tuple[int, ...]) -> Floats | None:
    if stderr is None:
        return None
    table = finite_table(stderr, "standard errors")
    if table.shape != shape or (table < 0).any():
        raise InputError(f"standard errors must be 0 or more, with the payoffs' shape {shape}")
    return table


def labels(names: Iterable[str] | None, count: int, what: str) -> tuple[str, ...]:
    """The given names, or else numbers from 1."""
    given = tuple(map(str, range(1, count + 1) if names is None else names))
    if len(given) != count:
        raise InputError(f"{len(given)} names for {count} {what}; give one name each")
    return given


def as_mixtures(mixtures: ArrayLike, width: int) -> Floats:
    shares = np.asarray(mixtures, dtype=float)
    if shares.shape[-1:] != (width,):
        raise InputError(f"a mixture needs {width} shares, one a strategy; got {shares.shape}")
    return shares
