"""The choices that an analysis leaves to its user."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import get_args

from labemf import thermo
from labemf.analysis.across import Across, distinct_C
from labemf.analysis.readings import Reading
from labemf.analysis.setups import Slope
from labemf.errors import InputError, suggestion
from labemf.files.uncertainties import Uncertainties
from labemf.thermo.constants import REFERENCE_C
from labemf.thermo.keys import CELL_NAMES
from labemf.thermo.species import CHARGES
from labemf.thermo.temperature_terms import parent_of


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The user's choices for an analysis.

    One left at its default follows each reading's `setup`.
    """

    model: str = "pitzer"
    """The activity model's name."""
    parameters: Sequence[thermo.Parameter] = ()
    """Parameters that add to the model's published ones, or take their place."""
    solvent: str | None = None
    """The solvent of a table that names none, or which of several to fit, as in "40 % methanol"."""
    density_g_per_mL: float | None = None
    """The solvent's density in g/mL, at the readings' temperature nearest to 25 °C."""
    permittivity: float | None = None
    """The solvent's relative permittivity, at that same temperature."""
    aphi: float | None = None
    """The solvent's Debye–Hückel slope Aφ in (kg/mol)^½, at that same temperature."""
    cosolvent_g_per_mol: float | None = None
    """The molar mass of a co-solvent that does not ship with labemf, in g/mol."""
    slope_mV: float | None = None
    """The slope, in mV per unit of ln a. By default it is a calibration's, or else Nernst's."""
    u_slope_mV: float | None = None
    """The standard uncertainty of `slope_mV` or Nernst's, in mV. A calibration has its own."""
    calibration_range: tuple[float, float] | None = None
    """The lowest and highest molality of a calibration's points that count, in mol/kg."""
    gamma_pure: float | None = None
    """γ± of the pure salt in a titration, in place of the model's."""
    selectivity: Mapping[str, float] = field(default_factory=dict)
    """By interfering ion, the selectivity coefficient K to correct for, from zero up."""
    correct_drift: bool = False
    """Whether α is freed of the steady drift between the readings of the pure salt."""
    free: Sequence[str] | None = None
    """The parameters to fit. By default they are the protocol's, or those that the data can fix."""
    across: Collection[Across] = ()
    """With "temperature", parameters are fitted as functions of it. With "solvent", one set is
    fitted to every composition of a mixed solvent."""
    only_determined: bool = False
    """Whether those of `free` that the data cannot fix keep their values, too."""
    fixed: Mapping[str, float] = field(default_factory=dict)
    """Values to hold at every temperature, by keys such as `Cphi(NaCl)`, `E0` or `slope`."""
    uncertainties: Mapping[str, float] = field(default_factory=dict)
    """The sizes of errors, by the keys of `Uncertainties` and in their units."""

    def __post_init__(self) -> None:
        if self.fixed.get("slope", self.slope_mV) == 0:
            raise InputError("The slope cannot be zero. Give mV per unit of ln a: 25.7 for NaCl.")
        for ion, K in self.selectivity.items():
            if ion not in CHARGES or K < 0:
                raise InputError(f"--selectivity: {ion}={K:g} will not do. Write NO3=0.001.")
        Uncertainties.of(self.uncertainties, "--uncertainty")
        known = get_args(Across)
        for name in set(self.across).difference(known):
            raise InputError(f"--across: {name!r} is not known. {suggestion(name, known)}")
        if "solvent" in self.across and self.solvent is not None:
            raise InputError("--across solvent: takes every solvent. Leave out --solvent.")

    @property
    def solvent_name(self) -> str | None:
        """The name in `solvent` as results spell it, or None if none was given."""
        return None if self.solvent is None else str(thermo.Solvent.by_name_alone(self.solvent))

    @property
    def fixed_in_model(self) -> dict[str, float]:
        """The values in `fixed` that are the model's, by the standard spelling of their keys."""
        own = {key: value for key, value in self.fixed.items() if key not in CELL_NAMES}
        return {thermo.Parameter.from_key(key, 0, "").key: value for key, value in own.items()}

    def applied(self, readings: Sequence[Reading]) -> list[Reading]:
        """Return the readings with what these settings say of their solvent and their cell."""
        slope_mV = self.fixed.get("slope", self.slope_mV)
        if slope_mV or self.u_slope_mV is not None or self.selectivity or self.uncertainties:
            readings = [self._with_setup(reading, slope_mV) for reading in readings]
        if self.solvent is not None:
            readings = _in_solvent(readings, thermo.Solvent.by_name_alone(self.solvent))
        if readings and (self.density_g_per_mL, self.permittivity, self.aphi) != (None, None, None):
            readings = self._with_properties(readings)
        if readings and self.cosolvent_g_per_mol is not None:
            readings = _with_molar_mass(readings, self.cosolvent_g_per_mol)
        for reading in readings:
            if self.solvent is None or self.solvent_name == str(reading.solvent):
                _require_aphi(reading)
        return list(readings)

    def model_for(self, readings: Sequence[Reading]) -> thermo.Model:
        """Return the model in the readings' solvent, with their own parameters and then these.

        Water's published parameters stand in for the rest.
        """
        solvents = [reading.solvent for reading in readings]
        solvent = next((one for one in solvents if one.has_properties), solvents[0])
        model = thermo.model(self.model).in_solvent(solvent)
        setups = {reading.source: reading.setup for reading in readings}.values()
        theirs = [
            parameter
            for setup in setups
            for parameter in setup.parameters
            if self.model == thermo.Pitzer.name
            and (not parameter.conditions or parameter.conditions.holds_in(solvent))
        ]
        if added := [*theirs, *self.parameters]:
            model = model.with_fitted(added, readings[0].aim_C)
        fixed = self.fixed_in_model
        if fixed and len(distinct_C([reading.aim_C for reading in readings])) > 1:
            return _held_at_every_temperature(model, fixed)
        return model.with_values(fixed, readings[0].aim_C) if fixed else model

    def _with_setup(self, reading: Reading, slope_mV: float | None) -> Reading:
        slope = Slope(slope_mV, 0.0) if slope_mV else reading.setup.slope
        uncertainties = {**reading.setup.uncertainties, **self.uncertainties}
        if self.u_slope_mV is not None:
            size_mV = slope.mV if slope else thermo.nernst_slope_mV(reading.salt, reading.aim_C)
            uncertainties["slope"] = self.u_slope_mV / abs(size_mV)
            slope = slope and Slope(slope.mV, self.u_slope_mV)
        selectivity = {**reading.setup.selectivity, **self.selectivity}
        setup = replace(
            reading.setup, slope=slope, selectivity=selectivity, uncertainties=uncertainties
        )
        return replace(reading, setup=setup)

    def _with_properties(self, readings: Sequence[Reading]) -> list[Reading]:
        meant = [r for r in readings if self.solvent_name in (None, str(r.solvent))]
        if len(names := sorted({str(reading.solvent) for reading in meant})) > 1:
            raise InputError(
                f"One Aφ, density or permittivity cannot hold for {' and '.join(names[:2])}. "
                "Choose one with --solvent, or give them in columns of the table."
            )
        solvent = replace(
            meant[0].solvent,
            density_g_per_mL=self.density_g_per_mL,
            permittivity=self.permittivity,
            aphi=self.aphi,
            given_at_C=min(
                (reading.aim_C for reading in meant), key=lambda t: abs(t - REFERENCE_C)
            ),
        )
        return [replace(r, solvent=solvent) if str(r.solvent) in names else r for r in readings]


def _held_at_every_temperature(model: thermo.Model, fixed: Mapping[str, float]) -> thermo.Model:
    """With those values as constants, unless their derivatives by temperature are among them."""
    known = [model.parameters[key] for key in fixed if key in model.parameters]
    flat = {key: 0.0 for key in model.parameters if parent_of(key) in fixed} | dict(fixed)
    constant = model.with_parameters(replace(one, temperature_terms=()) for one in known)
    return constant.with_values(flat)


def _require_aphi(reading: Reading) -> None:
    try:
        reading.solvent.require_aphi()
    except thermo.ThermoError as error:
        raise InputError(f"{reading.source_file or 'The readings'}: {error}") from error


def _with_molar_mass(readings: Sequence[Reading], g_per_mol: float) -> list[Reading]:
    names = sorted({str(r.solvent.alcohol) for r in readings if not r.solvent.ships})
    if len(names) != 1:
        raise InputError(
            "--cosolvent-molar-mass: is for one co-solvent that labemf does not ship, but these "
            f"readings have {' and '.join(names) or 'none'}. Leave it out, or give the column "
            "cosolvent_g_per_mol."
        )
    return [
        reading
        if reading.solvent.ships
        else replace(reading, solvent=replace(reading.solvent, cosolvent_g_per_mol=g_per_mol))
        for reading in readings
    ]


def _in_solvent(readings: Sequence[Reading], solvent: thermo.Solvent) -> list[Reading]:
    """A source that names its own solvents must have this one among them."""
    named = [
        reading
        if reading.setup.names_solvent or reading.solvent.mass_fraction
        else replace(reading, solvent=_with_composition(reading.solvent, solvent))
        for reading in readings
    ]
    sources = {reading.source for reading in named if str(reading.solvent) == str(solvent)}
    for reading in named:
        if reading.source not in sources:
            raise InputError(
                f"{reading.source_file}: is in {reading.solvent}, not in {solvent}. "
                "Leave out --solvent, or that source."
            )
    return named


def _with_composition(solvent: thermo.Solvent, like: thermo.Solvent) -> thermo.Solvent:
    return replace(solvent, alcohol=like.alcohol, mass_fraction=like.mass_fraction)
