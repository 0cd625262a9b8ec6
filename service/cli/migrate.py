"""`rankmix migrate`."""

import click

from rankmix.service.cli.store import open_database
from rankmix.worker.settings import Settings, misspelt_variables


@click.command("migrate")
def command() -> None:
    """Bring the database up to date."""
    for warning in misspelt_variables():
        click.echo(warning, err=True)
    with open_database(Settings()) as database:
        click.echo(f"The database is up to date: {database.name}.")
