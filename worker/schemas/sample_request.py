"""The request to draw a ranked set sample from a roster."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from rankmix.sampler.options import Order
from rankmix.worker.schemas.fields import Count, Natural, Seed, Strict
from rankmix.worker.schemas.read_options import ReadOptions


def _as_text(given: Any) -> Any:
    return str(given) if type(given) is int else given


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
    exclude: list[Annotated[str, BeforeValidator(_as_text)]] = Field(
        default=[], description="The ids of units that must not be drawn."
    )
    seed: Seed | None = Field(
        default=None,
        description="Makes the draw repeatable. Left out, one is drawn and reported.",
        examples=[7],
    )


class SampleParameters(ReadOptions, SampleOptions):
    """All of the request but its roster. Each may also be a query parameter or a form field."""


class RosterColumns(BaseModel):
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
