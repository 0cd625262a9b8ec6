"""Workbooks: xlsx, xlsm, xlsb, xls and ods."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import python_calamine as calamine

from rankmix.service.readers.cells import as_number
from rankmix.service.readers.grid import read_grid
from rankmix.service.readers.margins import Row
from rankmix.service.readers.names import is_role_name
from rankmix.service.readers.table import Table, damaged, listed, quoted, too_large_unpacked
from rankmix.service.readers.text import unknown_format
from rankmix.worker.errors import InvalidRequestError, TooLargeError
from rankmix.worker.limits import Limits
from rankmix.worker.schemas.read_options import ReadOptions

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
CHUNK_BYTES = 2**20
# calamine lays a sheet out as a full rectangle, at this cost for each cell, empty or not.
LAID_OUT_CELL_BYTES = 32
_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d{1,7})"[^<>/]{0,80}>')


def read_workbook(content: bytes, options: ReadOptions, limits: Limits) -> Table:
    with _reading():
        if content.startswith(ZIP):
            _check_archive(content, limits)
        workbook = calamine.load_workbook(io.BytesIO(content))
        sheets = [s for s in workbook.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    visible = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible] or names
    if options.sheet:
        table = _read_sheet(workbook, _named(options.sheet, names), options, limits)
    elif len(visible) == 1:
        table = _read_sheet(workbook, visible[0], options, limits)
    else:
        table = _only_data_sheet(workbook, visible, options, limits)
    table.sheets = names
    table.notes.insert(0, f"Read the sheet {quoted(table.sheet)} of a workbook.")
    return table


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (InvalidRequestError, KeyboardInterrupt, SystemExit):
        raise
    except calamine.PasswordError:
        raise InvalidRequestError(
            "data", "The workbook is locked with a password. Save a copy without one."
        ) from None
    except BaseException:  # a panic in calamine's Rust is not an Exception
        raise damaged("a workbook") from None


def _check_archive(content: bytes, limits: Limits) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > limits.max_unpacked_bytes:
            raise too_large_unpacked(limits)
        if not any(m.filename.startswith(("xl/", "content.xml")) for m in members):
            raise unknown_format("an archive or a document, not a workbook")
        for member in members:
            # Reading to the end also fails a member that is larger than it claims.
            with archive.open(member) as stream:
                if _laid_out_cells(stream) * LAID_OUT_CELL_BYTES > limits.max_unpacked_bytes:
                    raise too_large_unpacked(limits)


def _laid_out_cells(stream: IO[bytes]) -> int:
    """The area up to the furthest filled cell, which one stray keystroke can make vast."""
    height = width = 0
    carried = b""
    while chunk := stream.read(CHUNK_BYTES):
        if cells := _FILLED_CELL.findall(carried + chunk):
            letters, numbers = zip(*cells, strict=True)
            height = max(height, *map(int, set(numbers)))
            width = max(width, *map(_column_number, set(letters)))
        carried = chunk[-100:]
    return height * width


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _named(wanted: str, names: list[str]) -> str:
    folded = {name.strip().casefold(): name for name in names}
    positions = {str(position): name for position, name in enumerate(names, 1)}
    if name := (positions | folded).get(wanted.strip().casefold()):
        return name
    raise InvalidRequestError(
        "sheet", f"There is no such sheet. Set `sheet` to one of {listed(names)}.", choices=names
    )


def _read_sheet(
    workbook: calamine.CalamineWorkbook, name: str, options: ReadOptions, limits: Limits
) -> Table:
    with _reading():
        sheet = workbook.get_sheet_by_name(name)
    table = read_grid(_rows(sheet), "workbook", options.header_line, limits)
    table.sheet = name
    return table


def _rows(sheet: calamine.CalamineSheet) -> Iterator[Row]:
    with _reading():
        for line, cells in enumerate(sheet.iter_rows() if sheet.start else (), 1):
            if any(not isinstance(cell, str) or cell.strip() for cell in cells):
                yield Row(line, cells)


def _only_data_sheet(
    workbook: calamine.CalamineWorkbook, names: list[str], options: ReadOptions, limits: Limits
) -> Table:
    """The one sheet that holds a table of numbers, passing over covers and notes."""
    candidates: list[str] = []
    only = None
    for name in names:
        try:
            table = _read_sheet(workbook, name, options, limits)
        except TooLargeError:
            raise
        except InvalidRequestError:
            # It may be the very sheet that was meant, unless it is empty.
            with _reading():
                if workbook.get_sheet_by_name(name).start:
                    candidates.append(name)
            continue
        if _holds_data(table):
            candidates.append(name)
            only = table
    if len(candidates) == 1:
        return only or _read_sheet(workbook, candidates[0], options, limits)
    found = "Several sheets hold data" if candidates else "No sheet seems to hold a table"
    choices = candidates or names
    raise InvalidRequestError(
        "sheet", f"{found}. Set `sheet` to one of {listed(choices)}.", choices=choices
    )


def _holds_data(table: Table) -> bool:
    fewest = 2 if any(map(is_role_name, table.headers)) else 4
    for header in table.headers:
        cells = [cell for cell in table.cells(header, 50) if cell != ""]
        numbers = sum(as_number(cell) is not None for cell in cells)
        if numbers >= fewest and numbers * 2 > len(cells):
            return True
    return False
