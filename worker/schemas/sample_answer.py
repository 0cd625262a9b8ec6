"""A sample drawn from a roster."""

from pydantic import BaseModel, Field

from rankmix.worker.fits.schemas.data_report import SkippedRow
from rankmix.worker.schemas.sample_request import ReplacementOptions, SampleOptions

Kept = float | str | None


class SampleUnit(BaseModel):
    id: str
    cycle: int
    set: int = Field(description="Within its cycle. Set r yields the unit of rank r.")
    set_size: int
    rank: int = Field(description="Within its set. Ranks ascend with the expected value.")
    ranker: float
    measure: bool = Field(description="True for the one unit of its set that is to be measured.")
    kept: dict[str, Kept] | None = Field(
        default=None,
        description="With `keep` or `by`: the unit's cells in those columns.",
        exclude_if=lambda kept: kept is None,
    )


class RosterReport(BaseModel):
    rows: int = Field(description="Units on the roster.")
    eligible: int = Field(description="Those that have a ranker and were not excluded.")
    skipped: list[SkippedRow] = Field(description="Those that have no ranker, or no group.")
    columns: dict[str, str] = Field(description="The header used for each role.")
    notes: list[str] = Field(description="How the roster was read, in plain words.")
    group_sizes: dict[str, int] | None = Field(
        default=None, description="With `by`: each group's units, as a fit's `group_sizes` wants."
    )


class SampleAnswer(BaseModel):
    units: list[SampleUnit] = Field(description="Every unit of every set, by cycle, set and rank.")
    settings: SampleOptions = Field(description="Sent back with the roster, these repeat the draw.")
    roster: RosterReport


class Waiting(BaseModel):
    id: str
    cycle: int
    rank: int


class Replacement(Waiting):
    absent: str = Field(description="The unit in whose place `id` is to be measured.")


class ReplacementAnswer(BaseModel):
    sheet: dict[str, list[str]] = Field(description="The whole sheet, as columns of text.")
    replaced: list[Replacement]
    waiting: list[Waiting] = Field(description="Earlier units that are still to be measured.")
    units: list[SampleUnit] = Field(description="Every unit of the new sets.")
    notes: list[str] = Field(description="How the sheet was read, in plain words.")
    settings: ReplacementOptions = Field(description="With the same files, these repeat the draw.")
    roster: RosterReport
    separator: str = Field(default=",", exclude=True)  # the CSV keeps that of the sheet given
