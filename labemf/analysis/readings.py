"""What goes into an analysis: potentials with their compositions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from labemf import thermo
from labemf.thermo import Array


@dataclass(frozen=True)
class Reading:
    molality: dict[str, float]
    E_mV: float
    u_E_mV: float | None = None
    temperature_C: float = 25.0
    gamma: float | None = None  # γ± from elsewhere, which a calibration prefers to the model's
    settled: bool = True
    forced: bool = False  # accepted by the operator, though it had not settled
    simulated: bool = False  # as the table that it was read from says
    series: str = "table"
    curve: str = ""
    time_s: float | None = None
    drift_mV_per_min: float | None = None
    wait_s: float | None = None
    u_relaxation_mV: float | None = None  # the part of u_E_mV that is unfinished relaxation
    state: str | None = None  # the equilibrium rule's last word
    rule: dict[str, Any] | None = None  # and its settings
    channels_mV: dict[int, float] | None = None  # the last reading of each scanner channel
    aim_C: float = 25.0
    solvent: thermo.Solvent = field(default_factory=thermo.Solvent)
    excluded: str | None = None  # the reason
    shifted: dict[str, dict[str, float]] = field(default_factory=dict)
    """By source of error, the molalities if it were off by one standard uncertainty."""

    @property
    def used(self) -> bool:
        """Whether it enters fits."""
        return (self.settled or self.forced) and self.excluded is None

    def on_channel(self, index: int) -> float:
        """The potential on one of the scanner's channels, of which the cell's own pair is 0."""
        return list((self.channels_mV or {}).values())[index] if index else self.E_mV

    @property
    def remark(self) -> str:
        """What is wrong with it, if anything."""
        if self.excluded is not None:
            return f"excluded: {self.excluded}"
        return "" if self.settled else f"{'forced' if self.forced else 'not settled'}: {self.state}"

    @property
    def ionic_strength(self) -> float:
        return float(thermo.ionic_strength(self.molality))


@dataclass(frozen=True)
class Reduced:
    """A reading with the ln γ± of the cell's salt that follows from it, if any does."""

    reading: Reading
    ln_gamma: float | None = None
    u_ln_gamma: float | None = None
    residual_mV: float | None = None
    budget: dict[str, float] | None = None  # each source's part of u_ln_gamma, in a mixture

    def as_json(self) -> dict[str, Any]:
        of_reading = (
            "series curve molality ionic_strength temperature_C E_mV u_E_mV drift_mV_per_min "
            "settled forced wait_s state rule channels_mV excluded"
        )
        own = ("ln_gamma", "u_ln_gamma", "residual_mV", "budget")
        keys = {key: getattr(self.reading, key) for key in of_reading.split()}
        keys["solvent"] = str(self.reading.solvent)
        return keys | {key: getattr(self, key) for key in own}


def molalities(readings: Sequence[Reading]) -> dict[str, Array]:
    """A column per salt."""
    salts = dict.fromkeys(salt for reading in readings for salt in reading.molality)
    return {s: np.array([reading.molality.get(s, 0.0) for reading in readings]) for s in salts}


def known_ln_gamma(
    readings: Sequence[Reading], salt: str, model: thermo.Model
) -> tuple[Array, list[str]]:
    """ln γ± as the readings give it or else from the model, with the model's warnings."""
    if all(reading.gamma for reading in readings):
        return np.log([reading.gamma or 1 for reading in readings]), []
    temperature_C = float(np.mean([reading.temperature_C for reading in readings]))
    known = model.activities({salt: 0.0, **molalities(readings)}, temperature_C)
    return known.ln_gamma[salt], list(known.warnings)
