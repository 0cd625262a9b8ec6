"""Turn a column's cells into numbers or labels, whichever way its numbers are written."""

import math
import re
import unicodedata
from types import NoneType

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.service.readers.table import Cell, Table, cell_text, quoted
from rankmix.service.spreadsheet import unguard_text
from rankmix.worker.errors import InvalidRequestError
from rankmix.worker.schemas.read_options import DecimalMark

MISSING = {"", ".", "-", "–", "—", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none"}
LARGEST_NUMBER = 1e100
JSON_FORMATS = ("json", "fhir")


def _written_with(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+|\d+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_WRITTEN = {"point": _written_with(".", ","), "comma": _written_with(",", ".")}
_PLAIN = {
    "point": str.maketrans("", "", ", '’"),
    "comma": str.maketrans(",", ".", ". '’"),
}
_PLAIN_CHARACTERS = re.compile(r"[0-9.eE+-]*")
_NEARLY_A_NUMBER = re.compile(r"[<>≤≥~=(]* ?[+-]?[\d.,' ]*\d[)-]?( ?[^\d\s:/.-]\S{0,7})?")


def _tidy(text: str) -> str:
    text = text.strip()
    if text.isascii():
        return text
    # Superscripts would turn into digits: 10² is not 102.
    wide = "".join(c if c in "⁰¹²³⁴⁵⁶⁷⁸⁹" else unicodedata.normalize("NFKC", c) for c in text)
    return wide.replace("−", "-")


def is_missing(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().lower() in MISSING)


def as_number(cell: Cell) -> float | None:
    """One cell's number, if it has one. Good enough to tell what a row or column is for."""
    if isinstance(cell, str):
        text = _tidy(cell)
        for mark, written in _WRITTEN.items():
            if written.fullmatch(text):
                return float(text.translate(_PLAIN[mark]))
    elif type(cell) in (int, float):
        return _float(cell)
    return None


def is_meant_as_number(cell: Cell) -> bool:
    """True of numbers, and of the likes of "<0.5" and "61 kg", but not of dates or words."""
    if as_number(cell) is not None:
        return True
    text = _tidy(cell) if isinstance(cell, str) else ""
    return len(text) < 30 and text.count(".") < 2 and bool(_NEARLY_A_NUMBER.fullmatch(text))


def read_labels(table: Table, header: str) -> list[str | None]:
    """A column as text, with None for an empty cell. 00123 stays 00123."""
    if table.format in JSON_FORMATS:
        return [cell_text(cell) or None for cell in table.cells(header)]
    if table.format != "csv":  # our sheet keeps its guards when it is saved as a workbook
        return [unguard_text(cell_text(cell)) or None for cell in table.cells(header)]
    return [_unwrapped(text.strip()) or None for text in table.cells(header)]


def _unwrapped(text: str) -> str:
    # ="00123" is how some systems keep a spreadsheet from dropping the zeros.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else unguard_text(text)


def read_numbers(table: Table, header: str, role: str, decimal: DecimalMark | None) -> Floats:
    """A column as finite numbers, with NaN for a missing one. Any other cell is refused."""
    cells = table.cells(header)
    for row in table.excluded:
        cells[row] = None
    if (numbers := _plain_numbers(cells, table.separator, decimal)) is not None:
        return numbers
    texts = {cell: _tidy(cell) for cell in cells if isinstance(cell, str)}
    try:
        mark = decimal or _decimal_mark(texts, table.separator)
    except _DoubtError as doubt:
        place = table.place(cells.index(doubt.cell))
        message = f"{place}, column {quoted(header)}: {quoted(doubt.cell)} {doubt}"
        raise InvalidRequestError("decimal", message, choices=list(_WRITTEN)) from None

    written, plain = _WRITTEN[mark], _PLAIN[mark]
    # In JSON, null is what is missing, and NaN is the outcome of a mistake.
    missing = MISSING - {"nan"} if table.format in JSON_FORMATS else MISSING
    numbers = np.empty(len(cells))
    for row, cell in enumerate(cells):
        if isinstance(cell, str) and written.fullmatch(text := texts[cell]):
            number = float(text.translate(plain))
        elif cell is None or (isinstance(cell, str) and text.lower() in missing):
            numbers[row] = math.nan
            continue
        elif type(cell) in (int, float):
            number = _float(cell)
        else:
            raise table.fault(role, row, header, _not_a_number(table, cell, role, decimal))
        if not abs(number) <= LARGEST_NUMBER:
            raise table.fault(
                role,
                row,
                header,
                f"the number is not finite, or is past {LARGEST_NUMBER:g}. Correct it, or mark "
                f"it as missing with {'null' if table.format in JSON_FORMATS else 'NA'}.",
            )
        numbers[row] = number
    return numbers


def _plain_numbers(
    cells: list[Cell], separator: str | None, decimal: DecimalMark | None
) -> Floats | None:
    """The usual column, all at once. None leaves it to be read, or refused, cell by cell."""
    kinds = set(map(type, cells))
    try:
        if kinds <= {int, float, NoneType}:
            numbers, missing = np.array(cells, dtype=np.float64), cells.count(None)
        elif kinds == {str} and _PLAIN_CHARACTERS.fullmatch("".join(cells)):
            if (
                decimal or _decimal_mark(dict(zip(cells, cells, strict=True)), separator)
            ) != "point":
                return None
            numbers = np.array([float(cell or "nan") for cell in cells])
            missing = cells.count("")
        else:
            return None
    except (ValueError, OverflowError, _DoubtError):
        return None
    usable = np.count_nonzero(np.abs(numbers) <= LARGEST_NUMBER)
    return numbers if usable + missing == len(cells) else None


def _float(number: float) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf


class _DoubtError(Exception):
    def __init__(self, cell: str, why: str) -> None:
        super().__init__(why)
        self.cell = cell


def _decimal_mark(texts: dict[str, str], separator: str | None) -> DecimalMark:
    """The mark that the column's own cells bear out. `texts` maps each cell to its tidy form."""
    any_comma = any("," in text for text in texts.values())
    shown: dict[DecimalMark, str] = {}
    doubtful = None
    for cell, text in texts.items():
        if "." not in text and "," not in text:
            continue
        point, comma = (written.fullmatch(text) for written in _WRITTEN.values())
        if point and comma:
            doubtful = doubtful or cell
        elif point and not any_comma:
            return "point"
        elif point or comma:
            shown.setdefault("point" if point else "comma", cell)
    if len(shown) == 2:
        raise _DoubtError(
            list(shown.values())[1],
            "does not have the decimal mark of the rows above it. Write them all one way.",
        )
    if shown:
        return next(iter(shown))
    if doubtful is None:
        return "point"
    # 1.234 is taken at face value unless something hints at continental thousands.
    hundreds = separator != "," and any(len(t) == 3 and t.isdigit() for t in texts.values())
    if any_comma or separator == ";" or hundreds:
        raise _DoubtError(
            doubtful,
            "could have a decimal mark or a thousands mark, and no other cell tells which. "
            "Set `decimal` to `point` or `comma`.",
        )
    return "point"


def _not_a_number(table: Table, cell: Cell, role: str, decimal: DecimalMark | None) -> str:
    if len(table.headers) == 1 and set(",;") & set(table.headers[0]) & set(cell_text(cell)):
        return (
            "the whole row is in one cell, as when a spreadsheet opens a CSV with the wrong "
            "separator. Split the text into columns, or send the original file."
        )
    if decimal and as_number(cell) is not None:
        return f"{quoted(cell)} is not written with a decimal {decimal}. Correct it, or `decimal`."
    if cell_text(cell).startswith(("<", ">", "≤", "≥")):
        return (
            f"{quoted(cell)} is a bound, not a number, and censored values cannot be fitted. "
            "Give a number, or leave the cell empty, which biases the answer."
        )
    if role in ("rank", "set", "set_size"):
        return f"{quoted(cell)} is not a number. Write a whole number, counting from 1."
    return f"{quoted(cell)} is not a number. Write a plain number, or leave the cell empty."
