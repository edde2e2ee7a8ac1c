"""Titles that tell one result from another."""

from collections import Counter
from collections.abc import Sequence

from labemf.analysis import Reading
from labemf.thermo.species import NEUTRAL_FORMULAS


def with_conditions(title: str, reading: Reading) -> str:
    """Add the reading's neutral solutes, its solvent and its temperature to a title."""
    neutrals = [
        f"{m:.3g} mol/kg {name}"
        for name, m in reading.molality.items()
        if m and name in NEUTRAL_FORMULAS
    ]
    solvent = [str(reading.solvent)] if reading.solvent.mass_fraction else []
    return ", ".join([title, *neutrals, *solvent, f"{reading.aim_C:.4g} °C"])


def told_apart(titles: Sequence[str]) -> list[str]:
    """Number the titles that are alike, as in "(1 of 2)"."""
    counts, seen, found = Counter(titles), Counter[str](), []
    for title in titles:
        seen[title] += 1
        found.append(f"{title} ({seen[title]} of {counts[title]})" if counts[title] > 1 else title)
    return found
