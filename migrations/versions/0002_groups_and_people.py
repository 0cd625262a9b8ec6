"""Estimates that say what they measure, estimates by group, refits, and people in the audit."""

import json
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

# Each stored result must be parsed while the tables are locked, so only the newest are.
FITS_DESCRIBED = 20_000
BATCH = 100

SUMMARY = """quantity, component, threshold, probability,
             mean, sd, median, mode, lower, upper, credible_level"""
CONTEXT = "rows_measured, empirical, outcome, unit, scale, band_from, band_to"
WIDER_VIEWS = {
    "v1_jobs": """
        SELECT id, client, kind, status, progress, label, converged, warning_codes,
               created_at, started_at, finished_at, error_code, error_message, refit_of
        FROM jobs""",
    "v1_estimates": f"SELECT job_id, {SUMMARY}, {CONTEXT}, covariate, level FROM estimates",
    "v1_audit": """
        SELECT id, at, action, client, job_id, key_id, request_id, address, person FROM audit""",
}
GROUPS_VIEW = f"""
    CREATE VIEW v1_group_estimates AS
    SELECT job_id, group_name, reference_group, {SUMMARY}, probability_greater, {CONTEXT}
    FROM group_estimates"""
READERS_OF_ESTIMATES = """
    SELECT DISTINCT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
    FROM pg_class, aclexplode(relacl)
    WHERE oid = 'v1_estimates'::regclass AND privilege_type = 'SELECT'"""
HAS_LZ4 = "SELECT 'lz4' = ANY(enumvals) FROM pg_settings WHERE name = 'default_toast_compression'"


def upgrade() -> None:
    op.add_column("audit", sa.Column("person", sa.Text()))
    op.add_column("jobs", sa.Column("refit_of", sa.Text()))
    op.add_column("jobs", sa.Column("downloads", sa.Text()))
    for column in [*_context(), sa.Column("covariate", sa.Text()), sa.Column("level", sa.Text())]:
        op.add_column("estimates", column)
    op.create_table(
        "group_estimates",
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("group_name", sa.Text(), nullable=False),
        sa.Column("reference_group", sa.Text()),
        sa.Column("quantity", sa.Text(), nullable=False),
        sa.Column("component", sa.Integer()),
        *_numbers("threshold probability mean sd median mode lower upper credible_level"),
        *_numbers("probability_greater"),
        *_context(),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name=op.f("fk_group_estimates_job_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("job_id", "position", name=op.f("pk_group_estimates")),
    )
    _make_views(op.get_bind())
    _describe_stored_fits(op.get_bind())
    if op.get_bind().dialect.name == "postgresql":
        _store_results_cheaply(op.get_bind())


def _numbers(names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Double()) for name in names.split()]


def _context() -> list[sa.Column[Any]]:
    return [
        sa.Column("rows_measured", sa.Integer()),
        *_numbers("empirical"),
        *(sa.Column(name, sa.Text()) for name in ("outcome", "unit", "scale")),
        *_numbers("band_from band_to"),
    ]


def _make_views(db: sa.Connection) -> None:
    op.execute(GROUPS_VIEW)
    if db.dialect.name == "sqlite":
        for name, query in WIDER_VIEWS.items():
            op.execute(f"DROP VIEW {name}")
            op.execute(f"CREATE VIEW {name} AS {query}")
        return
    for name, query in WIDER_VIEWS.items():  # replacing keeps grants, and views built on these
        op.execute(f"CREATE OR REPLACE VIEW {name} AS {query}")
    for role in db.scalars(sa.text(READERS_OF_ESTIMATES)).all():
        op.execute(f"GRANT SELECT ON v1_group_estimates TO {role}".replace(":", r"\:"))


def _store_results_cheaply(db: sa.Connection) -> None:
    """The default compression is the dearest step of storing a small fit. No row is rewritten."""
    op.execute("ALTER TABLE job_results ALTER COLUMN draws SET STORAGE EXTERNAL")
    if db.scalar(sa.text(HAS_LZ4)):
        op.execute("ALTER TABLE job_results ALTER COLUMN result SET COMPRESSION lz4")


def _describe_stored_fits(db: sa.Connection) -> None:
    newest = sa.text(
        "SELECT id FROM jobs WHERE kind = 'fit' AND status = 'succeeded' "
        "ORDER BY finished_at DESC LIMIT :most"
    )
    read = sa.text("SELECT job_id, result FROM job_results WHERE job_id IN :ids")
    read = read.bindparams(sa.bindparam("ids", expanding=True))
    set_rows = sa.text(
        "UPDATE estimates SET rows_measured = :rows, scale = 'value' WHERE job_id = :job"
    )
    set_share = sa.text(
        "UPDATE estimates SET empirical = :empirical "
        "WHERE job_id = :job AND quantity = 'below' AND threshold = :threshold"
    )
    ids = db.scalars(newest, {"most": FITS_DESCRIBED}).all()
    for start in range(0, len(ids), BATCH):
        rows, shares = [], []
        for job, text in db.execute(read, {"ids": ids[start : start + BATCH]}):
            result = json.loads(text)
            # RANKMIX_EXTRA_KINDS can give the name "fit" to a kind with another result.
            rows.append({"job": job, "rows": result.get("data", {}).get("rows")})
            for share in result.get("population", {}).get("below", []):
                shares.append({"job": job, **share})
        for change, values in ((set_rows, rows), (set_share, shares)):
            if values:
                db.execute(change, values)
