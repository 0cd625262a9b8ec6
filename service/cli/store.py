"""Opening the store from a command, with errors in plain words."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import click

from rankmix.worker.settings import Settings
from rankmix.worker.store import schema
from rankmix.worker.store.database import Database, DatabaseUnavailableError


@contextmanager
def open_database(settings: Settings) -> Iterator[Database]:
    """The database, brought up to date."""
    try:
        database = Database(settings)
    except OSError as error:
        raise click.ClickException(
            f"Cannot keep the store at {error.filename}: {error.strerror}. "
            "Set RANKMIX_DATA_DIR to a folder that you can write to."
        ) from None
    with closing(database):
        try:
            schema.migrate(database)
            yield database
        except DatabaseUnavailableError as error:
            raise click.ClickException(f"The database is unavailable: {error}") from None
        except schema.NewerSchemaError as error:
            raise click.ClickException(str(error)) from None
