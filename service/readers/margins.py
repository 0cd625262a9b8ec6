"""Tell a table from what people put around it: titles, units, totals and footnotes."""

import re
from collections.abc import Sequence
from statistics import median_low
from typing import NamedTuple

from rankmix.service.readers.cells import as_number, is_meant_as_number, is_missing
from rankmix.service.readers.names import is_role_name, plain_name
from rankmix.service.readers.table import Cell, cell_text

_UNIT = re.compile(
    r"[(\[].*[)\]]|[-–—:=%]+|[^\W\d]{1,5}/[^\W\d]{1,4}\^?\d?|[kmµμn]?[gml]|cm|years?|yrs?|units?"
    r"|mmhg|°[cf]",
    re.IGNORECASE,
)
_TOTALS = re.compile(
    "(grand |sub ?)?totals?|sum|summe|gesamt|mean|average|mittelwert|moyenne|median"
    "|standard deviation|std ?dev|st ?dev"
)
# These are also names and initials, so they count only beside one of the above.
_MINOR_TOTALS = re.compile("n|count|sd|std|se|min|max|minimum|maximum|variance")
_FOOTNOTE = re.compile(r"#\s|\*|\(\d+ rows?\b|(source|notes?)\s*:", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell_text(cell)]


def find_header(head: Sequence[Row]) -> tuple[int | None, int]:
    """The index of the header among the first rows, if any, and that of the first row below."""
    width = median_low(len(row.filled) for row in head[len(head) // 2 :])
    best, best_score, numbers_above, below_titles = None, 0, False, 0
    for index, row in enumerate(head):
        filled = row.filled
        numbers = sum(as_number(cell) is not None for cell in filled)
        if _is_comment(row) or (len(filled) == 1 and width > 2 and best is None):
            below_titles += below_titles == index
            continue
        if numbers and best_score < 2 and _numbers_the_columns(row, head[index + 1 :]):
            return index, index + 1
        if numbers > 1 or is_meant_as_number(filled[0]):
            break
        labels = [cell_text(cell) for cell in filled if not _is_filler(cell)]
        known = sum(map(is_role_name, labels))
        if numbers and known < 2:
            numbers_above = True
            continue
        apart = index > 0 and row.line > head[index - 1].line + 1
        if numbers_above and not (known or apart):
            continue
        score = len(labels) + known
        # Of two rows of words the lower is the header, unless it could be one bad value.
        lower_wins = best is not None and (width > 1 or apart or _is_title(head[best]))
        if score > best_score or (score == best_score and lower_wins and not numbers_above):
            best, best_score = index, score
    return (None, below_titles) if best is None else (best, best + 1)


def is_units_row(row: Row) -> bool:
    texts = [cell_text(cell) for cell in row.filled]
    return all(_UNIT.fullmatch(text) and text.lower() != "n/a" for text in texts) and not any(
        map(is_meant_as_number, texts)
    )


def count_footer(tail: Sequence[Row], width: int) -> int:
    """How many of the last rows are totals or footnotes. The first of `tail` is never one."""
    start = len(tail)
    for index in range(len(tail) - 1, 0, -1):
        row, filled = tail[index], tail[index].filled
        text = filled[0] if isinstance(filled[0], str) else ""
        apart = row.line > tail[index - 1].line + 1
        prose = len(filled) == 1 and " " in text.strip() and not is_meant_as_number(text)
        if (
            _TOTALS.fullmatch(plain_name(text))
            or (prose and _FOOTNOTE.match(text))
            or (prose and apart and width > 1)
        ):
            start = index
        elif not (prose or _MINOR_TOTALS.fullmatch(plain_name(text))):
            break
        elif apart and start < len(tail):
            start = index
    return len(tail) - start


def _is_comment(row: Row) -> bool:
    """A header may start with # too, as NumPy writes it, but then it names a role."""
    first, *rest = map(cell_text, row.filled)
    return first.startswith("# ") and not any(map(is_role_name, [first, *rest]))


def _is_filler(cell: Cell) -> bool:
    return is_missing(cell) or bool(_UNIT.fullmatch(text := cell_text(cell)) and text[1:])


def _is_title(row: Row) -> bool:
    text = cell_text(row.filled[0])
    return ":" in text or len(text.split()) > 3


def _numbers_the_columns(row: Row, below: Sequence[Row]) -> bool:
    """True of a header 1, 2, 3 (or pandas' 0, 1, 2), perhaps after a label, above decimals."""
    numbers = [as_number(cell) for cell in row.cells]
    while numbers[-1] is None:
        numbers.pop()
    start = 1 if numbers[0] is None else 0
    count = len(numbers) - start
    if numbers[start:] not in (list(range(count)), list(range(1, count + 1))):
        return False
    under = [as_number(cell) for other in below for cell in other.cells[start : len(numbers)]]
    decimals = sum(number is not None and not number.is_integer() for number in under)
    labelled = start == 1 and plain_name(cell_text(row.cells[0])) == "cycle"
    return count > 1 and (labelled or decimals * 2 >= len(under) > 0)
