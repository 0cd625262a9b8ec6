"""The study's three functions. A part is some of one design's replicates."""

from collections.abc import Sequence
from importlib import import_module

from rankmix.worker.errors import JobFailedError
from rankmix.worker.jobkind import Json, Outcome, Progress, ResultTable
from rankmix.worker.studies.parts import gather, locate
from rankmix.worker.studies.study import unpack_study
from rankmix.worker.studies.tidy import STUDY_COLUMNS, study_rows


def preload() -> None:
    import_module("rankmix.worker.studies.replicates")
    import_module("rankmix.worker.studies.result")


def plan(options: Json) -> int:
    return sum(options["parts"])


def list_downloads(options: Json) -> list[str]:
    return ["report"]


def result_table(result: Json) -> ResultTable:
    return ResultTable(STUDY_COLUMNS, study_rows(result))


def run_part(options: Json, data: bytes, index: int, threads: int, progress: Progress) -> bytes:
    """On one thread: parts fill the cores better than a small fit's chains do."""
    from rankmix.worker.studies.replicates import run_replicates  # this loads numba

    study, part = unpack_study(options, data), locate(options, index)
    return run_replicates(study, study.designs[part.cell], part.replicates, progress).tobytes()


def combine(options: Json, data: bytes, parts: Sequence[bytes]) -> Outcome:
    from rankmix.worker.studies.result import describe

    study = unpack_study(options, data)
    result = describe(study, gather(study, options["parts"], parts))
    unsettled = sum(cell.not_converged + cell.failed for cell in result.cells)
    if unsettled and study.settings.fit.mcmc.require_convergence:
        raise JobFailedError(
            "not_converged",
            f"{unsettled:,} of the study's fits did not converge or could not be made. Leave "
            "`fit.mcmc.require_convergence` out to have them counted in the result.",
        )
    return Outcome(
        result=result.model_dump(mode="json"),
        converged=not unsettled,
        warning_codes=[warning.code for warning in result.warnings],
    )
