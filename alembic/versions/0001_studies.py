"""Studies, with their log, tallies, reservations, receipts and tokens."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_TIME = sa.DateTime(timezone=True)


def _owner(*, primary_key: bool = True, nullable: bool = False) -> sa.Column[str]:
    study = sa.ForeignKey("nextmeasure_studies.id", ondelete="CASCADE")
    return sa.Column("study_id", sa.Text, study, primary_key=primary_key, nullable=nullable)


def _required(kind: object, *names: str) -> list[sa.Column[object]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def upgrade() -> None:
    op.create_table(
        "nextmeasure_studies",
        sa.Column("id", sa.Text, primary_key=True),
        *_required(_TIME, "created_at"),
        *_required(sa.Text, "settings"),
        *_required(sa.Integer, "target_count"),
        *_required(sa.BigInteger, "log_length", "revision"),
        *_required(sa.BigInteger, "entries_revision", "retired_revision", "reservations_revision"),
    )
    op.create_table(
        "nextmeasure_entries",
        _owner(),
        *_required(sa.LargeBinary, "columns"),
        sa.Column("nodes", sa.LargeBinary),
        sa.Column("covariance", sa.LargeBinary),
    )
    op.create_table(
        "nextmeasure_retired",
        _owner(),
        sa.Column("place", sa.Integer, primary_key=True),
        sqlite_with_rowid=False,
    )
    _create_log()
    _create_claims()


def _create_log() -> None:
    op.create_table(
        "nextmeasure_observations",
        _owner(),
        sa.Column("sequence", sa.BigInteger, primary_key=True),
        *_required(sa.Text, "id", "target"),
        *_required(sa.Double, "value"),
        *_required(sa.BigInteger, "replicates"),
        *_required(_TIME, "observed_at", "recorded_at"),
        sa.Column("noise_sd", sa.Double),
        sa.Column("metadata", sa.Text),
        sa.Column("reservation_id", sa.Text),
        sa.Column("retracted_at", _TIME),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "nextmeasure_tallies",
        _owner(),
        sa.Column("target", sa.Text, primary_key=True),
        *_required(sa.BigInteger, "revision", "measurements", "exact_count"),
        *_required(sa.BigInteger, "unstated_count", "unstated_readings"),
        *_required(sa.Double, "total", "stated_precision", "stated_mean", "exact_value"),
        *_required(sa.Double, "unstated_mean", "unstated_spread"),
        sqlite_with_rowid=False,
    )


def _create_claims() -> None:
    op.create_table(
        "nextmeasure_reservations",
        _owner(),
        sa.Column("id", sa.Text, primary_key=True),
        *_required(sa.BigInteger, "sequence"),
        *_required(sa.Text, "target", "state", "detail"),
        *_required(_TIME, "created_at", "expires_at"),
        sa.Index("nextmeasure_reservations_open", "study_id", "state", "expires_at"),
    )
    op.create_table(
        "nextmeasure_receipts",
        sa.Column("key", sa.Text, primary_key=True),
        _owner(primary_key=False, nullable=True),
        *_required(sa.Text, "fingerprint", "result"),
        *_required(_TIME, "created_at"),
        sa.Index("nextmeasure_receipts_study", "study_id"),
    )
    op.create_table(
        "nextmeasure_tokens",
        sa.Column("id", sa.Text, primary_key=True),
        _owner(primary_key=False),
        *_required(sa.Text, "role", "name", "secret_hash"),
        *_required(_TIME, "created_at"),
        sa.Index("nextmeasure_tokens_study", "study_id"),
    )
