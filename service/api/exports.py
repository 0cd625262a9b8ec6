"""Results, membership and draws as files. Large tables are made piece by piece."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.metadata import version
from typing import Any

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.service.spreadsheet import guard_text

# Few enough that making a piece holds the GIL for only a few milliseconds.
ROWS_PER_PIECE = 1000
DRAW_AXES = ("chain", "draw", "component")

Draws = Mapping[str, Floats]


def inert(cell: Any) -> Any:
    return guard_text(cell) if isinstance(cell, str) else cell


def csv_lines(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def table_csv(rows: Sequence[Mapping[str, Any]], columns: Sequence[str]) -> str:
    return csv_lines([columns, *([inert(row.get(name)) for name in columns] for row in rows)])


def compact_json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def membership_pieces(
    probability: Floats, ids: Sequence[str | None] | None
) -> Iterator[list[tuple[int, str | None, list[float] | None]]]:
    """Lists of (row, id, probabilities), with None for a row that was not fitted."""
    for start in range(0, len(probability), ROWS_PER_PIECE):
        piece = probability[start : start + ROWS_PER_PIECE].tolist()
        yield [
            (index + 1, ids[index] if ids else None, None if math.isnan(shares[0]) else shares)
            for index, shares in enumerate(piece, start)
        ]


def membership_json(probability: Floats, ids: Sequence[str | None] | None) -> Iterator[str]:
    yield "["
    for index, piece in enumerate(membership_pieces(probability, ids)):
        entries = [{"row": row, "id": id_, "probability": shares} for row, id_, shares in piece]
        yield ("," if index else "") + compact_json(entries)[1:-1]
    yield "]"


def membership_csv(probability: Floats, ids: Sequence[str | None] | None) -> Iterator[str]:
    components = probability.shape[1]
    yield csv_lines([["row", "id", *(f"probability_{j + 1}" for j in range(components))]])
    blank = [None] * components
    for piece in membership_pieces(probability, ids):
        yield csv_lines([row, inert(id_), *(shares or blank)] for row, id_, shares in piece)


def draws_csv(draws: Draws) -> Iterator[str]:
    """One row a draw. Chains, draws and components count from 1."""
    columns: dict[str, Floats] = {}
    for name, array in draws.items():
        if array.ndim == 2:
            columns[name] = array
        else:
            columns |= {f"{name}[{j + 1}]": array[..., j] for j in range(array.shape[2])}
    yield csv_lines([["chain", "draw", *columns]])
    chains, length = draws["weight"].shape[:2]
    for chain in range(chains):
        for start in range(0, length, ROWS_PER_PIECE):
            piece = [column[chain, start : start + ROWS_PER_PIECE] for column in columns.values()]
            rows = enumerate(np.column_stack(piece).tolist(), start + 1)
            yield csv_lines([chain + 1, draw, *row] for draw, row in rows)


def draws_json(draws: Draws) -> Iterator[str]:
    """An object of nested lists, each indexed [chain][draw][component]."""
    for index, (name, array) in enumerate(draws.items()):
        yield f'{"," if index else "{"}"{name}":['
        for number, chain in enumerate(array):
            yield ",[" if number else "["
            for start in range(0, len(chain), ROWS_PER_PIECE):
                piece = compact_json(chain[start : start + ROWS_PER_PIECE].tolist())
                yield ("," if start else "") + piece[1:-1]
            yield "]"
        yield "]"
    yield "}"


def draws_netcdf(draws: Draws) -> bytes:
    """A netCDF-4 file whose `posterior` group has ArviZ's layout."""
    import h5netcdf  # HDF5 is slow to load, and most servers never need it

    chains, length, components = draws["weight"].shape
    labels = (np.arange(chains), np.arange(length), np.arange(1, components + 1))
    buffer = io.BytesIO()
    with h5netcdf.File(buffer, "w") as file:
        posterior = file.create_group("posterior")
        posterior.attrs["inference_library"] = "rankmix"
        posterior.attrs["inference_library_version"] = version("rankmix")
        for axis, label in zip(DRAW_AXES, labels, strict=True):
            posterior.dimensions[axis] = len(label)
            posterior.create_variable(axis, (axis,), data=label)
        for name, array in draws.items():
            posterior.create_variable(name, DRAW_AXES[: array.ndim], data=array)
    return buffer.getvalue()
