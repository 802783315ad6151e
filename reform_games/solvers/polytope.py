"""Every vertex of a polytope, by pivoting in whole numbers."""

import math
from collections.abc import Sequence
from fractions import Fraction

from reform_games.errors import InputError

# In table entries rewritten, weighted by their length: some seconds of work.
MAX_WORK = 30_000_000

Table = list[list[int]]


class TooLargeError(InputError):
    """The search would take too long."""


def vertices(matrix: Sequence[Sequence[Fraction]]) -> dict[int, list[int]]:
    """The vertices of {x >= 0, matrix x <= 1} but the origin, for a positive matrix.

    Each is given up to scale. Its key has bit `j` set if `x[j]` is 0, and bit `len(x) + i` if
    row `i` is tight. Breaking ties lexicographically reaches every vertex of a degenerate
    polytope through few of its bases.
    """
    height, width = len(matrix), len(matrix[0])
    everything = (1 << height + width) - 1
    found: dict[int, list[int]] = {}
    origin = (1 << width) - 1
    seen = {origin}
    start = [_whole([*row, Fraction(1)]) for row in matrix]
    # Each entry is a table, its determinant, its basic and free variables, and a pivot to make.
    stack = [(start, 1, list(range(width, width + height)), list(range(width)), -1, -1)]
    work = 0.0
    while stack:
        table, determinant, basic, free, row, column = stack.pop()
        if row >= 0:
            table, determinant = _pivot(table, determinant, row, column), table[row][column]
            basic, free = basic.copy(), free.copy()
            basic[row], free[column] = free[column], basic[row]
        work += (height + 2) * (width + 2) * (1 + (determinant.bit_length() / 400) ** 1.6)
        if work > MAX_WORK:
            raise TooLargeError("the game has too many vertices to enumerate")
        point, labels = [0] * (width + height), everything
        for variable, entries in zip(basic, table, strict=True):
            if entries[-1]:
                point[variable] = entries[-1]
                labels ^= 1 << variable
        found[labels] = point[:width]
        basis = sum(1 << variable for variable in free)
        for column in range(width):
            row = _leaving_row(table, column, basic, free)
            neighbour = basis ^ (1 << free[column]) ^ (1 << basic[row])
            if neighbour not in seen:
                seen.add(neighbour)
                stack.append((table, determinant, basic, free, row, column))
    del found[origin]
    return found


def _whole(row: list[Fraction]) -> list[int]:
    multiple = math.lcm(*(entry.denominator for entry in row))
    return [int(entry * multiple) for entry in row]


def _pivot(table: Table, determinant: int, row: int, column: int) -> Table:
    """Swap a basic variable for a free one. Every division is exact (Bareiss)."""
    pivot_row = table[row]
    pivot = pivot_row[column]
    result = []
    for entries in table:
        if entries is pivot_row:
            changed = entries.copy()
            changed[column] = determinant
        else:
            factor = entries[column]
            changed = [
                (entry * pivot - factor * other) // determinant
                for entry, other in zip(entries, pivot_row, strict=True)
            ]
            changed[column] = -factor
        result.append(changed)
    return result


def _leaving_row(table: Table, column: int, basic: list[int], free: list[int]) -> int:
    """The row whose variable first falls to 0 as the column's rises."""
    best, best_value, best_rate = -1, 1, 0
    for row, entries in enumerate(table):
        if (rate := entries[column]) > 0:
            lead = best_value * rate - entries[-1] * best_rate
            if lead > 0 or (lead == 0 and _wins_tie(table, row, best, column, basic, free)):
                best, best_value, best_rate = row, entries[-1], rate
    return best


def _wins_tie(
    table: Table, row: int, rival: int, column: int, basic: list[int], free: list[int]
) -> bool:
    """Whether `row` leaves first once constraint `i` is loosened by epsilon ** (i + 1)."""
    for slack in range(len(free), len(free) + len(basic)):
        if slack in (basic[row], basic[rival]):
            return slack == basic[rival]
        if slack in free:
            at = free.index(slack)
            lead = table[rival][at] * table[row][column] - table[row][at] * table[rival][column]
            if lead:
                return lead > 0
    raise AssertionError("the rows of a basis are independent")
