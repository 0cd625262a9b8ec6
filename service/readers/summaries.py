"""Rows that sum up the others, known by their arithmetic whatever their language or format."""

from decimal import Decimal

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.service.readers.absence import is_missing
from rankmix.service.readers.names import is_minor_total, is_total
from rankmix.service.readers.notation import as_number, is_meant_as_number
from rankmix.service.readers.table import Cell, Table, cell_text, counted

TAIL_ROWS, BODY_ROWS, FEWEST_ROWS, MOST_COLUMNS = 12, 200, 4, 30
CLOSE = 0.05  # in sds: a figure rounded more coarsely than this could match by chance


def drop_summaries(table: Table) -> None:
    """Leave out the last rows if they are a footer, and any subtotals among the rest."""
    if table.rows <= FEWEST_ROWS or len(table.headers) < 2:
        return
    for header in table.headers[:MOST_COLUMNS]:
        body = table.cells(header, min(BODY_ROWS, max(table.rows - TAIL_ROWS, FEWEST_ROWS)))
        worded = sum(map(_is_word, body)) * 4 > len(body)
        if (start := _footer_start(table, header, worded)) is not None:
            table.notes.append(
                f"Passed over {counted(table.rows - start, 'row')} of totals below the table, "
                f"from {table.place(start).lower()}."
            )
            table.keep(range(start))
            table.input_rows = table.number(start - 1)
        if not all(map(is_missing, body)):
            if not worded:
                _drop_subtotals(table, header)
            return


def _is_word(cell: Cell) -> bool:
    """True of "Mean", and not of an id with digits."""
    if not isinstance(cell, str) or is_missing(cell):
        return False
    return any(map(str.isalpha, cell)) and not any(map(str.isdigit, cell))


def _footer_start(table: Table, header: str, worded: bool) -> int | None:
    """`worded` says that the rows of data begin with words too, such as people's names."""
    labels = table.column(header)
    tail = range(max(table.rows - TAIL_ROWS, FEWEST_ROWS), table.rows)
    if worded:
        starts = [row for row in tail if _is_word(labels[row]) and _is_lone(table, header, row)]
        # Names cannot be told from labels, so only the arithmetic of the first rows can show it.
        return next((row for row in starts if _begins_footer(table, header, row)), None)
    start = table.rows
    while start - 1 in tail and _is_word(labels[start - 1]):
        start -= 1
    known = next((r for r in tail if _is_word(labels[r]) and is_total(labels[r])), table.rows)
    if known < start and sum(not _is_word(label) for label in labels[known:]) <= 2:
        # Such as "Mean", then "Q1" and "Q3". Subtotals have rows of data after them.
        shape = _shape(labels[0])
        start = known if all(_shape(label) != shape for label in labels[known:]) else start
    for row in range(start, table.rows):
        if _is_word(labels[row]) and (
            is_total(labels[row]) or _sums_up(table, header, row, start, worded=False)
        ):
            return row if _is_full(table, start, row) else start
    return None


def _shape(label: Cell) -> str:
    return "".join(c for c in cell_text(label) if not c.isdigit())


def _is_lone(table: Table, header: str, row: int) -> bool:
    """A group's name repeats, and a total's does not."""
    label = table.column(header)[row]
    return label not in table.cells(header, min(row, BODY_ROWS))


def _is_full(table: Table, start: int, end: int) -> bool:
    """True if the rows could be data: each fills every column, of which there are several."""
    cells = [cell for column in table.columns for cell in column[start:end]]
    return len(table.headers) > 2 and not any(map(is_missing, cells))


def _begins_footer(table: Table, header: str, start: int) -> bool:
    if is_total(table.column(header)[start]):
        return _sums_up(table, header, start, start, worded=False)
    rows = range(start, start + 2)
    return start + 2 <= table.rows and all(_sums_up(table, header, r, start, True) for r in rows)


def _sums_up(table: Table, header: str, row: int, end: int, worded: bool) -> bool:
    """True if a number in the row is a statistic of its column's rows before `end`."""
    label = table.column(header)[row]
    named = is_total(label) or is_minor_total(label)
    shown = False
    for other in table.headers[:MOST_COLUMNS]:
        column = table.column(other)
        if other == header or not is_meant_as_number(column[row]):
            continue
        number = as_number(cell_text(column[row]).rstrip("% "))
        body = _numbers(column[:end])
        if number is None or not abs(number) < 1e100 or len(body) < FEWEST_ROWS or not body.std():
            continue
        rounding = 0.51 * 10.0 ** min(int(Decimal(f"{number:.12g}").as_tuple().exponent), 0)
        if np.any(np.abs(_statistics(body, named) - number) <= rounding):
            # A rank of 2 is the mean of the ranks, and says nothing.
            inside = body.min() <= number <= body.max()
            shown |= not inside or rounding <= CLOSE * body.std() * (5 if named else 1)
        elif worded:
            return False
    return shown


def _numbers(cells: list[Cell] | np.ndarray) -> Floats:
    numbers = np.array([as_number(cell) for cell in cells], dtype=np.float64)
    return numbers[np.abs(numbers) < 1e100]


def _statistics(body: Floats, named: bool) -> Floats:
    mean, sd = body.mean(), body.std(ddof=1)
    figures = [len(body), body.sum(), mean, sd, body.std(), 100 * sd / mean if mean else 0]
    # Any row of data could equal these, so they need a label that says so.
    further = [np.median(body), body.min(), body.max(), sd**2, sd / len(body) ** 0.5]
    return np.array(figures + further if named else figures)


def _drop_subtotals(table: Table, header: str) -> None:
    labels = table.cells(header)
    words = {label for label in labels if isinstance(label, str) and label.strip()[-1:].isalpha()}
    if len(words) > BODY_ROWS or not (totals := set(filter(is_total, words))):
        return
    rows = [
        row for row, cell in enumerate(labels) if not (isinstance(cell, str) and cell in totals)
    ]
    if len(rows) * 2 > table.rows:
        table.notes.append(f"Passed over {counted(table.rows - len(rows), 'row')} of subtotals.")
        table.keep(rows)
