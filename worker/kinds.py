"""The kinds of job, by name. A kind's module is imported when it is first needed."""

from collections.abc import Callable
from importlib import import_module
from typing import cast

from rankmix.worker.jobkind import JobKind, Json, ResultTable
from rankmix.worker.settings import Settings

BUILT_IN = {"fit": "rankmix.worker.fits.job", "study": "rankmix.worker.studies.job"}


def kind_modules(settings: Settings) -> dict[str, str]:
    """The module of each kind that this installation runs."""
    return BUILT_IN | dict(entry.split("=", 1) for entry in settings.extra_kinds)


def load_kind(settings: Settings, name: str) -> JobKind:
    return cast(JobKind, import_module(kind_modules(settings)[name]))


def list_downloads(kind: JobKind, options: Json) -> list[str]:
    return list(getattr(kind, "list_downloads", lambda options: ())(options))


def table_maker(settings: Settings, name: str) -> Callable[[Json], ResultTable] | None:
    """None if the kind has no table of its own, or is not installed here."""
    if name not in kind_modules(settings):
        return None
    return getattr(load_kind(settings, name), "result_table", None)
