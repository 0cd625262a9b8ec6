"""The fit's three functions. It has one part, which does everything."""

import json
from collections.abc import Sequence
from importlib import import_module

from rankmix.worker.fits.tidy import alpha_rows, estimate_rows, group_rows
from rankmix.worker.jobkind import Json, Outcome, Progress


def preload() -> None:
    """Load what a fit imports, so that the first job is as quick as the rest."""
    import_module("rankmix.worker.fits.result")


def plan(options: Json) -> int:
    return 1


def list_downloads(options: Json) -> list[str]:
    names = ["report", "draws", "predict", "membership", "refit"]
    return [*names, "risk"] if options["fit"].get("covariates") else names


def run_part(options: Json, data: bytes, index: int, threads: int, progress: Progress) -> bytes:
    from rankmix.worker.fits.result import compute  # only the computing process loads numba

    result, draws = compute(options, data, threads, progress)
    return json.dumps(result, allow_nan=False).encode() + b"\n" + draws


def combine(options: Json, data: bytes, parts: Sequence[bytes]) -> Outcome:
    line, _, draws = parts[0].partition(b"\n")
    result = json.loads(line)
    return Outcome(
        result=result,
        converged=result["diagnostics"]["converged"],
        warning_codes=[warning["code"] for warning in result["warnings"]],
        draws=draws,
        estimates=estimate_rows(result),
        alpha=alpha_rows(result),
        group_estimates=group_rows(result),
    )
