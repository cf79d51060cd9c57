"""The schema. A change here needs a migration, and a test compares the two.

Times are Unix seconds. JSON is kept as text, so that a response can carry it unparsed.
"""

import sqlalchemy as sa

metadata = sa.MetaData()
_SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _job_id() -> sa.Column[str]:
    return sa.Column("job_id", sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)


experiments = sa.Table(
    "experiments",
    metadata,
    sa.Column("serial", _SERIAL, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("request", sa.Text, nullable=False),
    sa.Column("layout", sa.Text, nullable=False),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("fingerprint", sa.Text),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Index("experiments_by_owner", "owner", "serial"),
    sa.Index("experiments_by_idempotency_key", "owner", "idempotency_key", unique=True),
)

# Rows stay small, because they are listed, polled and rewritten often. The bulk is in `parts`.
jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("serial", _SERIAL, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("title", sa.Text, nullable=False),
    sa.Column("algorithm", sa.Text, nullable=False),
    sa.Column("instance_id", sa.Text),
    sa.Column("experiment_id", sa.ForeignKey("experiments.id", ondelete="CASCADE")),
    sa.Column("experiment_index", sa.Integer),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("fingerprint", sa.Text),
    # The place in the queue: see `jobs.enqueue`.
    sa.Column("lane", sa.Text, nullable=False),
    sa.Column("turn", sa.BigInteger, nullable=False),
    # The lease: see `leases`.
    sa.Column("attempt", sa.Integer, nullable=False, server_default="0"),
    sa.Column("crashes", sa.Integer, nullable=False, server_default="0"),
    sa.Column("holder", sa.Text),
    sa.Column("lease_ends_at", sa.Double),
    sa.Column("cancelled_at", sa.Double),
    sa.Column("changes_accepted", sa.Integer, nullable=False, server_default="0"),
    sa.Column("changes_applied", sa.Integer, nullable=False, server_default="0"),
    # How many reports the job has had, and the scalar fields of the latest progress or result.
    sa.Column("revision", sa.Integer, nullable=False, server_default="0"),
    sa.Column("headline", sa.Text),
    sa.Column("error", sa.Text),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("started_at", sa.Double),
    sa.Column("finished_at", sa.Double),
    sa.Index("jobs_by_owner", "owner", "serial"),
    sa.Index("jobs_by_status", "owner", "status", "serial"),
    sa.Index("jobs_by_turn", "status", "turn", "serial"),
    sa.Index("jobs_by_lane", "lane", "status", "turn"),
    sa.Index("jobs_by_experiment", "experiment_id", "experiment_index"),
    sa.Index("jobs_by_idempotency_key", "owner", "idempotency_key", unique=True),
    sa.Index("jobs_by_end", "finished_at"),
)

# A job's documents: its `request`, `progress`, `result` and `trace`.
parts = sa.Table(
    "parts",
    metadata,
    _job_id(),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("content", sa.Text, nullable=False),
)

# The epochs of a run under way, for event streams. Once there is a result, it holds them.
epochs = sa.Table(
    "epochs",
    metadata,
    _job_id(),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("content", sa.Text, nullable=False),
)

changes = sa.Table(
    "changes",
    metadata,
    _job_id(),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("content", sa.Text, nullable=False),
)

instances = sa.Table(
    "instances",
    metadata,
    sa.Column("serial", _SERIAL, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("description", sa.Text, nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("content", sa.LargeBinary, nullable=False),
    sa.Index("instances_by_owner", "owner", "serial"),
)

named_data = sa.Table(
    "named_data",
    metadata,
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

# Counters for /metrics, which outlive the jobs that they count.
totals = sa.Table(
    "totals",
    metadata,
    sa.Column("outcome", sa.Text, primary_key=True),
    sa.Column("jobs", sa.BigInteger, nullable=False),
    sa.Column("evaluations", sa.Double, nullable=False),
    sa.Column("seconds", sa.Double, nullable=False),
)

# Written by /readyz, to learn whether the store takes writes.
probe = sa.Table("probe", metadata, sa.Column("content", sa.LargeBinary))
