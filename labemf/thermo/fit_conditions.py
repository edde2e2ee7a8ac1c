"""What a parameter was fitted under."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from labemf.thermo.solvents import Solvent


@dataclass(frozen=True)
class Conditions:
    """What a parameter was fitted under. A model warns or refuses when it is used outside them.

    `model` is a model's name, which also fixes the Eθ convention. `temperature_C` and
    `ionic_strength` (mol/kg) are the lowest and the highest that were fitted. So is
    `mass_fraction`, of the co-solvent in `solvent`, if the fit spanned several compositions.
    """

    model: str
    solvent: Solvent
    temperature_C: tuple[float, float]
    ionic_strength: tuple[float, float]
    simulated: bool = False
    mass_fraction: tuple[float, float] | None = None
    aphi_given: tuple[tuple[float, float, float], ...] = ()
    """If the fit spanned several: each Aφ that was given, after its mass fraction and its °C."""

    def with_properties(self, solvent: Solvent, temperature_C: float) -> Solvent | None:
        """That liquid as the fit had it at that temperature. None if it had no properties of it."""
        given = sorted(
            (t, aphi)
            for fraction, t, aphi in self.aphi_given
            if self.holds_in(solvent)
            and replace(solvent, mass_fraction=fraction).is_same_liquid(solvent)
        )
        if not given:
            is_alike = self.solvent.has_properties and self.solvent.is_same_liquid(solvent)
            return self.solvent if is_alike else None
        temperatures_C, values = zip(*given, strict=True)
        nearest_C = float(np.clip(temperature_C, temperatures_C[0], temperatures_C[-1]))
        return solvent.with_aphi(float(np.interp(nearest_C, temperatures_C, values)), nearest_C)

    def holds_in(self, solvent: Solvent) -> bool:
        """Whether that is the liquid of the fit, or lies among its compositions."""
        if self.mass_fraction is None:
            return self.solvent.is_same_liquid(solvent)
        lowest, highest = self.mass_fraction
        is_alike = solvent.is_water or solvent.alcohol == self.solvent.alcohol
        return is_alike and lowest <= solvent.mass_fraction <= highest

    def as_json(self) -> dict[str, Any]:
        """In plain JSON types."""
        keys: dict[str, Any] = {
            "model": self.model,
            "solvent": asdict(self.solvent),
            "temperature_C": [float(t) for t in self.temperature_C],
            "ionic_strength": [float(strength) for strength in self.ionic_strength],
            "simulated": bool(self.simulated),
        }
        if self.mass_fraction:
            keys["mass_fraction"] = list(self.mass_fraction)
        if self.aphi_given:
            keys["aphi_given"] = [list(one) for one in self.aphi_given]
        return keys

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Conditions":
        """The reverse of `as_json`."""
        return cls(
            model=stored["model"],
            solvent=Solvent(**stored["solvent"]),
            temperature_C=tuple(stored["temperature_C"]),
            ionic_strength=tuple(stored["ionic_strength"]),
            simulated=stored["simulated"],
            mass_fraction=tuple(stored.get("mass_fraction") or ()) or None,
            aphi_given=tuple(map(tuple, stored.get("aphi_given") or ())),
        )
