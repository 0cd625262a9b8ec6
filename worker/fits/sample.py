"""The rows of a fit as they are stored."""

from dataclasses import dataclass

from rankmix.sampler.arrays import Floats, Ints
from rankmix.worker.fits.schemas.data_report import DataReport
from rankmix.worker.packing import pack, unpack

ARRAYS = ("value", "rank", "set_size", "row")


@dataclass(frozen=True)
class Sample:
    """The arrays have one entry for each measured value, in the order of the input."""

    value: Floats
    rank: Ints  # as the request numbers them: `ranking.order` has not been applied
    set_size: Ints
    row: Ints  # the input row that each value came from, counting from 1
    input_rows: int  # skipped and unmeasured rows included
    ids: list[str | None] | None  # one for each input row
    report: DataReport


def pack_sample(sample: Sample) -> bytes:
    note = {
        "input_rows": sample.input_rows,
        "ids": sample.ids,
        "report": sample.report.model_dump(mode="json"),
    }
    return pack({name: getattr(sample, name) for name in ARRAYS}, note)


def unpack_sample(blob: bytes) -> Sample:
    arrays, note = unpack(blob)
    report = DataReport.model_validate(note["report"])
    return Sample(**arrays, input_rows=note["input_rows"], ids=note["ids"], report=report)
