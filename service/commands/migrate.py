"""`rankmix migrate`."""

import click

from rankmix.worker.settings import Settings
from rankmix.worker.store import schema
from rankmix.worker.store.database import Database, DatabaseUnavailableError


@click.command("migrate")
def command() -> None:
    """Bring the database up to date."""
    database = Database(Settings())
    try:
        revision = schema.migrate(database)
    except DatabaseUnavailableError as error:
        raise click.ClickException(f"The database is unavailable: {error}") from error
    except schema.NewerSchemaError as error:
        raise click.ClickException(str(error)) from error
    finally:
        database.close()
    click.echo(f"The database is up to date, at revision {revision}.")
