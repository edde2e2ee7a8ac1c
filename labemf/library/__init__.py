"""The shared store of points and fitted parameters, in SQLite or PostgreSQL."""

from labemf.library.curating import Added, add_tables
from labemf.library.database import LibraryDown
from labemf.library.history import Change
from labemf.library.store import Library

__all__ = ["Added", "Change", "Library", "LibraryDown", "add_tables"]
