"""The schema. A change here needs a migration, and a test compares the two.

Times are Unix seconds. JSON is kept as text, so that a response can carry it unparsed.
"""

from collections.abc import Iterator

import sqlalchemy as sa

metadata = sa.MetaData()
_SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _job_id() -> sa.Column[str]:
    return sa.Column("job_id", sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)


def _bytes(name: str) -> sa.Column[int]:
    return sa.Column(name, sa.BigInteger, nullable=False, server_default="0")


def _partial_index(name: str, *columns: str, where: str) -> sa.Index:
    """Of only some rows, so that writing the others costs it nothing."""
    return sa.Index(name, *columns, sqlite_where=sa.text(where), postgresql_where=sa.text(where))


def _belongs_to(table: str, *parents: str) -> Iterator[sa.schema.SchemaItem]:
    """A row of `table` has one of these parents, and is deleted with it."""
    for parent in parents:
        column = f"{parent}_id"
        yield sa.Column(column, sa.ForeignKey(f"{parent}s.id", ondelete="CASCADE"))
        yield _partial_index(f"{table}_by_{parent}", column, where=f"{column} IS NOT NULL")


experiments = sa.Table(
    "experiments",
    metadata,
    sa.Column("serial", _SERIAL, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("request", sa.Text, nullable=False),
    sa.Column("layout", sa.Text, nullable=False),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("webhook", sa.Text),
    _bytes("stored_bytes"),
    sa.Index("experiments_by_owner", "owner", "serial"),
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
    # Its name, tags and metadata, and how the delivery of its webhook stands.
    sa.Column("labels", sa.Text),
    sa.Column("webhook", sa.Text),
    sa.Column("warnings", sa.Text),  # Those of its document, where it has any.
    # What it is charged in `storage`, and how much of that is an estimate until it ends.
    _bytes("stored_bytes"),
    _bytes("reserved_bytes"),
    sa.Index("jobs_listed", "lane", "status", "serial"),
    sa.Index("jobs_by_turn", "status", "turn", "serial"),
    _partial_index("jobs_by_lane", "lane", "status", "turn", where="status = 'queued'"),
    _partial_index(
        "jobs_by_experiment", "experiment_id", "experiment_index", where="experiment_id IS NOT NULL"
    ),
    _partial_index("jobs_by_end", "finished_at", where="finished_at IS NOT NULL"),
)

# A job's documents: its `request`, what was `given`, its `progress`, `result` and `trace`.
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

trials = sa.Table(
    "trials",
    metadata,
    _job_id(),
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("origin", sa.Integer, nullable=False),  # The first trial of the run that proposed it.
    sa.Column("x", sa.Text, nullable=False),
    sa.Column("due_at", sa.Double),  # When it may be handed out again; null until the first time.
    sa.Column("outcome", sa.Text),
    sa.Column("told_as", sa.Integer),  # Its place among the job's tells, from 1.
    sa.Index("trials_by_telling", "job_id", "told_as"),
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
    _bytes("stored_bytes"),
    sa.Index("instances_by_owner", "owner", "serial"),
)

named_data = sa.Table(
    "named_data",
    metadata,
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

labels = sa.Table(
    "labels",
    metadata,
    sa.Column("job_serial", sa.ForeignKey("jobs.serial", ondelete="CASCADE"), primary_key=True),
    sa.Column("digest", sa.Text, primary_key=True),
    sa.Column("outcome", sa.Text, nullable=False),
    sa.Index("labels_by_digest", "digest", "outcome", "job_serial"),
)

webhooks = sa.Table(
    "webhooks",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),  # That of its job or experiment.
    *_belongs_to("webhooks", "job", "experiment"),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("host", sa.Text, nullable=False),
    sa.Column("url", sa.Text, nullable=False),
    sa.Column("secret", sa.Text, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False, server_default="0"),
    sa.Column("due_at", sa.Double),
    sa.Index("webhooks_by_due", "due_at"),
)

idempotency_keys = sa.Table(
    "idempotency_keys",
    metadata,
    sa.Column("owner", sa.Text, primary_key=True),
    sa.Column("path", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("fingerprint", sa.Text, nullable=False),
    sa.Column("answer", sa.Text, nullable=False),
    *_belongs_to("idempotency_keys", "job", "experiment", "instance"),
)

storage = sa.Table(
    "storage",
    metadata,
    sa.Column("owner", sa.Text, primary_key=True),
    sa.Column("bytes", sa.BigInteger, nullable=False),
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
