"""Make what a finished job gives from what is stored. Everything here blocks."""

from collections.abc import Callable, Iterator
from functools import partial

from pydantic import TypeAdapter
from sqlalchemy import Connection

from rankmix.service.api import exports
from rankmix.service.api.problems import ProblemError
from rankmix.service.api.stored import not_offered, present, read_finished
from rankmix.service.report import fit_report, study_report
from rankmix.worker.errors import InvalidRequestError
from rankmix.worker.fits import answers
from rankmix.worker.fits.sample import unpack_sample
from rankmix.worker.fits.schemas.result import Prediction
from rankmix.worker.jobkind import Json
from rankmix.worker.kinds import table_maker
from rankmix.worker.runtime.backend import Backend
from rankmix.worker.store import results
from rankmix.worker.store.audit import Actor
from rankmix.worker.store.jobs import Job

# Values times draws. Each value's summaries take a few passes over all the draws.
MAX_PREDICTION_WORK = 20_000_000
PREDICTIONS = TypeAdapter(list[Prediction])


def stored_result(db: Connection, job: Job) -> Json:
    return present(results.result(db, job.client, job.id))


def stored_draws(db: Connection, job: Job) -> bytes:
    return present(results.draws(db, job.client, job.id))


def stored_rows(db: Connection, job: Job) -> bytes | None:
    return present(results.inputs(db, job.client, job.id)).data


def result(backend: Backend, actor: Actor, job_id: str, format: str) -> str:
    def read(db: Connection, job: Job) -> str | None:
        if format == "json":
            return results.result_text(db, job.client, job.id)
        if make_table := table_maker(backend.settings, job.kind):
            table = make_table(stored_result(db, job))
            return exports.table_csv(table.rows, table.columns)
        rows = results.estimates(db, job.client, job.id)
        return exports.table_csv(rows, ["job_id", *results.ESTIMATE_COLUMNS])

    return read_finished(backend, actor, job_id, "read_result", read)


def membership(backend: Backend, actor: Actor, job_id: str, format: str) -> Iterator[str]:
    def read(db: Connection, job: Job) -> tuple[bytes, bytes]:
        if (rows := stored_rows(db, job)) is None:
            raise ProblemError(
                410,
                "data_expired",
                "This job's rows have been erased under RANKMIX_DATA_RETENTION_DAYS. Its result, "
                "draws and report remain, and `predict` gives the membership of any value.",
            )
        return stored_draws(db, job), rows

    blob, rows = read_finished(
        backend, actor, job_id, "read_membership", read, download="membership"
    )
    sample = unpack_sample(rows)
    write = exports.membership_csv if format == "csv" else exports.membership_json
    return write(answers.membership(blob, sample), sample.ids)


def draws(backend: Backend, actor: Actor, job_id: str, format: str) -> bytes | Iterator[str]:
    blob = read_finished(backend, actor, job_id, "read_draws", stored_draws, download="draws")
    columns = answers.draw_columns(blob)
    if format == "netcdf":
        return exports.draws_netcdf(columns)
    return exports.draws_csv(columns) if format == "csv" else exports.draws_json(columns)


def predictions(backend: Backend, actor: Actor, job_id: str, values: list[float]) -> bytes:
    def read(db: Connection, job: Job) -> tuple[bytes, float]:
        fit = stored_result(db, job)
        count = fit["diagnostics"]["draws"]
        if len(values) > (most := max(MAX_PREDICTION_WORK // count, 1)):
            message = f"This fit has {count:,} draws, so send at most {most:,} values at a time."
            raise InvalidRequestError("value", message)
        return stored_draws(db, job), fit["settings"]["credible_level"]

    blob, level = read_finished(backend, actor, job_id, "predict", read, download="predict")
    return PREDICTIONS.dump_json(answers.predict(blob, values, level))


def report_of_fit(found: Json, blob: bytes, rows: bytes | None, label: str | None) -> str:
    return fit_report(found, blob, unpack_sample(rows) if rows else None, label)


def read_for_fit_report(db: Connection, job: Job) -> Callable[[], str]:
    stored = stored_result(db, job), stored_draws(db, job), stored_rows(db, job)
    return partial(report_of_fit, *stored, job.label)


def read_for_study_report(db: Connection, job: Job) -> Callable[[], str]:
    return partial(study_report, stored_result(db, job), job.label)


# A kind says whether it has a report. How one is drawn is the service's, which kinds cannot import.
REPORT_READERS = {"fit": read_for_fit_report, "study": read_for_study_report}


def report(backend: Backend, actor: Actor, job_id: str) -> str:
    def read(db: Connection, job: Job) -> Callable[[], str]:
        """Rendering is left until the transaction has ended."""
        if job.kind not in REPORT_READERS:
            raise not_offered(job, "report")
        return REPORT_READERS[job.kind](db, job)

    return read_finished(backend, actor, job_id, "read_report", read, download="report")()
