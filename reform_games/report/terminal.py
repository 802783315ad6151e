"""Blocks on a terminal. Nothing in them is read as markup."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from reform_games.report.blocks import Block, Heading, Paragraph, Picture, Table
from reform_games.report.words import printable

WIDTH = 100
_STYLES = {"good": "bold green", "bad": "bold red", "unsure": "bold yellow", "plain": "bold"}


def show(blocks: Iterable[Block], console: Console | None = None) -> None:
    console = console or Console()
    width = min(console.width, WIDTH) if console.is_terminal else WIDTH
    previous: Block | None = None
    for block in blocks:
        if isinstance(block, Picture):
            continue
        if previous and not isinstance(previous, Heading):
            console.print()
        match block:
            case Heading():
                _print_wrapped(console, Text(printable(block.text), "bold underline"), width)
            case Paragraph():
                lead = (f"{printable(block.lead)} " if block.lead else "", _STYLES[block.tone])
                _print_wrapped(console, Text.assemble(lead, printable(block.text)), width)
            case Table():
                _print_table(console, block, width)
        previous = block


def _print_wrapped(console: Console, text: Text, width: int) -> None:
    for line in text.wrap(console, width):
        line.rstrip()
        console.print(line, soft_wrap=True)


def _print_table(console: Console, table: Table, width: int) -> None:
    """Words wrap to fit the width. Numbers never do: a wide table runs over instead."""
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    rows = [[Text(printable(cell)) for cell in row] for row in (table.header, *table.rows)]
    needed = 0
    for index, column in enumerate(zip(*rows, strict=True)):
        words = index < table.labels
        pieces = [piece for cell in column[: None if words else 1] for piece in cell.split(" ")]
        least = max(piece.cell_len for piece in (*pieces, *(() if words else column[1:])))
        grid.add_column(column[0], justify="left" if words else "right", min_width=least)
        needed += least + 2
    for row in rows[1:]:
        grid.add_row(*row)
    if table.title:
        _print_wrapped(console, Text(printable(table.title), "bold"), width)
    options = console.options.update(width=max(width, needed))
    for segments in console.render_lines(grid, options, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        console.print(line, soft_wrap=True)
    if table.note:
        _print_wrapped(console, Text(printable(table.note), "dim"), width)
