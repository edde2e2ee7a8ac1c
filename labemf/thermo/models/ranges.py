"""The warnings that every model gives about the parameters of one salt."""

import math
from dataclasses import dataclass

from labemf.thermo.constants import REFERENCE_C, SAME_TEMPERATURE_C
from labemf.thermo.parameters import Parameter
from labemf.thermo.species import Salt

_POOR_FIT = 0.015  # RMS in ln γ±, about 0.8 mV in a cell
RANGE_MARGIN = 1.001  # so that rounding does not put the last point outside its own range


@dataclass(frozen=True)
class Validity:
    """How far one salt's parameters reach at a temperature, and what else to say of them."""

    salt: str
    max_molality: float
    max_ionic_strength: float
    remarks: list[str]

    @classmethod
    def of(cls, salt: Salt, main: Parameter, temperature_C: float) -> "Validity":
        """Judge by `main`, the parameter that carries the salt's range and its measured error."""
        name, limit, remarks = salt.formula, main.max_molality or math.inf, []
        if main.conditions:  # which give their own warnings of temperature and ionic strength
            fitted_up_to = main.conditions.ionic_strength[1] / salt.ionic_strength_factor
            if RANGE_MARGIN * limit >= fitted_up_to:
                limit = math.inf
        elif abs(temperature_C - REFERENCE_C) > SAME_TEMPERATURE_C:
            limit = min(limit, main.temperature_max_molality or math.inf)
            if not main.temperature_terms:
                remarks.append(f"The 25 °C parameters of {name} are used at {temperature_C:g} °C.")
        if (main.rms_ln_gamma or 0) > _POOR_FIT:
            missed = "the data of their fit" if main.conditions else "evaluated measurements"
            remarks.append(
                f"The parameters of {name} miss {missed} by {main.rms_ln_gamma:.3f} in ln γ± (RMS)."
            )
        return cls(name, limit, RANGE_MARGIN * limit * salt.ionic_strength_factor, remarks)

    def warnings(self, ionic_strength: float) -> list[str]:
        """Return the remarks, after a warning if that ionic strength (mol/kg) is out of range."""
        if ionic_strength <= self.max_ionic_strength:
            return self.remarks
        return [
            f"I = {ionic_strength:.3g} mol/kg is beyond the range of the parameters of "
            f"{self.salt} (up to {self.max_molality:.3g} mol/kg of that salt).",
            *self.remarks,
        ]
