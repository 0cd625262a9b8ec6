"""`rankmix migrate`."""

import click

from rankmix.service.commands.store import open_database
from rankmix.worker.settings import Settings


@click.command("migrate")
def command() -> None:
    """Bring the database up to date."""
    with open_database(Settings()):
        click.echo("The database is up to date.")
