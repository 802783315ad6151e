"""How the package speaks up about its input."""

import difflib
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input or usage. The message names the place, the cause and the mend."""


class Notice(UserWarning):
    """Something was assumed, merged or left out, and the user should know."""


def notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=2)


def suggest(name: str, known: Iterable[str]) -> str:
    """The mend for an unknown name: the nearest known one, or else the choices."""
    choices = list(known)
    if nearest := difflib.get_close_matches(name.lower(), choices, n=1):
        return f"did you mean {nearest[0]!r}?"
    more = ", ..." if len(choices) > 20 else ""
    return f"choose from {', '.join(choices[:20])}{more}"
