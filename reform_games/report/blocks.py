"""A report as blocks of plain text, which the terminal and the HTML page both lay out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Tone = Literal["good", "bad", "unsure", "plain"]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    """`lead` comes first and stands out, in the colour of its `tone`."""

    text: str
    lead: str = ""
    tone: Tone = "plain"


@dataclass(frozen=True)
class Table:
    """The first `labels` columns hold words and the rest numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    labels: int = 1


@dataclass(frozen=True)
class Picture:
    """Drawn only for a page; a terminal leaves it out."""

    draw: Callable[[], "Figure"]
    caption: str


Block = Heading | Paragraph | Table | Picture
