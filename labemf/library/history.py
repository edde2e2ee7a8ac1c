"""Before an entry of the library is changed, it is written down as it was."""

from dataclasses import dataclass
from datetime import UTC, datetime

import sqlalchemy as sa

from labemf.library import schema


@dataclass(frozen=True)
class Change:
    """What was done to an entry, and why, both in words."""

    what: str
    """What was done, such as "withdrawn" or "citation changed"."""
    reason: str
    """Why it was done, as the user gave it."""


def keep_in_history(
    connection: sa.Connection, run_id: str, change: Change, with_points: bool = True
) -> None:
    """Copy an entry into the history, within the transaction that is about to change it.

    An entry that is new has nothing to keep.
    """
    runs, points = schema.runs, schema.points
    entry = connection.execute(sa.select(runs).where(runs.c.id == run_id)).mappings().first()
    if entry is None:
        return
    before = dict(entry)
    if with_points:
        own = sa.select(points.c.data).where(points.c.run_id == run_id).order_by(points.c.number)
        before["points"] = list(connection.scalars(own))
    now = datetime.now(UTC).isoformat()
    row = {"run_id": run_id, "utc": now, "change": change.what, "reason": change.reason}
    connection.execute(schema.history.insert(), row | {"before": before})
