"""Alembic revisions. `rankmix.worker.store.schema.migrate` applies them."""
