"""A sample drawn from a roster."""

from pydantic import BaseModel, Field

from rankmix.worker.fits.schemas.data_report import SkippedRow
from rankmix.worker.schemas.sample_request import SampleOptions


class SampleUnit(BaseModel):
    id: str
    cycle: int
    set: int = Field(description="Within its cycle. Set r yields the unit of rank r.")
    set_size: int
    rank: int = Field(description="Within its set. Ranks ascend with the expected value.")
    ranker: float
    measure: bool = Field(description="True for the one unit of its set that is to be measured.")


class RosterReport(BaseModel):
    rows: int = Field(description="Units on the roster.")
    eligible: int = Field(description="Those that have a ranker and were not excluded.")
    skipped: list[SkippedRow] = Field(description="Those that have no ranker.")
    columns: dict[str, str] = Field(description="The header used for each role.")
    notes: list[str] = Field(description="How the roster was read, in plain words.")


class SampleAnswer(BaseModel):
    units: list[SampleUnit] = Field(description="Every unit of every set, by cycle, set and rank.")
    settings: SampleOptions = Field(description="Sent back with the roster, these repeat the draw.")
    roster: RosterReport
