"""Tables of unranked units: a roster to draw from, or a study's population."""

from dataclasses import dataclass

import numpy as np

from rankmix.sampler.arrays import Floats, Ints
from rankmix.service.intake.columns.roles import Roles
from rankmix.service.intake.columns.sets import Flags
from rankmix.service.readers.cells import read_labels, read_numbers
from rankmix.service.readers.table import Table, quoted
from rankmix.worker.fits.schemas.data_report import SkippedRow
from rankmix.worker.schemas.read_options import DecimalMark


@dataclass(frozen=True)
class Roster:
    """The units that have a ranker."""

    ids: list[str]
    ranker: Floats
    skipped: list[SkippedRow]
    skipped_ids: list[str]
    rows: Ints  # each unit's index in the table


@dataclass(frozen=True)
class Population:
    """The units that have a value and, if there is a ranker, that too."""

    value: Floats
    ranker: Floats | None
    skipped: list[SkippedRow]
    rows: Ints  # each unit's index in the table


def read_roster(roles: Roles, decimal: DecimalMark | None) -> Roster:
    table = roles.table
    roles.take_named(("id", "ranker"))
    roles.take_usual("id")
    roles.take_usual("ranker")
    if roles.is_open("id"):
        _take_only_id(roles)
    roles.take_only_numbers("ranker")
    ids = _distinct_ids(roles) if "id" in roles else [str(row + 1) for row in range(table.rows)]
    ranker = read_numbers(table, roles["ranker"], "ranker", decimal)
    absent = np.isnan(ranker)
    rows = np.flatnonzero(~absent)
    kept = [ids[row] for row in rows.tolist()]
    skipped = _skipped(table, absent, "The ranker is missing.")
    return Roster(kept, ranker[rows], skipped, [ids[row.row - 1] for row in skipped], rows)


def read_population(roles: Roles, decimal: DecimalMark | None) -> Population:
    table = roles.table
    roles.take_named(("value", "ranker", "id"))
    for role in ("id", "ranker", "value"):
        roles.take_usual(role)
    roles.take_only_numbers("value")
    if roles.is_open("ranker") and set(roles.candidates()) - roles.reserved:
        roles.take_only_numbers("ranker")
    value = read_numbers(table, roles["value"], "value", decimal)
    if "ranker" not in roles:
        absent = np.isnan(value)
        skipped = _skipped(table, absent, "The value is missing.")
        return Population(value[~absent], None, skipped, np.flatnonzero(~absent))
    ranker = read_numbers(table, roles["ranker"], "ranker", decimal)
    absent = np.isnan(value) | np.isnan(ranker)
    skipped = _skipped(table, absent, "The value or the ranker is missing.")
    return Population(value[~absent], ranker[~absent], skipped, np.flatnonzero(~absent))


def _take_only_id(roles: Roles) -> None:
    numbers = roles.candidates() if roles.is_open("ranker") else []
    others = [header for header in roles.free if header not in {*numbers, *roles.reserved}]
    if len(others) != 1:
        raise roles.ask(
            "id", "No one column seems to hold the ids. (An empty `columns.id` numbers the rows.)"
        )
    roles.chosen["id"] = others[0]


def _distinct_ids(roles: Roles) -> list[str]:
    table, header = roles.table, roles["id"]
    rows: dict[str, int] = {}
    for row, unit in enumerate(read_labels(table, header)):
        if unit is None:
            raise table.fault("id", row, header, "the unit has no id. Give it one, or remove it.")
        if rows.setdefault(unit, row) != row:
            what = f"the id {quoted(unit)} is also in row {rows[unit] + 1}. List each unit once."
            raise table.fault("id", row, header, what)
    return list(rows)


def _skipped(table: Table, absent: Flags, reason: str) -> list[SkippedRow]:
    return [
        SkippedRow(row=row + 1, line=table.line(row), reason=table.excluded.get(row, reason))
        for row in np.flatnonzero(absent).tolist()
    ]
