"""Every vertex of a polytope, by pivoting in whole numbers."""

import math

from reform_games.errors import InputError

# In table entries rewritten, weighted by their length: about half a minute.
MAX_WORK = 30_000_000

Table = list[list[int]]


class TooLargeError(InputError):
    """The method would take too long on this game."""

    def __init__(self, cause: str = "the game is too large to enumerate") -> None:
        super().__init__(cause)


def most_vertices(dimension: int, constraints: int) -> int:
    """McMullen's bound, for that many constraints besides x >= 0."""
    low, high = dimension // 2, (dimension + 1) // 2
    return math.comb(constraints + low, low) + math.comb(constraints + high - 1, high - 1)


def vertices(start: Table) -> dict[int, list[int]]:
    """The vertices of {x >= 0, M x <= b} but the origin, from the positive rows [M, b].

    Each is given up to scale. Its key has bit `j` set if `x[j]` is 0, and bit `len(x) + i` if
    row `i` is tight. Breaking ties lexicographically reaches every vertex of a degenerate
    polytope through few of its bases.
    """
    height, width = len(start), len(start[0]) - 1
    # Typical polytopes have a third of the most vertices, and use half the variables at each.
    bits = max(map(max, start)).bit_length() * min(height, width) // 2
    if most_vertices(width, height) > 2 * MAX_WORK / _pivot_work(start, bits):
        raise TooLargeError
    everything = (1 << height + width) - 1
    found: dict[int, list[int]] = {}
    origin = (1 << width) - 1
    # For each basis met, the variables whose edge was already walked from its other end.
    walked = {origin: 0}
    # Each entry is a table, its determinant, its basic and free variables, and a pivot to make.
    stack = [(start, 1, list(range(width, width + height)), list(range(width)), -1, -1)]
    work = 0.0
    while stack:
        table, determinant, basic, free, row, column = stack.pop()
        if row >= 0:
            table, determinant = _pivot(table, determinant, row, column), table[row][column]
            basic, free = basic.copy(), free.copy()
            basic[row], free[column] = free[column], basic[row]
        work += _pivot_work(table, determinant.bit_length())
        if work > MAX_WORK:
            raise TooLargeError
        point, labels = [0] * (width + height), everything
        for variable, entries in zip(basic, table, strict=True):
            if entries[-1]:
                point[variable] = entries[-1]
                labels ^= 1 << variable
        found[labels] = point[:width]
        basis = sum(1 << variable for variable in free)
        for column in range(width):
            if walked[basis] >> free[column] & 1:
                continue
            row = _leaving_row(table, column, basic, free)
            neighbour = basis ^ (1 << free[column]) ^ (1 << basic[row])
            if neighbour not in walked:
                stack.append((table, determinant, basic, free, row, column))
            walked[neighbour] = walked.get(neighbour, 0) | 1 << basic[row]
    del found[origin]
    return found


def crossing(table: Table) -> tuple[list[int], int] | None:
    """The one x with M x = b for square M, as numerators and a positive denominator."""
    determinant, rows = 1, list[int]()
    for column in range(len(table)):
        row = next((r for r in range(len(table)) if table[r][column] and r not in rows), None)
        if row is None:
            return None
        table, determinant = _pivot(table, determinant, row, column), table[row][column]
        rows.append(row)
    sign = 1 if determinant > 0 else -1
    return [sign * table[row][-1] for row in rows], sign * determinant


def _pivot_work(table: Table, bits: int) -> float:
    return (len(table) + 2) * (len(table[0]) + 1) * (1 + math.pow(bits / 400, 1.6))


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
