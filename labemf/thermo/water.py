"""Pure water from 0 to 50 °C, as smooth curves through the tabulated values."""

from functools import cache

import numpy as np

from labemf.thermo.datafiles import rows

APHI_25C = 0.3915  # the value that the 25 °C Pitzer parameters were fitted with


def aphi(temperature_C: float) -> float:
    """The Debye–Hückel slope Aφ in (kg/mol)^½ (Archer & Wang 1990), exactly 0.3915 at 25 °C."""
    return _at("A_phi", temperature_C) - _at("A_phi", 25.0) + APHI_25C


def density_g_per_mL(temperature_C: float) -> float:
    """Return the density of pure water in g/mL (Wagner & Pruß 2002)."""
    return _at("density_kg_m3", temperature_C) / 1000


def _at(column: str, temperature_C: float) -> float:
    return sum(c * temperature_C**power for power, c in enumerate(_curve(column)))


@cache
def _curve(column: str) -> list[float]:
    t, y = ([float(row[name]) for row in rows("water")] for name in ("t_C", column))
    return [float(c) for c in np.polyfit(t, y, 4)[::-1]]
