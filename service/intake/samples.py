"""Say which units of a roster to measure."""

import csv
import io

from rankmix.sampler.errors import InputError
from rankmix.sampler.options import draw_seed
from rankmix.sampler.roster import draw_sets
from rankmix.service.intake.columns.roles import Roles
from rankmix.service.intake.columns.units import read_roster
from rankmix.service.intake.request.opening import RawRequest, load_table, open_request
from rankmix.service.intake.request.validation import check_limit
from rankmix.service.readers.table import cell_text, counted
from rankmix.service.spreadsheet import guard_text
from rankmix.worker.errors import InvalidRequestError
from rankmix.worker.limits import Limits
from rankmix.worker.schemas.sample_answer import RosterReport, SampleAnswer, SampleUnit
from rankmix.worker.schemas.sample_request import SampleOptions, SampleParameters


def draw_sample(raw: RawRequest, limits: Limits) -> SampleAnswer:
    options, source = open_request(raw, SampleParameters, "roster", limits)
    counts = _counts(options, limits)
    table = load_table(source, options, "roster", limits)
    roles = Roles(table, options.columns)
    roster = read_roster(roles, options.decimal)
    excluded = {unit.strip() for unit in options.exclude}
    if unknown := len(excluded.difference(roster.ids, roster.skipped_ids)):
        table.notes.append(
            f"The roster lacks {counted(unknown, 'excluded id')}. Check for lost leading zeros."
        )
    # Sorted by id, so that the order of the roster's rows does not sway the draw.
    units = sorted(zip(roster.ids, roster.ranker.tolist(), strict=True))
    units = [unit for unit in units if unit[0] not in excluded]
    seed = draw_seed() if options.seed is None else options.seed
    descending = options.ranking.order == "descending"
    try:
        sets = draw_sets([ranker for _, ranker in units], counts, seed, descending)
    except InputError as error:
        unusable = table.rows - len(units)
        also = f" That leaves out {unusable:,} with no ranker or excluded." if unusable else ""
        message = f"{error}{also if error.field == 'roster' else ''}"
        raise InvalidRequestError(error.field, message) from None
    drawn = zip(sets.members.tolist(), sets.cycle.tolist(), sets.rank.tolist(), strict=True)
    settings = options.model_dump(include=set(SampleOptions.model_fields))
    return SampleAnswer(
        units=[
            SampleUnit(
                id=units[member][0],
                cycle=cycle,
                set=wanted,
                set_size=len(counts),
                rank=rank,
                ranker=units[member][1],
                measure=rank == wanted,
            )
            for members, cycle, wanted in drawn
            for rank, member in enumerate(members, 1)
        ],
        settings=SampleOptions(**settings | {"seed": seed, "set_size": len(counts)}),
        roster=RosterReport(
            rows=table.rows,
            eligible=len(units),
            skipped=roster.skipped,
            columns=roles.chosen,
            notes=table.notes,
        ),
    )


def sample_csv(answer: SampleAnswer, include_all: bool = False) -> str:
    """The sheet to fill in: the units to measure, and with `include_all` their set-mates too."""
    text = io.StringIO()
    writer = csv.writer(text)
    extra = ["ranker", "measure"] if include_all else []
    writer.writerow(["id", "cycle", "set", "set_size", "rank", *extra, "value"])
    for unit in answer.units:
        design = [guard_text(unit.id), unit.cycle, unit.set, unit.set_size, unit.rank]
        if include_all:
            writer.writerow([*design, cell_text(unit.ranker), cell_text(unit.measure), ""])
        elif unit.measure:
            writer.writerow([*design, ""])
    return text.getvalue()


def _counts(options: SampleOptions, limits: Limits) -> list[int]:
    """How many units to measure at each rank."""
    check_limit("set_size", options.set_size, limits.max_set_size, "max_set_size")
    if options.counts is None:
        if options.cycles is None or options.set_size is None:
            location = "cycles" if options.set_size else "set_size"
            raise InvalidRequestError(
                location,
                f"`{location}` is required. Give `set_size` and `cycles`, or `counts` with the "
                "number to measure at each rank.",
            )
        check_limit("cycles", options.cycles, limits.max_rows, "max_rows")
        return [options.cycles] * options.set_size
    size = len(options.counts)
    if options.cycles is not None:
        raise InvalidRequestError("counts", "Give `cycles` or `counts`, not both.")
    if options.set_size not in (None, size):
        raise InvalidRequestError(
            "counts",
            f"`counts` has {counted(size, 'number')}, but `set_size` is {options.set_size}. Give "
            "one for each rank, with 0 where none is wanted.",
        )
    check_limit("set_size", size, limits.max_set_size, "max_set_size")
    check_limit("counts", max(options.counts, default=0), limits.max_rows, "max_rows")
    return options.counts
