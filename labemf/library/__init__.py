"""The shared store of points and fitted parameters, in SQLite or PostgreSQL."""

from labemf.library.store import Library, LibraryDown

__all__ = ["Library", "LibraryDown"]
