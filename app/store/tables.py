"""The schema as the code uses it. Alembic's migrations build it, and a test holds the two equal.

Every name has our prefix, so that the database can be shared. JSON is kept as text: Postgres would
otherwise reorder its keys and refuse NUL characters.
"""

import json
from datetime import UTC, datetime

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    SmallInteger,
    Table,
    Text,
    TypeDecorator,
    false,
)

VERSION_TABLE = "nextmeasure_schema_version"

metadata = MetaData()


class UtcTime(TypeDecorator[datetime]):
    """Times go in as UTC; SQLite hands them back without their zone."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


class AnyText(TypeDecorator[str]):
    """A user's text, stored as JSON, since it may hold a NUL."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and json.dumps(value)

    def process_result_value(self, value: str | None, dialect: Dialect) -> str | None:
        return value and str(json.loads(value))


def _owner(*, primary_key: bool = True, nullable: bool = False) -> Column[str]:
    """Deleting a study deletes every row that belongs to it."""
    study = ForeignKey("nextmeasure_studies.id", ondelete="CASCADE")
    return Column("study_id", Text, study, primary_key=primary_key, nullable=nullable)


studies = Table(
    "nextmeasure_studies",
    metadata,
    Column("id", Text, primary_key=True),
    Column("created_at", UtcTime, nullable=False),
    Column("settings", Text, nullable=False),
    Column("target_count", Integer, nullable=False),
    Column("log_length", BigInteger, nullable=False),
    Column("revision", BigInteger, nullable=False),
    # The revision at which each part last changed, so that a cache reloads that part alone.
    Column("entries_revision", BigInteger, nullable=False),
    Column("retired_revision", BigInteger, nullable=False),
    Column("reservations_revision", BigInteger, nullable=False),
    # A restore or a failover makes revision numbers repeat, so each revision also has a random stamp.
    # These are the stamps of the latest revisions, newest first, and that of `entries_revision`.
    Column("stamps", Text, nullable=False, server_default="0" * 10),
    Column("entries_stamp", Text, nullable=False, server_default="0" * 10),
    # Since this revision the log has only grown, so a cache reads just its end.
    Column("retraction_revision", BigInteger, nullable=False, server_default="0"),
)

entries = Table(
    "nextmeasure_entries",
    metadata,
    _owner(),
    # JSON, one array per field.
    Column("columns", LargeBinary, nullable=False),
    Column("nodes", LargeBinary),
    # Little-endian doubles, row by row.
    Column("covariance", LargeBinary),
)

observations = Table(
    "nextmeasure_observations",
    metadata,
    _owner(),
    Column("sequence", BigInteger, primary_key=True),
    Column("id", Text, nullable=False),
    # The entry's place in the definition; for a generated portfolio, its items' places joined by commas;
    # for a combination that is in no list, its levels as a JSON array.
    Column("target", Text, nullable=False),
    # Null for a run that failed, and for one with `outcomes`.
    Column("value", Double),
    Column("replicates", BigInteger, nullable=False),
    Column("noise_sd", Double),
    Column("observed_at", UtcTime, nullable=False),
    Column("recorded_at", UtcTime, nullable=False),
    Column("metadata", Text),
    Column("reservation_id", Text),
    Column("retracted_at", UtcTime),
    Column("historic", Boolean, nullable=False, server_default=false()),
    # -1 or 1 where the reading lay below or above the limit `value`.
    Column("side", SmallInteger, nullable=False, server_default="0"),
    # JSON: by name, a number, {"below": x} or {"above": x}.
    Column("outcomes", Text),
    Column("block", AnyText),
    # The id of the observation that was retracted to make way for it.
    Column("replaces", Text),
    sqlite_with_rowid=False,
)

# Larger is better here: the values of a study that minimizes are negated.
tallies = Table(
    "nextmeasure_tallies",
    metadata,
    _owner(),
    Column("target", Text, primary_key=True),
    Column("revision", BigInteger, nullable=False),
    Column("measurements", BigInteger, nullable=False),
    Column("total", Double, nullable=False),
    Column("stated_precision", Double, nullable=False),
    Column("stated_mean", Double, nullable=False),
    Column("exact_count", BigInteger, nullable=False),
    Column("exact_value", Double, nullable=False),
    Column("unstated_count", BigInteger, nullable=False),
    Column("unstated_mean", Double, nullable=False),
    Column("unstated_spread", Double, nullable=False),
    Column("unstated_readings", BigInteger, nullable=False),
    Column("historic", BigInteger, nullable=False, server_default="0"),
    # A target that is too long for a key of Postgres's. `target` then holds its hash.
    Column("long_target", Text),
    Column("unsummed", BigInteger, nullable=False, server_default="0"),
    sqlite_with_rowid=False,
)

retired = Table(
    "nextmeasure_retired",
    metadata,
    _owner(),
    Column("place", Integer, primary_key=True),
    sqlite_with_rowid=False,
)

reservations = Table(
    "nextmeasure_reservations",
    metadata,
    _owner(),
    Column("id", Text, primary_key=True),
    Column("sequence", BigInteger, nullable=False),
    Column("target", Text, nullable=False),
    Column("state", Text, nullable=False),
    # JSON: the worker, and the grounds for the choice.
    Column("detail", Text, nullable=False),
    Column("created_at", UtcTime, nullable=False),
    Column("expires_at", UtcTime, nullable=False),
    Index("nextmeasure_reservations_open", "study_id", "state", "expires_at"),
)

receipts = Table(
    "nextmeasure_receipts",
    metadata,
    # Hashes of the Idempotency-Key with its scope, and of the body.
    Column("key", Text, primary_key=True),
    Column("fingerprint", Text, nullable=False),
    _owner(primary_key=False, nullable=True),
    Column("result", Text, nullable=False),
    Column("created_at", UtcTime, nullable=False),
    Index("nextmeasure_receipts_study", "study_id"),
)

tokens = Table(
    "nextmeasure_tokens",
    metadata,
    Column("id", Text, primary_key=True),
    _owner(primary_key=False),
    Column("role", Text, nullable=False),
    # JSON: text, or null.
    Column("name", Text, nullable=False),
    Column("secret_hash", Text, nullable=False),
    Column("created_at", UtcTime, nullable=False),
    Index("nextmeasure_tokens_study", "study_id"),
)

simulations = Table(
    "nextmeasure_simulations",
    metadata,
    Column("id", Text, primary_key=True),
    _owner(primary_key=False),
    Column("state", Text, nullable=False),
    # JSON: what was asked for, as the answers repeat it.
    Column("summary", Text, nullable=False),
    Column("replications_done", Integer, nullable=False),
    # JSON, both.
    Column("error", Text),
    Column("results", Text),
    Column("created_at", UtcTime, nullable=False),
    Column("finished_at", UtcTime),
    # When any server may claim it: at once while queued, at the lease's end while running, then never.
    Column("due_at", UtcTime),
    Column("holder", Text),
    # Claims since it last made progress.
    Column("attempts", Integer, nullable=False),
    # JSON: the sums over the finished replications, from which another server carries on.
    Column("checkpoint", Text),
    Index("nextmeasure_simulations_study", "study_id"),
    Index("nextmeasure_simulations_due", "due_at"),
)

# The study as it stood when the simulation was asked for, kept until that ends.
simulation_inputs = Table(
    "nextmeasure_simulation_inputs",
    metadata,
    Column("id", Text, ForeignKey("nextmeasure_simulations.id", ondelete="CASCADE"), primary_key=True),
    # JSON: the request, and the study's settings, tallies and retired targets.
    Column("document", Text, nullable=False),
    Column("columns", LargeBinary, nullable=False),
    Column("covariance", LargeBinary),
)
