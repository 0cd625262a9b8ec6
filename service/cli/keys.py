"""`rankmix keys`."""

import json

import click

from rankmix.service.cli.store import open_database
from rankmix.worker.errors import InvalidRequestError
from rankmix.worker.settings import Settings
from rankmix.worker.store import audit, keys
from rankmix.worker.store.audit import Actor
from rankmix.worker.store.jobs import DEFAULT_CLIENT


@click.group("keys")
def command() -> None:
    """Create, list and revoke API keys. Once one has been made, every call needs a key."""


@command.command("create")
@click.option(
    "--client",
    required=True,
    help=f"Whose jobs the key reaches. Jobs made before any key belong to `{DEFAULT_CLIENT}`.",
)
@click.option("--read-only", is_flag=True, help="The key cannot submit, cancel or delete.")
def create(client: str, read_only: bool) -> None:
    """Make a key, and print it alone on standard output."""
    with open_database(Settings()) as database, database.write() as db:
        try:
            key, secret = keys.create(db, client, read_only=read_only)
        except InvalidRequestError as error:
            raise click.BadParameter(str(error), param_hint="--client") from None
        audit.record(db, Actor(key.client, key.id), "create_key")
    made = f"Key {key.id}, for {key.client}, in {database.name}."
    click.echo(f"{made} Keep it now: only its hash is stored.", err=True)
    click.echo(secret)


@command.command("list")
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of a table.")
def list_keys(as_json: bool) -> None:
    """List the keys by id. Their secrets cannot be shown."""
    with open_database(Settings()) as database, database.read() as db:
        found = keys.list_keys(db)
    if as_json:
        click.echo(json.dumps([key._asdict() for key in found], default=lambda t: t.isoformat()))
        return
    rows = [("ID", "CLIENT", "ACCESS", "CREATED (UTC)", "REVOKED (UTC)")]
    for key in found:
        access = "read-only" if key.read_only else "full"
        revoked = f"{key.revoked_at:%Y-%m-%d %H:%M}" if key.revoked_at else ""
        rows.append((key.id, key.client, access, f"{key.created_at:%Y-%m-%d %H:%M}", revoked))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())


@command.command("revoke")
@click.argument("key_id", metavar="ID")
def revoke(key_id: str) -> None:
    """Stop a key from working, at once. Give its id, or the key itself."""
    with open_database(Settings()) as database, database.write() as db:
        by_secret = keys.find(db, key_id)
        key = keys.revoke(db, by_secret.id if by_secret else key_id)
        if key is None:
            raise click.ClickException("There is no such key. `rankmix keys list` gives the ids.")
        audit.record(db, Actor(key.client, key.id), "revoke_key")
    click.echo(f"Key {key.id}, for {key.client}, is revoked.")
