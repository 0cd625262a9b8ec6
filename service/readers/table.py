"""What every reader gives: named columns of cells, and where in the file each row was."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from rankmix.worker.errors import InvalidRequestError, TooLargeError
from rankmix.worker.limits import Limits

Cell = Any  # text, a number or None, unless a file holds something odd
CELL_BYTES = 16
LONGEST_QUOTE = 40
LONGEST_HEADER = 200
MOST_COLUMNS = 16_384
MOST_LISTED = 20


@dataclass
class Table:
    """Rows are indexed from 0 here, and counted from 1 in messages."""

    format: str
    headers: list[str]  # distinct, and never empty
    columns: Sequence[list[Cell] | np.ndarray]
    lines: Sequence[int] | None = None
    separator: str | None = None
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    excluded: dict[int, str] = field(default_factory=dict)  # rows that the file rules out, and why
    notes: list[str] = field(default_factory=list)  # they are kept, so they quote no cell
    field_name: str = "data"  # of the request

    @property
    def rows(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @cached_property
    def _by_header(self) -> dict[str, list[Cell] | np.ndarray]:
        return dict(zip(self.headers, self.columns, strict=True))

    def cells(self, header: str, first: int | None = None) -> list[Cell]:
        column = self._by_header[header][:first]
        return column if isinstance(column, list) else column.tolist()

    def line(self, row: int) -> int | None:
        return None if self.lines is None else self.lines[row]

    def place(self, row: int) -> str:
        if self.lines is None:
            return f"Row {row + 1}"
        return f"Row {row + 1} (line {self.lines[row]})"

    def fault(self, role: str, row: int, header: str, what: str) -> InvalidRequestError:
        message = f"{self.place(row)}, column {quoted(header)}: {what}"
        return InvalidRequestError(f"{self.field_name}.{role}", message)


def cell_text(cell: Cell) -> str:
    """A cell as a person would write it: a workbook's 3.0 is 3."""
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e21:
        return str(int(cell))
    if isinstance(cell, list | dict):
        return "[…]" if isinstance(cell, list) else "{…}"
    return str(cell).strip()


def quoted(cell: Cell) -> str:
    text = cell_text(cell)
    return f'"{text[:LONGEST_QUOTE]}…"' if len(text) > LONGEST_QUOTE else f'"{text}"'


def listed(names: Sequence[str]) -> str:
    shown = ", ".join(map(quoted, names[:MOST_LISTED]))
    return shown if len(names) <= MOST_LISTED else f"{shown} and {len(names) - MOST_LISTED} more"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def distinct_headers(cells: Iterable[Cell]) -> list[str]:
    """Name the unnamed columns by their position, and number the repeats of a name."""
    headers: dict[str, None] = {}
    repeats: Counter[str] = Counter()
    for position, cell in enumerate(cells, 1):
        words = cell_text(cell).replace("\0", " ").split()
        name = header = " ".join(words)[:LONGEST_HEADER] or f"column {position}"
        while header in headers:
            repeats[name] += 1
            header = f"{name} ({repeats[name] + 1})"
        headers[header] = None
    return list(headers)


def check_size(rows: int, columns: int, limits: Limits) -> None:
    if rows > limits.max_rows:
        raise InvalidRequestError(
            "data",
            f"There are more than {limits.max_rows:,} rows, which is the limit (max_rows). "
            "Send fewer, or ask the operator to raise it.",
        )
    if columns > MOST_COLUMNS:
        raise InvalidRequestError(
            "data", f"There are more than {MOST_COLUMNS:,} columns. Send only those that are used."
        )
    if rows * columns * CELL_BYTES > limits.max_unpacked_bytes:
        raise too_large_unpacked(limits)


def too_large_unpacked(limits: Limits) -> TooLargeError:
    return TooLargeError(
        "data",
        f"Once unpacked, the file is past the limit of {limits.max_unpacked_bytes:,} bytes "
        "(max_unpacked_bytes). Copy the columns that are used into a new file, and send that.",
    )


def damaged(kind: str) -> InvalidRequestError:
    return InvalidRequestError(
        "data",
        f"This looks like {kind}, but it is damaged or cut off. Save it again, or as CSV. "
        "With curl, send it with --data-binary @FILE, not -d.",
    )
