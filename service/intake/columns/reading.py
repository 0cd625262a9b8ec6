"""From a table to the sample that a fit is given."""

import hashlib
import json
from dataclasses import dataclass

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.service.intake.columns.layouts import ROLES, check_not_whole_sets, choose_columns
from rankmix.service.intake.columns.ranks import Ranks, read_ranks
from rankmix.service.intake.columns.roles import Roles
from rankmix.service.intake.columns.sets import break_ties
from rankmix.service.readers.cells import read_labels, read_numbers
from rankmix.service.readers.table import check_size, listed, quoted
from rankmix.worker.errors import InvalidRequestError
from rankmix.worker.fits.sample import Sample
from rankmix.worker.fits.schemas.data_report import DataReport, SkippedRow
from rankmix.worker.fits.schemas.request import FitParameters
from rankmix.worker.limits import Limits


@dataclass(frozen=True)
class Reading:
    """A sample before the seed has broken its ties: one entry for each input row."""

    value: Floats  # NaN where there is none
    ranks: Ranks
    ids: list[str | None] | None
    skipped: list[SkippedRow]
    columns: dict[str, str]
    notes: list[str]
    wide: bool = False

    def digest(self) -> str:
        """The same for the same data, whatever file they came in."""
        ranks, measured = self.ranks, ~np.isnan(self.value)
        tied = np.zeros_like(ranks.rank) if ranks.tied is None else ranks.tied
        digest = hashlib.sha256(json.dumps([len(self.value), ranks.ranked, self.ids]).encode())
        digest.update((self.value[measured] + 0.0).astype("<f8").tobytes())
        for whole in (np.arange(len(measured)), ranks.rank, ranks.set_size, tied):
            digest.update(whole[measured].astype("<i8").tobytes())
        return digest.hexdigest()

    def sample(self, seed: int) -> Sample:
        ranks, measured = self.ranks, ~np.isnan(self.value)
        value, rank, size = self.value[measured], ranks.rank[measured], ranks.set_size[measured]
        ties = 0
        if ranks.tied is not None and ranks.sets is not None:
            ties = int(np.count_nonzero(ranks.tied[measured]))
            rank = break_ties(value, rank, size, ranks.tied[measured], ranks.sets[measured], seed)
        absent = ranks.rank[ranks.expected & ~measured]
        largest = int(max(size.max(initial=1), absent.max(initial=1)))
        report = DataReport(
            rows=len(value),
            counts=np.bincount(rank, minlength=largest + 1)[1:].tolist(),
            missing=np.bincount(absent, minlength=largest + 1)[1:].tolist(),
            skipped=self.skipped,
            columns=self.columns,
            ranked=ranks.ranked,
            ranker_ties=ties,
            notes=self.notes,
        )
        row = np.flatnonzero(measured) + 1
        return Sample(value, rank, size, row, len(self.value), self.ids, report)


def read_sample(roles: Roles, options: FitParameters, limits: Limits) -> Reading:
    if headers := choose_columns(roles, options.layout):
        return _read_wide(roles, headers, options, limits)
    table = roles.table
    value = read_numbers(table, roles["value"], "value", options.decimal)
    if np.isnan(value).all():
        raise InvalidRequestError(
            "data.value",
            f"Every row of the column {quoted(roles['value'])} lacks a value. Fill them in, or "
            "name another column with `columns.value`.",
        )
    ranks = read_ranks(roles, value, options, limits)
    skipped = []
    for row in np.flatnonzero(ranks.expected & np.isnan(value)).tolist():
        unknown = ranks.sets is not None and ranks.rank[row] == 0
        reason = "No unit of its set has a value." if unknown else "The value is missing."
        reason = table.excluded.get(row, reason)
        skipped.append(SkippedRow(row=row + 1, line=table.line(row), reason=reason))
    if not ranks.ranked and (likely := [h for h in roles.candidates() if roles.holds_ranks(h)]):
        table.notes.append(f"If one of {listed(likely)} holds ranks, name it with `columns.rank`.")
    if (
        "value" not in roles.named
        and roles.names[roles["value"]] != "value"
        and (others := roles.candidates())
    ):
        table.notes.append(
            f"The values were taken from {quoted(roles['value'])} for its name. If they are in "
            f"{listed(others)}, say so with `columns.value`."
        )
    ids = read_labels(table, roles["id"]) if "id" in roles else None
    columns = {role: roles[role] for role in ROLES if role in roles}
    return Reading(value, ranks, ids, skipped, columns, table.notes)


def _read_wide(
    roles: Roles, headers: dict[int, str], options: FitParameters, limits: Limits
) -> Reading:
    """Each cell becomes an input row, taken row by row and then by rank."""
    table, largest = roles.table, max(headers)
    check_size(table.rows * len(headers), 1, limits)
    size = options.set_size or largest
    if largest > min(size, limits.max_set_size):
        limit = f"limit of {limits.max_set_size} (max_set_size)"
        raise InvalidRequestError(
            "set_size",
            f"The table is wide, and its column {quoted(headers[largest])} is rank {largest}, past "
            f"the {f'set size of {size}' if largest > size else limit}. Each row must be a cycle, "
            "and each column a rank.",
        )
    values = np.column_stack(
        [read_numbers(table, header, "value", options.decimal) for header in headers.values()]
    )
    check_not_whole_sets(roles, values, options.layout)
    value, rank = values.ravel(), np.tile(list(headers), table.rows)
    skipped = [
        SkippedRow(
            row=cell + 1,
            line=table.line(cell // len(headers)),
            reason=f"The value of rank {rank[cell]} is missing.",
        )
        for cell in np.flatnonzero(np.isnan(value)).tolist()
    ]
    table.notes.append(
        "The table is wide: each row is a cycle and each column a rank. Its cells are counted "
        "as rows, across and then down."
    )
    ranks = Ranks(rank, np.full(len(rank), size), np.ones(len(rank), dtype=bool))
    columns = {f"rank {number}": header for number, header in headers.items()}
    return Reading(value, ranks, None, skipped, columns, table.notes, wide=True)
