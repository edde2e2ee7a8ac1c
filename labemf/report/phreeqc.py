"""Pitzer parameters as a block for PHREEQC."""

from collections.abc import Sequence
from itertools import combinations

from labemf import analysis, thermo
from labemf.analysis import Fitted, Results
from labemf.analysis.model_errors import is_given
from labemf.errors import InputError
from labemf.report import words
from labemf.thermo.constants import REFERENCE_C
from labemf.thermo.declarations import declared_in
from labemf.thermo.mixture import Mixture, pairs
from labemf.thermo.models.pitzer import exponents
from labemf.thermo.species import CHARGES

# What PHREEQC's pitzer.dat lacks: the element that stands for the ion, and its atomic weight.
_NOT_IN_PHREEQC = {
    "NO3": ("N", 14.007),
    "I": ("I", 126.9),
    "F": ("F", 18.998),
    "Cs": ("Cs", 132.91),
    "Rb": ("Rb", 85.468),
}
_OF_PURE_SALTS = {"-B0": "beta0", "-B1": "beta1", "-B2": "beta2", "-C0": "Cphi"}


def as_phreeqc(results: Results) -> tuple[bytes, list[str]]:
    """Return a block with every parameter of the system in water, and warnings.

    The block is to follow PHREEQC's pitzer.dat. The parameters that the readings determine are
    fitted, and the rest keep their published values, or those that the user gave.
    """
    if not (readings := results.in_water_near_25C):
        raise InputError("PHREEQC knows only water, in which nothing has settled. Export csv.")
    if declared := declared_in(solute for reading in readings for solute in reading.molality):
        raise InputError(
            f"PHREEQC needs the elements of {', '.join(one.name for one in declared)}, and labemf "
            "has only the charge and the molar mass. Export csv, or write the parameters with "
            "labemf fit --save."
        )
    fitted = analysis.to_keep(readings, _for_pitzer(results.settings))
    warnings = fitted.warnings
    if not fitted.fit.fitted:
        warnings.append("These readings fix no parameter, so the block has no fitted value.")
    temperature_C = fitted.temperature_C
    solutes = dict.fromkeys(solute for one in fitted.datasets for solute in one.molality)
    species = Mixture.of(dict.fromkeys(solutes, 0.0)).species
    notes = [
        f"Fitted at {temperature_C:.1f} C. A value without further terms is taken as constant.",
        results.title,
        *_origins(fitted, species),
        *warnings,
    ]
    lines = [f"# {' '.join(note.replace(';', ',').split())}" for note in notes]
    lines += _definitions(species) + _block(fitted.fit.model, species)
    return "\n".join([*lines, ""]).encode("utf-8"), warnings


def _for_pitzer(settings: analysis.Settings) -> analysis.Settings:
    """Return those of the user's choices that bear on the block, and that the readings lack."""
    if settings.model != thermo.Pitzer.name:  # its parameters mean other things
        return analysis.Settings(correct_drift=settings.correct_drift)
    return analysis.Settings(
        parameters=settings.parameters, fixed=settings.fixed, correct_drift=settings.correct_drift
    )


def _origins(fitted: Fitted, species: Sequence[str]) -> list[str]:
    notes = ["Simulated, not measured."] if fitted.simulated else []
    temperature_C = fitted.temperature_C
    notes += [
        f"Fitted: {one.key} = {words.plus_minus(one.at(temperature_C), one.u or 0)}"
        for one in fitted.fit.fitted
    ]
    model, fitted_keys = fitted.fit.model, {one.key for one in fitted.fit.fitted}
    notes += [
        f"Given: {one.key} = {one.value:.6g} ({one.source or 'no source'})"
        for one in model.parameters.values()
        if one.key not in fitted_keys and one.bears_on(species) and is_given(model, one)
    ]
    return [*notes, "The rest are published values, or zero where there is none."]


def _name(species: str) -> str:
    """Spell a species as PHREEQC does. A solute that it lacks is an element, such as Glycine."""
    if species in CHARGES:
        return f"{species}{CHARGES[species]:+d}".replace("+1", "+").replace("-1", "-")
    return {"CO2": "CO2", "NH3": "Amm"}.get(species, species.capitalize())


def _definitions(species: Sequence[str]) -> list[str]:
    lines = []
    for one in species:
        if one in _NOT_IN_PHREEQC:
            element, weight = _NOT_IN_PHREEQC[one]
        elif one not in CHARGES and one != "CO2":
            element, weight = _name(one), round(thermo.molar_mass_g_per_mol(one), 3)
        else:
            continue
        lines += ["SOLUTION_MASTER_SPECIES", f"  {element} {_name(one)} 0 {element} {weight}"]
        lines += ["SOLUTION_SPECIES", f"  {_name(one)} = {_name(one)}", "    log_k 0"]
    return lines


def _block(model: thermo.Model, species: tuple[str, ...]) -> list[str]:
    """Return the lines of the PITZER block.

    Each value is for 25 °C, and is followed by any terms of PHREEQC's own law of temperature.
    """

    def line(parameter: str, of: Sequence[str], *key: str) -> str:
        found = model.parameters.find(parameter, *(key or of))
        terms = (found.value, *found.temperature_terms) if found else (0,)
        return f"  {' '.join(map(_name, of))} {' '.join(f'{term:.9g}' for term in terms)}"

    ions = [one for one in species if one in CHARGES]
    neutrals = [one for one in species if one not in CHARGES]
    salts = [salt for salt in pairs(species) if model.parameters.find("beta0", salt.formula)]
    alike = [(i, j) for i, j in combinations(ions, 2) if CHARGES[i] * CHARGES[j] > 0]
    trios = [(i, j, k) for i, j in alike for k in ions if CHARGES[k] * CHARGES[i] < 0]
    lines = ["PITZER", "-MacInnes false", "-use_etheta true"]
    for option, parameter in _OF_PURE_SALTS.items():
        lines += [option, *(line(parameter, (s.cation, s.anion), s.formula) for s in salts)]
    lines.append("-ALPHAS")
    for salt in salts:
        alpha1, alpha2 = exponents(model.parameters, salt, REFERENCE_C)
        lines.append(f"  {_name(salt.cation)} {_name(salt.anion)} {alpha1:.9g} {alpha2:.9g}")
    lines += ["-THETA", *(line("theta", pair) for pair in alike)]
    lines += ["-PSI", *(line("psi", trio) for trio in trios)]
    if neutrals:
        lines += ["-LAMDA", *(line("lambda", (n, other)) for n in neutrals for other in (*ions, n))]
        lines += ["-ZETA", *(line("zeta", (n, s.cation, s.anion)) for n in neutrals for s in salts)]
    return lines
