"""How a fit's data were read. It outlives the rows, so it holds no value and no id."""

from pydantic import BaseModel, Field


class SkippedRow(BaseModel):
    row: int = Field(description="Data rows count from 1.")
    line: int | None = Field(default=None, description="The line of the file, if there was one.")
    reason: str = Field(examples=["The value is missing."])


class Censored(BaseModel):
    below: int = Field(default=0, description="Rows below a limit.")
    above: int = Field(default=0, description="Rows above a limit.")


class DataReport(BaseModel):
    rows: int = Field(description="Measured values that entered the fit.")
    counts: list[int] = Field(description="Of those, how many have each rank, from rank 1.")
    missing: list[int] = Field(description="How many rows of each rank had no value.")
    skipped: list[SkippedRow] = Field(
        default=[], description="Rows that gave no value. Unmeasured set-mates are not among them."
    )
    columns: dict[str, str] = Field(default={}, description="The header used for each role.")
    ranked: bool = Field(default=True, description="False when the data gave no ranks.")
    ranker_ties: int = Field(default=0, description="Ranks that the seed decided, after a tie.")
    notes: list[str] = Field(default=[], description="How the file was read, in plain words.")
    outcome: str | None = Field(default=None, description="The name of what was measured.")
    unit: str | None = Field(default=None, description="The unit of the values.")
    censored: Censored = Field(
        default_factory=Censored, description="Rows that are known only to lie beyond a limit."
    )
    limits_below: list[float] = Field(
        default=[], description="The limits that rows lie below; of over five, the two outermost."
    )
    limits_above: list[float] = Field(default=[], description="Those that rows lie above.")
