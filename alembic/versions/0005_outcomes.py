"""Failed runs, readings past a limit, and named outcomes."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    # SQLite cannot drop NOT NULL, so there this copies the table.
    with op.batch_alter_table("nextmeasure_observations", table_kwargs={"sqlite_with_rowid": False}) as log:
        log.alter_column("value", existing_type=sa.Double, nullable=True)
        log.add_column(sa.Column("side", sa.SmallInteger, nullable=False, server_default="0"))
        log.add_column(sa.Column("outcomes", sa.Text))
    op.add_column(
        "nextmeasure_tallies", sa.Column("unsummed", sa.BigInteger, nullable=False, server_default="0")
    )
    op.add_column(
        "nextmeasure_studies",
        sa.Column("retraction_revision", sa.BigInteger, nullable=False, server_default="0"),
    )
