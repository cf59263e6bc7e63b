"""Random stamps that tell apart two revisions of the same number."""

import secrets

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    for name in ("stamps", "entries_stamp"):
        op.add_column(
            "nextmeasure_studies", sa.Column(name, sa.Text, nullable=False, server_default="0" * 10)
        )
    # Random, so that two backups which are upgraded one after the other are not taken for the same.
    first_stamp = sa.text("UPDATE nextmeasure_studies SET stamps = :stamp, entries_stamp = :stamp")
    op.execute(first_stamp.bindparams(stamp=secrets.token_hex(5)))
