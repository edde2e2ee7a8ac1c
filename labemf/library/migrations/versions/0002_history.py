"""Entries can be withdrawn, changes are kept, and points can be told apart by ionic strength."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    """Add the history, the mark of a withdrawn entry, and each point's ionic strength."""
    op.add_column("runs", sa.Column("withdrawn", sa.Text))
    op.add_column("points", sa.Column("ionic_strength", sa.Double))
    points = sa.table("points", sa.column("ionic_strength"), sa.column("data", sa.JSON))
    op.execute(points.update().values(ionic_strength=points.c.data["ionic_strength"].as_float()))
    op.create_index(
        "points_by_run",
        "points",
        ["run_id", "system", "solvent", "temperature_C", "ionic_strength"],
    )
    op.create_table(
        "history",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("run_id", sa.String(64), sa.ForeignKey("runs.id"), nullable=False),
        sa.Column("utc", sa.String(40), nullable=False),
        sa.Column("change", sa.Text, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
        sa.Column("before", sa.JSON, nullable=False),
    )
