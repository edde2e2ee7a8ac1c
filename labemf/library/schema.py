"""The library's tables. A change here needs a new file in `migrations/versions`."""

import sqlalchemy as sa

metadata = sa.MetaData()

runs = sa.Table(
    "runs",
    metadata,
    sa.Column("id", sa.String(64), primary_key=True),
    sa.Column("title", sa.Text, nullable=False),
    sa.Column("salt", sa.String(40), nullable=False),
    sa.Column("simulated", sa.Boolean, nullable=False),
    sa.Column("slope_mV", sa.Double),
    sa.Column("provenance", sa.JSON, nullable=False),
    sa.Column("withdrawn", sa.Text),  # the reason
)
points = sa.Table(
    "points",
    metadata,
    sa.Column("run_id", sa.String(64), sa.ForeignKey("runs.id"), primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("system", sa.String(200), nullable=False),
    sa.Column("solvent", sa.String(80), nullable=False),
    sa.Column("temperature_C", sa.Double, nullable=False),
    sa.Column("data", sa.JSON, nullable=False),
    sa.Column("ionic_strength", sa.Double),
    sa.Index("points_by_system", "system", "solvent", "temperature_C"),
    sa.Index("points_by_run", "run_id", "system", "solvent", "temperature_C", "ionic_strength"),
)
history = sa.Table(
    "history",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("run_id", sa.String(64), sa.ForeignKey("runs.id"), nullable=False),
    sa.Column("utc", sa.String(40), nullable=False),
    sa.Column("change", sa.Text, nullable=False),
    sa.Column("reason", sa.Text, nullable=False),
    sa.Column("before", sa.JSON, nullable=False),
)
parameter_sets = sa.Table(
    "parameter_sets",
    metadata,
    sa.Column("name", sa.String(200), primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True),
    sa.Column("model", sa.String(80), nullable=False),
    sa.Column("parameters", sa.JSON, nullable=False),
    sa.Column("points", sa.JSON, nullable=False),
)
