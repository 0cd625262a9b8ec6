"""The requests to draw a ranked set sample from a roster, and to replace units of one."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from rankmix.sampler.options import Order
from rankmix.worker.schemas.fields import Count, Flag, Name, Natural, OneOrMore, Seed, Strict
from rankmix.worker.schemas.read_options import ReadOptions


def _as_text(given: Any) -> Any:
    return str(given) if type(given) is int else given


Ids = list[Annotated[str, BeforeValidator(_as_text)]]


class SampleRanking(Strict):
    order: Order = Field(
        default="ascending",
        description="`descending` when a larger ranker goes with a smaller value, as age does "
        "with bone density.",
    )


class SampleOptions(Strict):
    """The options that decide which units are drawn."""

    set_size: Count | None = Field(
        default=None,
        description="How many units are ranked in each set. `counts` implies it.",
        examples=[3],
    )
    cycles: Count | None = Field(
        default=None, description="How many units to measure at every rank.", examples=[10]
    )
    counts: list[Natural] | None = Field(
        default=None,
        description="In place of `cycles`: how many units to measure at each rank, from rank 1.",
    )
    ranking: SampleRanking = Field(default_factory=SampleRanking)
    by: Name | None = Field(
        default=None,
        description="A column of groups. Every set is drawn inside one group, and every group gets "
        "`cycles` or `counts`. Fit the sheet with `by` and `sets_within_groups`.",
    )
    keep: Annotated[list[Name], OneOrMore] = Field(
        default=[], description="Columns of the roster to append to the sheet."
    )
    exclude: Ids = Field(default=[], description="The ids of units that must not be drawn.")
    exclude_must_match: Flag = Field(
        default=False, description="Refuse, rather than note, excluded ids that the roster lacks."
    )
    seed: Seed | None = Field(
        default=None,
        description="Makes the draw repeatable. Left out, one is drawn and reported.",
        examples=[7],
    )


class SampleParameters(ReadOptions, SampleOptions):
    """All of the request but its roster. Each may also be a query parameter or a form field."""


class RosterColumns(BaseModel):
    """It may have other columns too, for `keep` and `by`."""

    id: list[str | int] = Field(description="Each unit's own id, kept as text.")
    ranker: list[float | None] = Field(description="What to rank by; null leaves a unit out.")


class RosterRecord(BaseModel):
    id: str | int
    ranker: float | None


class SampleRequest(SampleParameters):
    """Needs `roster`, and either `set_size` with `cycles`, or `counts`."""

    roster: RosterColumns | list[RosterRecord]

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "roster": {
                        "id": ["001", "002", "003", "004", "005", "006", "007", "008", "009"],
                        "ranker": [61.5, 74.0, 58.2, 90.3, 66.8, 70.1, 55.4, 82.7, 63.9],
                    },
                    "set_size": 2,
                    "cycles": 2,
                    "seed": 7,
                }
            ]
        }
    )


class ReplacementRanking(Strict):
    order: Order | None = Field(
        default=None, description="That of the first draw. Left out, the sheet's sets show it."
    )


class ReplacementOptions(Strict):
    """The options that decide who is replaced, and by whom."""

    absent: Annotated[Ids | None, OneOrMore] = Field(
        default=None,
        description="The ids of those who did not come, beside any whose value is the word "
        "`absent`. An empty list only checks the sheet.",
    )
    seed: Seed | None = Field(
        default=None,
        description="That of the first draw, which finds the set-mates if the sheet does not list "
        "them. It also makes the new sets repeatable.",
        examples=[7],
    )
    exclude: Ids = Field(
        default=[], description="Ids not to draw. Give those of the first draw again."
    )
    by: Name | None = Field(
        default=None, description="That of the first draw. Left out, the sheet's sets show it."
    )
    ranking: ReplacementRanking = Field(default_factory=ReplacementRanking)
    set_mates_lost: Flag = Field(
        default=False,
        description="Go on though neither the sheet nor the seed tells who the set-mates were, so "
        "that they may be drawn again.",
    )


class ReplacementParameters(ReadOptions, ReplacementOptions):
    """The options of reading are the roster's, but for `columns.value`, which is the sheet's."""


class ReplacementRequest(ReplacementParameters):
    """Needs the sheet as `data`, the `roster`, and someone marked as absent."""

    data: dict[str, list[Any]] | list[dict[str, Any]]
    roster: RosterColumns | list[RosterRecord]


REPLACEMENT_EXAMPLE = {
    "data": {
        "id": ["003", "004"],
        "cycle": [1, 1],
        "set": [1, 2],
        "set_size": [2, 2],
        "rank": [1, 2],
        "set_mates": ["001", "002"],
        "value": [0.61, None],
    },
    "roster": {
        "id": ["001", "002", "003", "004", "005", "006"],
        "ranker": [61.5, 74.0, 58.2, 90.3, 66.8, 70.1],
    },
    "absent": ["004"],
}
