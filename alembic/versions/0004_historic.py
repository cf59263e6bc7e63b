"""Historic results, and targets that are too long for a key."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column(
        "nextmeasure_observations",
        sa.Column("historic", sa.Boolean, nullable=False, server_default=sa.false()),
    )
    op.add_column(
        "nextmeasure_tallies", sa.Column("historic", sa.BigInteger, nullable=False, server_default="0")
    )
    op.add_column("nextmeasure_tallies", sa.Column("long_target", sa.Text))
