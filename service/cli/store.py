"""Opening the store from a command, with errors in plain words."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import click

from rankmix.worker.settings import Settings
from rankmix.worker.store import schema
from rankmix.worker.store.database import (
    Database,
    DatabaseUnavailableError,
    UnsuitableDatabaseError,
)


@contextmanager
def open_database(settings: Settings, *, for_jobs: bool = False) -> Iterator[Database]:
    """The database, brought up to date. A server or worker needs more rights than a command."""
    try:
        database = Database(settings)
    except OSError as error:
        raise click.ClickException(
            f"Cannot keep the store at {error.filename}: {error.strerror}. "
            "Set RANKMIX_DATA_DIR to a folder that you can write to."
        ) from None
    with closing(database):
        try:
            schema.migrate(database, for_jobs=for_jobs)
            yield database
        except DatabaseUnavailableError as error:
            raise click.ClickException(f"The database is unavailable: {error}") from None
        except UnsuitableDatabaseError as error:
            raise click.ClickException(str(error)) from None
