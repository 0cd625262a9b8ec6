"""CSV whose text stays text in a spreadsheet, and is unchanged when it comes back."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

# A spreadsheet that splits on another mark than ours ignores our quotes, and so starts a cell
# after each such mark and each line end.
_CELL_START = r"(?:\A|(?<=[,;\t\r\n]))"
# Apostrophes already in front count too, so that the guard can always be taken off again.
_FORMULA = r"""(?=(?:['"]|[^\S\t\r\n])*[=+\-@\t\r＝＋－＠])"""
_GUARD = re.compile(f"{_CELL_START}'{_FORMULA}")
_UNGUARDED = re.compile(_CELL_START + _FORMULA)
_UNGUARDED_AMONG_COMMAS = re.compile(f"{_CELL_START}(?:(?<!,)|(?=')){_FORMULA}")


def guard_text(text: str, separator: str = ",") -> str:
    """Put an apostrophe wherever a spreadsheet could start a formula."""
    return (_UNGUARDED_AMONG_COMMAS if separator == "," else _UNGUARDED).sub("'", text)


def unguard_text(text: str) -> str:
    """Undo `guard_text`."""
    return _GUARD.sub("", text) if "'" in text else text


def csv_lines(rows: Iterable[Iterable[Any]]) -> str:
    """Every text is guarded, so pass numbers as numbers. None is an empty cell."""
    lines = io.StringIO()
    csv.writer(lines).writerows(
        [guard_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return lines.getvalue()


def table_csv(rows: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> str:
    return csv_lines([columns, *([row.get(name) for name in columns] for row in rows)])
