"""Options that settle how a table is read, where the file alone does not tell."""

from typing import Literal

from pydantic import Field

from rankmix.worker.schemas.fields import Name, Natural, Strict

Separator = Literal["comma", "semicolon", "tab", "pipe", "space", "none"]
DecimalMark = Literal["point", "comma"]
Layout = Literal["long", "wide"]


class Columns(Strict):
    """Each is a header, or a position counting from 1. Empty text says that there is none."""

    value: Name | None = Field(
        default=None, description="The column of measured values.", examples=["bmd"]
    )
    rank: Name | None = Field(default=None, description="The column of judged ranks.")
    cycle: Name | None = Field(default=None, description="The column that names the cycle.")
    set: Name | None = Field(default=None, description="The column that names the set.")
    set_size: Name | None = Field(default=None, description="The column of each row's set size.")
    ranker: Name | None = Field(default=None, description="The column that units are ranked by.")
    id: Name | None = Field(default=None, description="The column that identifies the unit.")
    measure: Name | None = Field(
        default=None, description="The column that marks the unit to measure in each set."
    )


class ReadOptions(Strict):
    columns: Columns = Field(default_factory=Columns)
    sheet: Name | None = Field(
        default=None, description="A workbook's sheet: its name, or its position from 1."
    )
    header_line: Natural | None = Field(
        default=None, description="The line, or sheet row, of the headers; 0 if there are none."
    )
    separator: Separator | None = Field(
        default=None, description="What separates the cells of a text file."
    )
    decimal: DecimalMark | None = Field(
        default=None, description="The decimal mark. With `comma`, 1,234 is a little over one."
    )
    encoding: Name | None = Field(
        default=None, description="The encoding of a text file.", examples=["windows-1251"]
    )
    layout: Layout | None = Field(
        default=None,
        description="`long` has a row for each unit; `wide` a row for each cycle and a column "
        "for each rank.",
    )
    code: Name | None = Field(
        default=None,
        description="The FHIR Observations to read, as `code` or `system|code`.",
        examples=["80954-1"],
    )
    unit: Name | None = Field(
        default=None,
        description="Read only the FHIR Observations in this unit. None are converted.",
        examples=["g/cm2"],
    )
