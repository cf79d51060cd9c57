"""The indexes of jobs hold only the rows that are looked for, so each job writes fewer pages."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

PARTIAL = {
    "jobs_by_lane": (["lane", "status", "turn"], "status = 'queued'"),
    "jobs_by_experiment": (["experiment_id", "experiment_index"], "experiment_id IS NOT NULL"),
    "jobs_by_end": (["finished_at"], "finished_at IS NOT NULL"),
}


def upgrade() -> None:
    op.drop_index("jobs_by_status", "jobs")  # An owner's jobs are found by their lanes.
    for name, (columns, condition) in PARTIAL.items():
        where = sa.text(condition)
        op.drop_index(name, "jobs")
        op.create_index(name, "jobs", columns, sqlite_where=where, postgresql_where=where)
