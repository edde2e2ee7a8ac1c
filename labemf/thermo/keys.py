"""The parts of a key such as `beta0(NaCl)`: a name, and in brackets what it is about."""

CELL_NAMES = ("E0", "slope")
"""The unknowns of a fit that belong to the cell, and not to the model. Both are in mV."""


def name_of(key: str) -> str:
    """Return `beta0` for `beta0(NaCl)`. A bare name comes back as it is."""
    return key.partition("(")[0]


def is_of_cell(key: str) -> bool:
    """Tell whether a key or a name is that of an E0 or a slope."""
    return name_of(key) in CELL_NAMES
