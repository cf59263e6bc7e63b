"""Simulation jobs, and their copies of a study."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    time = sa.DateTime(timezone=True)
    op.create_table(
        "nextmeasure_simulations",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column(
            "study_id", sa.Text, sa.ForeignKey("nextmeasure_studies.id", ondelete="CASCADE"), nullable=False
        ),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("summary", sa.Text, nullable=False),
        sa.Column("replications_done", sa.Integer, nullable=False),
        sa.Column("error", sa.Text),
        sa.Column("results", sa.Text),
        sa.Column("created_at", time, nullable=False),
        sa.Column("finished_at", time),
        sa.Column("due_at", time),
        sa.Column("holder", sa.Text),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("checkpoint", sa.Text),
        sa.Index("nextmeasure_simulations_study", "study_id"),
        sa.Index("nextmeasure_simulations_due", "due_at"),
    )
    op.create_table(
        "nextmeasure_simulation_inputs",
        sa.Column(
            "id", sa.Text, sa.ForeignKey("nextmeasure_simulations.id", ondelete="CASCADE"), primary_key=True
        ),
        sa.Column("document", sa.Text, nullable=False),
        sa.Column("columns", sa.LargeBinary, nullable=False),
        sa.Column("covariance", sa.LargeBinary),
    )
