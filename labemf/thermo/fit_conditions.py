"""What a parameter was fitted under."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from labemf.thermo.solvents import Solvent


@dataclass(frozen=True)
class Conditions:
    """What a parameter was fitted under. A model warns or refuses when it is used outside that."""

    model: str
    """The name of the model, which also fixes the convention for Eθ."""
    solvent: Solvent
    """The solvent of the fit or, of several, the one with the most co-solvent."""
    temperature_C: tuple[float, float]
    """The lowest and the highest temperature that were fitted, in °C."""
    ionic_strength: tuple[float, float]
    """The lowest and the highest ionic strength that were fitted, in mol/kg."""
    simulated: bool = False
    """Whether any of the readings came from the simulator."""
    mass_fraction: tuple[float, float] | None = None
    """The co-solvent's lowest and highest mass fraction, or None if the fit had only one."""
    aphi_given: tuple[tuple[float, float, float], ...] = ()
    """Each Aφ that was given to a fit across solvents, as (mass fraction, °C, Aφ)."""

    def with_properties(self, solvent: Solvent, temperature_C: float) -> Solvent | None:
        """Return that liquid with the properties that the fit had for it at that temperature.

        The result is None if the fit had none.
        """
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
        """Tell whether that is the liquid of the fit, or lies among its compositions."""
        if self.mass_fraction is None:
            return self.solvent.is_same_liquid(solvent)
        lowest, highest = self.mass_fraction
        is_alike = solvent.is_water or solvent.alcohol == self.solvent.alcohol
        return is_alike and lowest <= solvent.mass_fraction <= highest

    def as_json(self) -> dict[str, Any]:
        """Return the conditions in plain JSON types, as parameter sets store them."""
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
        """Rebuild the conditions from what `as_json` gave."""
        return cls(
            model=stored["model"],
            solvent=Solvent(**stored["solvent"]),
            temperature_C=tuple(stored["temperature_C"]),
            ionic_strength=tuple(stored["ionic_strength"]),
            simulated=stored["simulated"],
            mass_fraction=tuple(stored.get("mass_fraction") or ()) or None,
            aphi_given=tuple(map(tuple, stored.get("aphi_given") or ())),
        )
