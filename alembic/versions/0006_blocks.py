"""Blocks, and observations that replace others."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("nextmeasure_observations", sa.Column("block", sa.Text))
    op.add_column("nextmeasure_observations", sa.Column("replaces", sa.Text))
