"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    """Make the tables of runs, points and parameter sets."""
    op.create_table(
        "runs",
        sa.Column("id", sa.String(64), primary_key=True),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("salt", sa.String(40), nullable=False),
        sa.Column("simulated", sa.Boolean, nullable=False),
        sa.Column("slope_mV", sa.Double),
        sa.Column("provenance", sa.JSON, nullable=False),
    )
    op.create_table(
        "points",
        sa.Column("run_id", sa.String(64), sa.ForeignKey("runs.id"), primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("system", sa.String(200), nullable=False),
        sa.Column("solvent", sa.String(80), nullable=False),
        sa.Column("temperature_C", sa.Double, nullable=False),
        sa.Column("data", sa.JSON, nullable=False),
        sa.Index("points_by_system", "system", "solvent", "temperature_C"),
    )
    op.create_table(
        "parameter_sets",
        sa.Column("name", sa.String(200), primary_key=True),
        sa.Column("version", sa.Integer, primary_key=True),
        sa.Column("model", sa.String(80), nullable=False),
        sa.Column("parameters", sa.JSON, nullable=False),
        sa.Column("points", sa.JSON, nullable=False),
    )
