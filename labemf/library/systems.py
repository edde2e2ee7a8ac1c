"""The systems that a library holds, and the series of one of them."""

from collections.abc import Sequence
from dataclasses import dataclass

from labemf.analysis.series import Series, split
from labemf.library.store import Library, Row


@dataclass(frozen=True)
class System:
    """Simulated and real readings of the same solutes are two systems."""

    solutes: tuple[str, ...]
    simulated: bool

    def __str__(self) -> str:
        return " + ".join(self.solutes) + (" (simulated)" if self.simulated else "")

    def series(self, library: Library) -> list[Series]:
        """In every solvent and at every temperature, with their calibrations."""
        return split(library.readings_of_system(self.solutes, None, None, simulated=self.simulated))


def systems_in(entries: Sequence[Row]) -> list[System]:
    """Of those that `Library.runs` gives: the real ones first, and among them the mixtures."""
    found = {
        System(tuple(system.split()), entry["simulated"])
        for entry in entries
        for system in entry["systems"]
    }
    return sorted(found, key=lambda one: (one.simulated, -len(one.solutes), one.solutes))
