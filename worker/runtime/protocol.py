"""What passes between a worker and its computing process, which loads no SQL or Celery."""

import json
from collections.abc import Sequence
from typing import Literal, NamedTuple

from rankmix.worker.jobkind import Json, Outcome

# A job of one part is run and combined in one go, as a "whole".
Step = Literal["whole", "part", "combine"]


class Task(NamedTuple):
    module: str
    step: Step
    options: Json
    data: bytes
    position: int
    outputs: list[bytes]  # of all the parts, for "combine"
    threads: int


class PackedOutcome(NamedTuple):
    """An outcome in the form that is stored."""

    result: str
    converged: bool
    warning_codes: str
    draws: bytes | None
    estimates: list[Json]
    alpha: list[Json]
    group_estimates: list[Json]


def pack(outcome: Outcome) -> PackedOutcome:
    """Raises ValueError or TypeError for what JSON cannot hold, such as NaN."""
    return PackedOutcome(
        json.dumps(outcome.result, allow_nan=False, separators=(",", ":")),
        bool(outcome.converged),
        ",".join(outcome.warning_codes),
        outcome.draws,
        _plain(outcome.estimates),
        _plain(outcome.alpha),
        _plain(outcome.group_estimates),
    )


def _plain(rows: Sequence[Json]) -> list[Json]:
    return json.loads(json.dumps(list(rows), allow_nan=False))
