"""The systems that a library holds, and the series of one of them."""

from collections.abc import Sequence
from dataclasses import dataclass

from labemf.analysis.series import Series, split
from labemf.library.queries import Row
from labemf.library.store import Library


@dataclass(frozen=True)
class System:
    """Some solutes. Their simulated and their real readings count as two systems."""

    solutes: tuple[str, ...]
    simulated: bool

    def __str__(self) -> str:
        return " + ".join(self.solutes) + (" (simulated)" if self.simulated else "")

    def series(self, library: Library) -> list[Series]:
        """Return its series in every solvent and at every temperature, calibrations included."""
        return split(library.readings_of_system(self.solutes, None, None, simulated=self.simulated))


def systems_in(entries: Sequence[Row]) -> list[System]:
    """List the systems in entries from `Library.runs`: real before simulated, mixtures first."""
    found = {
        System(tuple(system.split()), entry["simulated"])
        for entry in entries
        for system in entry["systems"]
    }
    return sorted(found, key=lambda one: (one.simulated, -len(one.solutes), one.solutes))
