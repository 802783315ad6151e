"""Deciding which column is which, or saying what to type when that cannot be told."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from reform_games.errors import InputError, notify, suggest
from reform_games.logs.cells import TEXT, header_key, is_free_text
from reform_games.logs.fields import Field, form_fields, inputs_as_task
from reform_games.logs.header import find_header, first_full_row, usual_width
from reform_games.logs.platforms import MECHANICAL_TURK, PLAIN, TOLOKA, Platform, recognise
from reform_games.logs.sheet import Row, Sheet

REQUIRED = ("task", "worker", "label")
ROLES = (*REQUIRED, "seconds", "round", "gold", "started", "finished", "status")

# For each role a column's name, its number from 1, or "" to go without.
Columns = Mapping[str, str | int]


@dataclass(frozen=True)
class Layout:
    """Where a sheet's data starts, and the field that plays each role."""

    platform: Platform
    header: Row
    start: int
    fields: dict[str, Field]


def check_roles(columns: Columns | None) -> dict[str, str]:
    if not isinstance(columns, Mapping | None):
        raise InputError('columns must map roles to names, such as {"task": "HITId"}')
    for role in columns or {}:
        if role not in ROLES:
            raise InputError(f"--columns: unknown role {role!r}; {suggest(str(role), ROLES)}")
    return {role: str(name).strip() for role, name in (columns or {}).items()}


def is_header(asked: Mapping[str, str], row: Row) -> bool:
    """Whether a row has the names asked for, or the usual ones."""
    keys = {header_key(cell[:200]) for cell in row} - {""}
    if len(keys) < 2:
        return False
    named = {role: header_key(name) for role, name in asked.items() if not name.isdecimal()}
    found = sum(bool(keys & {named.get(role), *PLAIN.names[role].split()}) for role in REQUIRED)
    return (found >= 2 and len(keys) >= 3) or recognise(keys) is not PLAIN


def find_layout(sheet: Sheet, asked: dict[str, str]) -> Layout:
    header, start = _find_start(sheet, asked)
    names = [name.strip("\ufeff \t\xa0") for name in header] or [""] * usual_width(sheet.head)[0]
    body = [[*row, *[""] * len(names)][: len(names)] for row in sheet.head[start:] if any(row)]
    if not body:
        raise InputError(f"{sheet.source}: has no reports; give a row for each worker's answer")
    columns = [Field(name or f"column {at + 1}", (at,)) for at, name in enumerate(names)]
    platform = recognise(column.key for column in columns)
    chooser = _Chooser(sheet.source, platform, columns, pd.DataFrame(body, dtype=TEXT), asked)
    return Layout(platform, header, start, chooser.choose())


def _find_start(sheet: Sheet, asked: dict[str, str]) -> tuple[Row, int]:
    """The header, empty if there is none, and the first row of data."""
    at = 0 if sheet.named else find_header(sheet.head, lambda row: is_header(asked, row))
    if at is not None:
        return sheet.head[at], at + 1
    at = first_full_row(sheet.head)
    first, *rest = sheet.head[at:] or [[]]
    # Tasks, workers and answers recur down their columns; the names of columns do not.
    if not any(a == b != "" for row in rest for a, b in zip(first, row, strict=False)):
        if all(asked.get(role, "").isdecimal() for role in REQUIRED):
            notify(f"{sheet.source}: took row {at + 1} for a header, as nothing in it recurs")
        return first, at + 1
    if not all(asked.get(role, "").isdecimal() for role in REQUIRED):
        listed = ", ".join(f"{n} ({cell[:20]!r})" for n, cell in enumerate(first[:12], 1))
        raise InputError(
            f"{sheet.source}: has no header, and its columns are {listed}; say which is which "
            "by number, such as --columns task=1,worker=2,label=3"
        )
    return [], at


@dataclass
class _Chooser:
    source: str
    platform: Platform
    columns: list[Field]
    sample: pd.DataFrame
    asked: dict[str, str]

    def choose(self) -> dict[str, Field]:
        chosen = {role: self._named(role, name) for role, name in self.asked.items() if name}
        for role in dict.fromkeys([*ROLES, *self.platform.names]):
            if role in self.asked and (role in chosen or role not in REQUIRED):
                continue
            if role in REQUIRED:
                chosen[role] = self._required(role, chosen)
            elif found := self._optional(role, chosen):
                chosen[role] = found
        if len({chosen[role].name + str(chosen[role].places) for role in REQUIRED}) < 3:
            raise InputError("--columns: task, worker and label must be three different columns")
        return {role: chosen[role] for role in dict.fromkeys([*ROLES, *chosen]) if role in chosen}

    def _named(self, role: str, name: str) -> Field:
        fields = self.columns + [each for each in self._questions() if each not in self.columns]
        found = [each for each in fields if each.name == name]
        found = found or [each for each in fields if each.key == header_key(name) != ""]
        if len(found) > 1:
            raise self._ambiguity(role, found)
        if found:
            return found[0]
        if name.isdecimal() and len(name) < 10 and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        known = [_printable(each.name) for each in fields]
        mend = f"it has {len(self.columns)}" if name.isdecimal() else suggest(name, known)
        raise InputError(f"{self.source}: has no column {name!r} for the {role}; {mend}")

    def _usual(self, role: str, chosen: dict[str, Field]) -> list[Field]:
        """The unclaimed columns with one of the role's usual names, the likeliest first."""
        own = self.platform.names.get(role) or (PLAIN.names[role] if role == "round" else "")
        free = [each for each in self.columns if each not in chosen.values()]
        return [each for key in own.split() for each in free if each.key == key]

    def _required(self, role: str, chosen: dict[str, Field]) -> Field:
        found = self._usual(role, chosen)
        if role == "label":
            found = self._labels(found, chosen)
        elif role == "task" and self.platform is TOLOKA and not (found and self._filled(found[0])):
            found = inputs_as_task(self.columns)
        elif exact := [each for each in found if each.key == role]:
            found = exact
        elif len({tuple(pd.factorize(each.read(self.sample))[0]) for each in found}) == 1:
            found = found[:1]  # an id and a name for the same thing
        if len(found) > 1:
            raise self._ambiguity(role, found)
        if not found:
            free = [_printable(each.name) for each in self.columns if each not in chosen.values()]
            raise InputError(
                f"{self.source}: no column is named like the {role} (a log has a row for each "
                f"task, worker and label); name it with --columns {role}=NAME"
                + (f", from {', '.join(free[:30])}" if free else "")
            )
        return found[0]

    def _optional(self, role: str, chosen: dict[str, Field]) -> Field | None:
        found = self._usual(role, chosen)
        if role == "gold" and self.platform.gold:
            key = header_key(re.sub(*self.platform.gold, chosen["label"].name))
            found = [each for each in self.columns if each.key == key and each != chosen["label"]]
        if role == "seconds":
            # A bare "time" is as often the time of day.
            found = [each for each in found if each.key != "time" or self._is_short_number(each)]
        if role == "finished" and self.platform is PLAIN:
            found += [
                each for each in self.columns if each.key == "time" and each not in chosen.values()
            ]
        if len(found) > 1 and role in ("seconds", "round", "gold"):
            notify(
                f"{self.source}: took {found[0].name!r} for {role}, not {found[1].name!r}; "
                f"change that with {self._option(role, found[1])}"
            )
        return found[0] if found else None

    def _questions(self) -> list[Field]:
        """The fields that the platform fills with workers' answers."""
        platform = self.platform
        own = " ".join([platform.own, *platform.names.values()]).split()
        found = [
            each
            for each in self.columns
            if platform.answers and re.match(platform.answers, each.name, re.IGNORECASE)
            if each.key not in own
        ]
        return form_fields(found, self.sample) if platform is MECHANICAL_TURK else found

    def _labels(self, usual: list[Field], chosen: dict[str, Field]) -> list[Field]:
        found = usual or [each for each in self._questions() if each not in chosen.values()]
        found = found or [each for each in self.columns if each.key in PLAIN.names["label"].split()]
        if self.platform.mixes_data:
            tasks = chosen["task"].read(self.sample)
            found = [each for each in found if self._varies(each, tasks)] or found
        likely = [each for each in found if self._holds_choices(each)]
        if len(likely) == 1 < len(found):
            others = ", ".join(repr(each.name) for each in found if each not in likely)
            notify(f"{self.source}: took {likely[0].name!r} for the label; {others}: blank or text")
        return likely or found

    def _filled(self, field: Field) -> bool:
        return bool((field.read(self.sample) != "").any())

    def _holds_choices(self, field: Field) -> bool:
        cells = field.read(self.sample).str.strip()
        given = cells[~cells.isin(["", "{}"])]
        return len(given) > 0 and not is_free_text(given)

    def _varies(self, field: Field, tasks: "pd.Series[str]") -> bool:
        return bool(field.read(self.sample).groupby(tasks).nunique().max() > 1)

    def _is_short_number(self, field: Field) -> bool:
        cells = field.read(self.sample).str.strip()
        return bool(cells[cells != ""].str.fullmatch(r"\d{1,7}([.,]\d*)?").sum() > len(cells) / 2)

    def _option(self, role: str, field: Field) -> str:
        """What to type, on top of what was typed, to give `field` the role."""
        twins = sum(each.name == field.name for each in self.columns) > 1
        awkward = twins or "," in field.name or not field.name.isprintable()
        asked = self.asked | {role: str(field.places[0] + 1) if awkward else field.name}
        return "--columns " + shlex.quote(",".join(f"{key}={name}" for key, name in asked.items()))

    def _ambiguity(self, role: str, found: list[Field]) -> InputError:
        listed = ", ".join(repr(each.name) for each in found[:20])
        return InputError(
            f"{self.source}: the {role} could be any of {listed}{', ...' * (len(found) > 20)}; "
            f"choose one, such as {self._option(role, found[0])}"
        )


def _printable(name: str) -> str:
    return name if name.isprintable() and len(name) <= 60 else repr(name[:60])
