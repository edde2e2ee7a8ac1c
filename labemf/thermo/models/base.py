"""What every activity model offers, and all that follows from its excess Gibbs energy."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from labemf.thermo.activities import Activities
from labemf.thermo.arrays import weighted_sum
from labemf.thermo.constants import GAS_CONSTANT, HIGHEST_C, LOWEST_C, ZERO_C, Array
from labemf.thermo.datafiles import has_table
from labemf.thermo.errors import ThermoError
from labemf.thermo.fit_conditions import Conditions
from labemf.thermo.mixture import Mixture, Molality, pairs
from labemf.thermo.models import applicability
from labemf.thermo.models.impossible import gamma_warnings, osmotic_warnings
from labemf.thermo.models.propagation import propagate
from labemf.thermo.parameters import Parameter, Parameters, published
from labemf.thermo.solvents import WATER, Solvent
from labemf.thermo.species import CHARGES, Salt, dissolve, parse_salt, species_cache
from labemf.thermo.water import APHI_25C

_COLUMNS_AT_ONCE = 2048  # so that the work stays in the processor's cache
_NEXT_TO_NOTHING = 1e-100  # mol/kg, so that the pure solvent has φ = 1
_STEP_K = 0.05  # to either side, for a derivative by temperature


@dataclass(frozen=True, eq=False)
class Excess:
    """What a model works out for a `Mixture`, on the molal scale. All else follows from it."""

    ln_gamma: Array
    """ln γ, with a row for each species and a column for each composition."""
    gibbs: Array
    """For each composition, the excess Gibbs energy per kg of solvent over RT, in mol/kg."""


@dataclass(frozen=True, eq=False)
class _Bearing:
    """Of the parameters that bear on a solution: the fitted ones, and those that are water's."""

    fits: dict[Conditions, list[Parameter]]
    borrowed: list[Parameter]


class Model(ABC):
    """An activity model, with its parameters and its solvent.

    A model never changes: the `with_` methods return a new one. A subclass sets `name`, `names` and
    `starts`, and defines `excess` and `warnings`. For a model of single salts, derive from
    `SingleSaltModel`, which needs less.
    """

    name: str
    """What `thermo.model` and the option --model call it."""
    names: tuple[str, ...] = ()
    """The name of every parameter that the model reads, such as `beta0`."""
    starts: Mapping[str, float] = {}
    """The parameters of a single salt that are usually fitted, with a value to start from."""
    spans_solvents = False
    """Whether one set of its parameters can hold for every composition of a mixed solvent."""

    def __init__(self, parameters: Parameters | None = None, solvent: Solvent = WATER) -> None:
        self.solvent = solvent
        self.parameters = self._published() if parameters is None else parameters

    def default_parameters(self) -> Parameters:
        """Return the parameters that the model has in its solvent when it is given none.

        They are those that ship with labemf under the model's name, if any do. A model from
        another package overrides this to bring its own.
        """
        return published(self.name, self.solvent) if has_table(self.name) else Parameters([])

    def _published(self) -> Parameters:
        # A subclass written for release 0.1.0 overrides this in place of `default_parameters`.
        return self.default_parameters()

    @abstractmethod
    def excess(self, mixture: Mixture, temperature_C: float) -> Excess:
        """Return ln γ of each species and the excess Gibbs energy, for each composition.

        Raises ThermoError if a parameter is missing that cannot be taken as zero.
        """

    @abstractmethod
    def warnings(self, mixture: Mixture, temperature_C: float) -> list[str]:
        """Name each range that is left, and each parameter that is taken as zero."""

    @np.errstate(all="ignore")  # an overflow is told in the result's warnings
    def activities(self, molality: Molality, temperature_C: float = 25.0) -> Activities:
        """Return γ±, φ and the water activity of solutions whose molalities are in mol/kg.

        Raises ThermoError outside −20 to 100 °C, and for parameters that were fitted in another
        solvent or with another model. A range that is merely left gives a warning in the result.
        """
        if not LOWEST_C <= temperature_C <= HIGHEST_C:
            raise ThermoError(f"{temperature_C:g} °C is out of reach. Give 0 to 50 °C.")
        mixture = Mixture.of(molality)
        warnings = self._check_conditions(mixture, temperature_C)
        excess = self._excess_in_parts(mixture, temperature_C)
        ln_gamma, m, shaped = excess.ln_gamma, mixture.molality, mixture.shaped
        osmotic, solvent_activity = self._of_solvent(mixture, excess)
        if solvent_activity is None:
            warnings.append(self.solvent.without_activity)
        names, averaging = _named_results(mixture.solutes, mixture.species)
        means = averaging.dot(ln_gamma)
        warnings += self.warnings(mixture, temperature_C)
        warnings += self.solvent.warnings(temperature_C)
        warnings += osmotic_warnings(osmotic, mixture.ionic_strength)
        warnings += gamma_warnings(names, means, mixture.ionic_strength)
        return Activities(
            ln_gamma=mixture.by_name(names, means),
            ln_gamma_species=mixture.by_name(mixture.species, ln_gamma),
            molality_species=mixture.by_name(mixture.species, m),
            excess_gibbs=shaped(excess.gibbs),
            osmotic_coefficient=shaped(osmotic),
            water_activity=None if solvent_activity is None else shaped(solvent_activity),
            ionic_strength=shaped(mixture.ionic_strength),
            warnings=warnings,
        )

    def _excess_in_parts(self, mixture: Mixture, temperature_C: float) -> Excess:
        if len(mixture.ionic_strength) <= _COLUMNS_AT_ONCE:
            return self.excess(mixture, temperature_C)
        parts = [self.excess(part, temperature_C) for part in mixture.split(_COLUMNS_AT_ONCE)]
        return Excess(
            np.concatenate([part.ln_gamma for part in parts], axis=1),
            np.concatenate([part.gibbs for part in parts]),
        )

    def _of_solvent(self, mixture: Mixture, excess: Excess) -> tuple[Array, Array | None]:
        """For each composition, φ and, if its molar mass is known, the solvent's activity."""
        m, ln_gamma, gibbs = mixture.molality, excess.ln_gamma, excess.gibbs
        if len(gibbs) == 1:  # numpy is several times quicker on numbers than on tiny arrays
            m, ln_gamma, gibbs = m[:, 0], ln_gamma[:, 0], gibbs[0]
        total = np.add.reduce(m)
        osmotic = 1 + (weighted_sum(ln_gamma, m) - gibbs) / (total + _NEXT_TO_NOTHING)
        if not self.solvent.has_molar_mass:
            return np.array(osmotic, ndmin=1), None
        ln_activity = osmotic * total * (-self.solvent.molar_mass_g_per_mol / 1000)
        return np.array(osmotic, ndmin=1), np.array(np.exp(ln_activity), ndmin=1)

    def _check_conditions(self, mixture: Mixture, temperature_C: float) -> list[str]:
        """Refuse parameters that cannot hold for this solution, and warn of those that may not."""
        warnings = []
        unchecked = self.parameters.fitted_without_conditions
        if bare := [one for one in unchecked if _reads(self, one, mixture.species)]:
            warnings.append(applicability.without_conditions(bare))
        if not self.parameters.with_conditions and self.solvent.is_water:
            return warnings
        bearing = _bearing(self, mixture.species)
        for conditions, fitted in bearing.fits.items():
            warnings += applicability.condition_warnings(
                fitted, conditions, self.solvent, temperature_C
            )
            warnings += applicability.range_warnings(fitted, conditions, mixture.ionic_strength)
        if bearing.borrowed:
            warnings.append(applicability.borrowed_from_water(bearing.borrowed, self.solvent))
        return warnings

    def shares_meaning(self, parameter: Parameter, model: str) -> bool:
        """Tell whether a parameter fitted with the model of that name holds in this one."""
        return model == self.name

    def excess_gibbs_J_per_kg(self, molality: Molality, temperature_C: float = 25.0) -> Array:
        """Return the excess Gibbs energy, in J per kg of solvent.

        Raises ThermoError if the model has no Gibbs function.
        """
        gibbs = self.activities(molality, temperature_C).excess_gibbs
        if gibbs is None:
            raise ThermoError(f"The {self.name} model has no Gibbs function. Choose another.")
        return GAS_CONSTANT * (temperature_C + ZERO_C) * gibbs

    def mixing_gibbs_J_per_kg(self, molality: Molality, temperature_C: float = 25.0) -> Array:
        """Return the excess Gibbs energy of mixing, in J per kg of solvent.

        It is for mixing single salts that all have the solution's ionic strength.
        """
        mixed = self.excess_gibbs_J_per_kg(molality, temperature_C)
        strength = np.maximum(
            self.activities(molality, temperature_C).ionic_strength, _NEXT_TO_NOTHING
        )
        for salt, m in molality.items():
            pure = strength / parse_salt(salt).ionic_strength_factor
            alone = self.excess_gibbs_J_per_kg({salt: pure}, temperature_C)
            mixed = mixed - np.asarray(m) / pure * alone
        return mixed

    def relative_enthalpy_J_per_kg(
        self, molality: Molality, temperature_C: float = 25.0, *, aphi_per_K: float | None = None
    ) -> Array:
        """L = −T² ∂(G/T)/∂T, per kg of solvent. Any but water needs its measured dAφ/dT.

        Raises ThermoError if a solute's parameters have no temperature terms: L would then be the
        Debye–Hückel part alone, which is the same for all salts.
        """
        if not self.solvent.is_water and aphi_per_K is None:
            raise ThermoError(
                "The relative enthalpy is given in water only: in another solvent, the change of "
                "Aφ with temperature is a rough estimate. Compare fits at several temperatures."
            )

        def gibbs_over_T(off_K: float) -> Array:
            model, t = self, temperature_C + off_K
            if aphi_per_K is not None:
                aphi = self.solvent.aphi_at(temperature_C) + aphi_per_K * off_K
                model = self.in_solvent(self.solvent.with_aphi(aphi, t))
            return model.excess_gibbs_J_per_kg(molality, t) / (t + ZERO_C)

        below, above = gibbs_over_T(-_STEP_K), gibbs_over_T(_STEP_K)
        if constant := self._without_temperature_terms(Mixture.of(molality)):
            raise ThermoError(
                f"The {self.name} model has no temperature terms for {', '.join(constant)}, so it "
                "cannot give an enthalpy. Use parameters that have the columns a1 to a5."
            )
        return -((temperature_C + ZERO_C) ** 2) * (above - below) / (2 * _STEP_K)

    def _without_temperature_terms(self, mixture: Mixture) -> list[str]:
        """Among the cation–anion pairs and the neutral solutes that are really there."""
        present = tuple(name for name in mixture.species if mixture.of_species(name).any())
        varying = {
            solute
            for parameter in self.parameters.values()
            if parameter.temperature_terms and _reads(self, parameter, present)
            for solute in parameter.species
        }
        salts = [salt.formula for salt in pairs(present)]
        neutrals = [name for name in present if name not in CHARGES]
        return [solute for solute in salts + neutrals if solute not in varying]

    def scaled(self, slope: float, temperature_C: float) -> float:
        """Scale a Debye–Hückel slope for water at 25 °C to this solvent and temperature."""
        return slope * self.solvent.aphi_at(temperature_C) / APHI_25C

    def u_ln_gamma(self, salt: str) -> float | None:
        """Return by how much the salt's parameters miss their data in ln γ± (RMS), if known."""
        found = (self.parameters.find(name, salt) for name in self.starts)
        return next((p.rms_ln_gamma for p in found if p and p.rms_ln_gamma), None)

    def u_from_covariance(
        self, molality: Molality, temperature_C: float = 25.0
    ) -> dict[str, Array] | None:
        """The standard uncertainty of each ln γ± that the parameters' covariance gives.

        None if no parameter that bears on the solution has one. The others count as exact.
        """
        species = Mixture.of(molality).species
        uncertain = [p for p in self.parameters.values() if p.covariance and p.bears_on(species)]
        if not uncertain:
            return None

        def ln_gamma_with(changed: Parameter) -> dict[str, Array]:
            return self.with_parameters([changed]).activities(molality, temperature_C).ln_gamma

        return propagate(uncertain, ln_gamma_with)

    def with_parameters(self, added: Iterable[Parameter]) -> Self:
        """Return a model with these parameters too, in place of any with the same key."""
        changed = copy.copy(self)
        changed.parameters = self.parameters.extended(added)
        return changed

    def in_solvent(self, solvent: Solvent) -> Self:
        """Return a model with the same parameters in another solvent.

        Its `activities` warns or refuses if they do not hold there.
        """
        changed = copy.copy(self)
        changed.solvent = solvent
        return changed

    def with_fitted(self, parameters: Iterable[Parameter], temperature_C: float = 25.0) -> Self:
        """As `with_parameters`, for a saved set, which brings the properties of its solvent.

        They are taken only if this model is in the same liquid, and was given none of its own. Of
        a set that was fitted across temperatures, those at `temperature_C` are taken.
        """
        added, solvent = list(parameters), self.solvent
        for conditions in dict.fromkeys(one.conditions for one in added if one.conditions):
            if not self.solvent.has_properties:
                solvent = conditions.with_properties(self.solvent, temperature_C) or solvent
            if conditions.holds_in(solvent) and solvent.mass_fraction:
                molar_mass = solvent.cosolvent_g_per_mol or conditions.solvent.cosolvent_g_per_mol
                solvent = replace(solvent, cosolvent_g_per_mol=molar_mass)
        return self.with_parameters(added).in_solvent(solvent)

    def with_values(self, values: Mapping[str, float], temperature_C: float = 25.0) -> Self:
        """Return a model whose parameters have these values at that temperature.

        The keys are such as `beta0(NaCl)`. A parameter keeps its change with temperature.
        """
        added = []
        for typed, value in values.items():
            new = Parameter.from_key(typed, value, source="given")
            if old := self.parameters.get(new.key):
                at_25C = value - old.at(temperature_C) + old.value
                new = replace(
                    old,
                    value=at_25C,
                    source=new.source,
                    rms_ln_gamma=None,
                    conditions=None,
                    covariance=(),
                )
            added.append(new)
        return self.with_parameters(added)


def missing(model: str, salt: Salt, solvent: Solvent) -> ThermoError:
    """Return the error for a salt that the model has no parameters for."""
    return ThermoError(
        f"The {model} model has no parameters for {salt.formula} in {solvent}. "
        "Fit them with labemf fit, or give them with --parameters."
    )


def _reads(model: Model, parameter: Parameter, species: tuple[str, ...]) -> bool:
    return parameter.bears_on(species) and parameter.name in model.names


@species_cache(maxsize=64)
def _bearing(model: Model, species: tuple[str, ...]) -> _Bearing:
    """Raises ThermoError if one of them was fitted in another solvent or with another model."""
    parameters = model.parameters
    fits = applicability.by_fit(p for p in parameters.with_conditions if _reads(model, p, species))
    for conditions, fitted in fits.items():
        if not conditions.holds_in(model.solvent):
            raise applicability.other_solvent(fitted, conditions, model.solvent)
        own_model = conditions.model.rpartition(":")[2]  # mixing-rule:X has the parameters of X
        if foreign := [p for p in fitted if not model.shares_meaning(p, own_model)]:
            raise applicability.other_model(foreign, conditions.model, model.name)
    if model.solvent.is_water:
        return _Bearing(fits, [])
    for_water = _published_for_water(type(model), species)
    return _Bearing(fits, [p for p in for_water if parameters.get(p.key) == p])


@species_cache(maxsize=64)
def _published_for_water(kind: type[Model], species: tuple[str, ...]) -> list[Parameter]:
    return [parameter for parameter in kind().parameters.values() if parameter.bears_on(species)]


@species_cache(maxsize=256)
def _named_results(
    solutes: tuple[str, ...], species: tuple[str, ...]
) -> tuple[tuple[str, ...], Array]:
    """The salts and neutral solutes to report, and the matrix that averages their species."""
    if not CHARGES.keys().isdisjoint(solutes):
        neutrals = (name for name in species if name not in CHARGES)
        solutes = (*(salt.formula for salt in pairs(species)), *neutrals)
    counts = np.array([[dict(dissolve(s)[1]).get(one, 0) for one in species] for s in solutes])
    counts = counts.reshape(len(solutes), len(species))
    return solutes, counts / counts.sum(axis=1, keepdims=True)
