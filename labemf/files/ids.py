"""How the id of a run, or of an entry in the library, is written for people."""

_SHORT_LENGTH = 8  # enough to tell the entries of a library apart


def short_id(whole: str) -> str:
    """Return the start of an id, by which it is shown and may be typed."""
    return whole[:_SHORT_LENGTH]
