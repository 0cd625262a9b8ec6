"""Bring a database up to date."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

import rankmix.migrations
from rankmix.worker.store.database import Database, lock


class NewerSchemaError(Exception):
    """The database was last migrated by a later release."""


def alembic_config() -> Config:
    config = Config()
    folder = Path(rankmix.migrations.__file__).parent
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def migrate(database: Database) -> str:
    """Apply what is missing, all or nothing, and return the revision. Others wait their turn."""
    config = alembic_config()
    known = [script.revision for script in ScriptDirectory.from_config(config).walk_revisions()]
    with database.write() as db:
        lock(db, "schema")
        current = MigrationContext.configure(db).get_current_revision()
        if current is not None and current not in known:
            raise NewerSchemaError(
                f"The database is at revision {current}, which this release does not know. "
                "Upgrade rankmix, or restore a backup made before the database was upgraded."
            )
        if current != known[0]:
            config.attributes["connection"] = db
            command.upgrade(config, "head")
    return known[0]
