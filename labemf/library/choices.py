"""The choices of an analysis as they are typed into a form, and the settings that they make."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from labemf import thermo
from labemf.analysis import Reading, Settings, read_parameters, read_readings
from labemf.analysis.readings import IN_LIBRARY
from labemf.analysis.tables import LEAST_GAMMA
from labemf.errors import InputError
from labemf.files.numbers import typed_number
from labemf.files.typed import names_in, numbers_by_name, solvent_named
from labemf.library.store import Library
from labemf.thermo.declarations import declare_from

PER_LN, PER_DECADE = "mV per ln a", "mV per decade"
_ACROSS: tuple[Literal["temperature", "solvent"], ...] = ("temperature", "solvent")


def _asked(title: str, tip: str, example: str = "", default: Any = "") -> Any:
    return field(default=default, metadata={"title": title, "tip": tip, "example": example})


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The fields of the form, as typed. One that is left empty follows the readings.

    Each field's metadata has its title, its tip and an example.
    """

    calibration: str = _asked(
        "Calibration",
        "A table, a file's path or library:ID, whose slope the mixtures go by.",
        "the readings' own",
    )
    calibration_range: str = _asked(
        "Calibration range",
        "The lowest and highest molality of a calibration's points that count, in mol/kg.",
        "as in 0.001; 0.5",
    )
    slope: str = _asked("Slope", "In place of a calibration's.", "calibrated, or Nernst's")
    u_slope: str = _asked("Slope, ±", "Its standard uncertainty, in the same unit.")
    slope_unit: str = _asked(
        "Slope in",
        "For a 1-1 salt at 25 °C, Nernst's is 25.69 per ln a or 59.16 per decade.",
        default=PER_LN,
    )
    temperature: str = _asked(
        "Temperature",
        "In °C: that of a table which states none, or which of several to take.",
        "as stated, or 25",
    )
    model: str = _asked("Model", "The activity model that is fitted.", default="pitzer")
    free: str = _asked(
        "Fit",
        "The parameters to fit, as in theta, psi or slope, beta0, beta1.",
        "what the data can fix",
    )
    fixed: str = _asked(
        "Hold", "Values that are held, with semicolons between them.", "as in Cphi(NaCl)=0"
    )
    across: str = _asked(
        "Across", "One fit over all temperatures, or over all compositions of the solvent."
    )
    parameters: str = _asked(
        "Parameters", "To add or override: a file's path, or library:NAME.", "the published ones"
    )
    correct_drift: bool = _asked(
        "Take off the drift",
        "Corrects α for a steady drift between the pure-salt readings.",
        default=False,
    )
    gamma_pure: str = _asked("γ± of the pure salt", "In a titration, in place of the model's.")
    selectivity: str = _asked(
        "Selectivity", "K of interfering ions, to correct for.", "as in NO3=0.001"
    )
    uncertainties: str = _asked(
        "Sizes of errors", "In place of the defaults that the manual lists.", "as in filling_mV=0.1"
    )
    solvent: str = _asked(
        "Solvent",
        "That of a table which names none, or which of several to fit.",
        "as in 40 % methanol",
    )
    aphi: str = _asked("Aφ", "The solvent's Debye–Hückel slope, in √(kg/mol).")
    density: str = _asked("Density", "The solvent's, in g/mL.")
    permittivity: str = _asked("Permittivity", "The solvent's, relative to a vacuum.")
    cosolvent_molar_mass: str = _asked(
        "Co-solvent's molar mass", "In g/mol, of one that labemf does not ship."
    )
    species: str = _asked(
        "Species",
        "Solutes and ions that labemf does not ship, with g/mol and charge.",
        "as in Me4N=74.15:+1",
    )

    @property
    def temperature_C(self) -> float | None:
        """The temperature that was typed, in °C, or None if it is left to the readings."""
        return self._number("temperature")

    def settings(self, library: Library) -> Settings:
        """Turn the fields into settings. Call this before reading any table.

        It also declares the `species`, which a table may name.
        """
        declare_from(self.species)
        per_ln = 1 / math.log(10) if self.slope_unit == PER_DECADE else 1.0
        slope, u_slope = self._number("slope"), self._number("u_slope", least=0)
        return Settings(
            model=self.model,
            parameters=parameters_from(self.parameters.strip(), thermo.model(self.model), library),
            solvent=solvent_named(self.solvent.strip() or None),
            density_g_per_mL=self._number("density"),
            permittivity=self._number("permittivity"),
            aphi=self._number("aphi"),
            cosolvent_g_per_mol=self._number("cosolvent_molar_mass"),
            slope_mV=slope and slope * per_ln,
            u_slope_mV=u_slope and u_slope * per_ln,
            calibration_range=self._range(),
            gamma_pure=self._number("gamma_pure", least=LEAST_GAMMA),
            selectivity=numbers_by_name(_parts(self.selectivity), "NO3=0.001"),
            correct_drift=self.correct_drift,
            free=names_in(self.free.replace(";", ",").strip() or None),
            across=[one for one in _ACROSS if one in self.across],
            fixed=numbers_by_name(_parts(self.fixed), "Cphi(NaCl)=0"),
            uncertainties=numbers_by_name(_parts(self.uncertainties), "filling_mV=0.1"),
        )

    def calibrating(self, library: Library) -> list[Reading]:
        """Return the readings of the chosen calibration, or none if none is chosen."""
        source = self.calibration.strip()
        if source.startswith(IN_LIBRARY):
            return library.selection(source.removeprefix(IN_LIBRARY), None, self.temperature_C)
        return read_readings(Path(source), self.temperature_C) if source else []

    def _number(self, name: str, least: float = -math.inf) -> float | None:
        if not (typed := getattr(self, name).strip()):
            return None
        if not least <= (number := typed_number(typed)) < math.inf or number == -math.inf:
            title = self.__dataclass_fields__[name].metadata["title"]
            raise InputError(f"“{title}”: {typed!r} will not do. Type a number, or leave it empty.")
        return number

    def _range(self) -> tuple[float, float] | None:
        ends = [typed_number(end) for end in self.calibration_range.replace(";", " ").split()]
        if ends and (len(ends) != 2 or not 0 <= ends[0] < ends[1]):
            raise InputError(
                "“Calibration range”: give the lowest and the highest molality, as in 0.001; 0.5."
            )
        return (ends[0], ends[1]) if ends else None


def parameters_from(source: str, model: thermo.Model, library: Library) -> list[thermo.Parameter]:
    """Read parameters from a file, or from a set in the library. An empty source gives none."""
    if source.startswith(IN_LIBRARY):
        return library.parameters(source.removeprefix(IN_LIBRARY), model.name)
    return read_parameters(Path(source), model) if source else []


def _parts(typed: str) -> list[str]:
    return [part.strip() for part in typed.split(";") if part.strip()]
