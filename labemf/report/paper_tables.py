"""The tables that a study of activity coefficients publishes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

from labemf import thermo
from labemf.analysis import Condition, Enthalpy, Fitted, Harned, Modelled, Results, Study
from labemf.analysis.against_models import Predicted, predictions, trace_of_second_salt
from labemf.analysis.influence import Pull
from labemf.analysis.properties import Described, describe
from labemf.analysis.readings import read_as_json
from labemf.analysis.solvation import Hydration, hydration_numbers
from labemf.files.ids import short_id
from labemf.report.tabular import Cell, Number, Table, of_gamma
from labemf.report.words import plus_minus
from labemf.thermo.keys import CELL_NAMES, is_of_cell
from labemf.thermo.species import NEUTRAL_FORMULAS
from labemf.thermo.temperature_terms import is_derivative

_OF_THE_SOLUTION = {  # each with its header, and the most decimals that a model deserves
    "osmotic_coefficient": ("φ", 4),
    "water_activity": ("a_w", 5),
    "excess_gibbs_J_per_kg": ("G_ex, J/kg", 1),
    "mixing_gibbs_J_per_kg": ("ΔG_mix, J/kg", 1),
}
_POINTS = (
    "Molalities are in mol/kg, and ± is one standard uncertainty. The first γ± is measured, "
    "unless it is marked as assumed. The osmotic coefficient φ, the activity a_w of the solvent, "
    "the excess Gibbs energy G_ex and that of mixing at one ionic strength, both per kg of "
    "solvent, and the other solutes' γ± are from the fitted model. Their ± has the fitted "
    "parameters' part alone."
)
_HARNED = (
    "ln γ± = ln γ° − α I₂ for the salt that is sensed, with I₂ the second salt's ionic strength "
    "in mol/kg. The quadratic, with − β I₂², has an α of its own. A trace value is a salt's γ± at "
    "zero molality in the other. The second salt's α and trace value follow by Gibbs–Duhem."
)
_PREDICTED = (
    "Each model has its published parameters, and nothing is fitted. A parameter of mixing that "
    "is not published is zero. RMS is of measured less predicted ln γ±, each counted from its own "
    "pure salt. The mixing rule is that of Haghtalab 1990, over Pitzer's pure salts."
)
_CONDITIONS = (
    "E0 is on the molal scale. The Gibbs energy of transfer is from water, and follows from E0. "
    "Born's estimate is its electrostatic part, from crystal radii (Shannon 1976) and "
    "permittivities, which are estimated where they were not given."
)
_COMPARED = (
    "Each is fitted to the points in water, at the temperature nearest to 25 °C, with an E0 for "
    "each series. Parameters that were given or fixed for this analysis are not used here."
)
_HYDRATION = (
    "E0(solvent) − E0(water) = −N S ln w, with S Nernst's slope and w the mass fraction of water. "
    "RMS is by how much the mixtures miss that line, which is in the uncertainty."
)
_NEUTRALS = (
    " γ/γ° is a neutral solute's activity coefficient over that at the same molality without salt. "
    "It follows from λ and ζ by cross-differentiation, which takes them to hold down to no salt. "
    "The cell cannot tell γ°, so φ, a_w and G_ex take it as 1 unless it is published."
)
_ENTHALPY = (
    "L = −T² ∂(G_ex/T)/∂T is the enthalpy relative to infinite dilution, and ΔH_mix that of mixing "
    "single salts at one ionic strength, both per kg of solvent. A parameter that was not fitted "
    "changes with temperature as published, or not at all, and ± leaves its error out. A fit of "
    "straight lines gives the enthalpy midway between its temperatures."
)
FUNCTIONS_OF_TEMPERATURE = (
    "P(t) = P + P_dT (t − 25 °C) + ½ P_d2T (t − 25 °C)², with P_d2T zero if it is not listed."
)
_PULLS = (
    "Each shift is the parameter without that series, less the parameter with it. The last column "
    "has the largest of them, in standard uncertainties."
)


@dataclass(frozen=True)
class PaperTables:
    """All the tables of some results, and the same in plain JSON types."""

    tables: dict[str, Table]
    """The tables that have rows, by the names points, harned, models, conditions, hydration.

    A fit across temperatures or solvents adds joint and enthalpy.
    """
    keys: dict[str, Any]
    """The same numbers unrounded, as `labemf table --json` prints them."""
    warnings: list[str]


def paper_tables(results: Results, joint: Study | None = None) -> PaperTables:
    """Make all the tables of some results. Simulated readings are marked in every title.

    If a `joint` fit across temperatures or solvents is given, the points' properties come from
    that.
    """
    points, remarks = (joint.points, joint.warnings) if joint else describe(results)
    lines = sorted(results.harned, key=lambda line: (_system(line), line.ionic_strength))
    traces = [_second_trace(line, results) for line in lines]
    predicted = [predictions(line) for line in lines]
    hydration = hydration_numbers(results.fits)
    tables = {
        "points": of_points(points),
        "harned": _of_harned(lines, traces),
        "models": _of_predictions(lines, predicted),
        "conditions": of_conditions(results.fits),
        "hydration": of_hydration(hydration),
    }
    if joint:
        tables |= {
            "joint": _of_joint_fit(joint.fitted),
            "enthalpy": of_enthalpies(joint.enthalpies),
        }
    mark = " (simulated)" if results.simulated else ""
    warnings = list(dict.fromkeys(results.warnings + remarks))
    harned = [
        {key: value for key, value in line.as_json().items() if key != "points"}
        | {
            "ln_gamma_trace_second_salt": trace and trace[0],
            "u_ln_gamma_trace_second_salt": trace and trace[1],
            "predicted": [asdict(one) for one in own],
        }
        for line, trace, own in zip(lines, traces, predicted, strict=True)
    ]
    keys = {
        "simulated": results.simulated,
        "read": read_as_json(results.readings),
        "points": [point.as_json() for point in points],
        "harned": harned,
        "conditions": [condition.as_json() for condition in results.fits],
        "hydration": [asdict(one) for one in hydration],
        "warnings": warnings,
    }
    if joint:
        keys["joint"] = joint.fitted.as_json()
        keys["enthalpies"] = [one.as_json() for one in joint.enthalpies]
    with_rows = {
        name: replace(table, title=table.title + mark, simulated=results.simulated)
        for name, table in tables.items()
        if table.rows
    }
    return PaperTables(with_rows, keys, warnings)


def of_coefficients(results: Results) -> list[Table]:
    """Make the tables that have no row for each point, and so are quick to make."""
    lines = sorted(results.harned, key=lambda line: (_system(line), line.ionic_strength))
    tables = [
        _of_harned(lines, [_second_trace(line, results) for line in lines]),
        of_conditions(results.fits),
        of_hydration(hydration_numbers(results.fits)),
    ]
    return [table for table in tables if table.rows]


def of_points(points: Sequence[Described]) -> Table:
    """Tabulate the points. What all of them share goes into the note, and gets no column."""
    readings = [one.point.reading for one in points]
    solutes = dict.fromkeys(s for reading in readings for s in reading.molality)
    apart = {
        "Source": [reading.source_name for reading in readings],
        "Solvent": [str(reading.solvent) for reading in readings],
        "t, °C": [f"{reading.aim_C:g}" for reading in readings],
        "Sensed": [reading.salt for reading in readings],
    }
    rows = []
    for index, (one, reading) in enumerate(zip(points, readings, strict=True)):
        row: dict[str, Cell] = {h: own[index] for h, own in apart.items() if len(set(own)) > 1}
        for solute in solutes:
            row[f"m({solute})"] = _molality(reading.molality.get(solute))
        row["E, mV"] = (
            Number(reading.E_mV, reading.u_E_mV, 3 if reading.u_E_mV else 2)
            if reading.has_potential
            else None
        )
        row["γ±"] = of_gamma(
            one.point.ln_gamma, None if one.point.assumed else one.point.u_ln_gamma
        )
        for key, (header, decimals) in _OF_THE_SOLUTION.items():
            row[header] = _modelled(one.of_solution.get(key), decimals)
        for solute in solutes:
            others = one.ln_gamma | one.ln_gamma_ratio
            other = others.get(solute) if solute != reading.salt else None
            row[f"γ/γ°({solute})" if solute in NEUTRAL_FORMULAS else f"γ±({solute})"] = (
                of_gamma(other.value, _if_it_shows(other.u, 4)) if other else None
            )
        row["Wait, min"] = (
            None if reading.wait_s is None else Number(reading.wait_s / 60, decimals=0)
        )
        marks = ["assumed" if one.point.assumed else "", "simulated" if reading.simulated else ""]
        row["Remark"] = ", ".join(filter(None, [*marks, reading.remark]))
        rows.append(row)
    note = _what_all_share(apart) + _POINTS
    if any(solute in NEUTRAL_FORMULAS for solute in solutes):
        note += _NEUTRALS
    return Table("Points", rows, note)


def of_enthalpies(enthalpies: Sequence[Enthalpy]) -> Table:
    """Tabulate the enthalpies, with a row for each solution."""
    rows = []
    solutes = dict.fromkeys(solute for one in enthalpies for solute in one.molality)
    for one in enthalpies:
        in_water = all(other.solvent == "water" for other in enthalpies)
        row: dict[str, Cell] = {"Solvent": None if in_water else one.solvent}
        row["t, °C"] = f"{one.temperature_C:g}"
        row |= {f"m({solute})": _molality(one.molality.get(solute)) for solute in solutes}
        row["L, J/kg"] = _modelled(one.relative, 1)
        row["ΔH_mix, J/kg"] = _modelled(one.mixing, 1)
        rows.append(row)
    return Table("Enthalpies", rows, _ENTHALPY)


def _of_joint_fit(fitted: Fitted) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            "Parameter": name,
            "Value": "not determined" if one.u is None else Number(one.value, one.u, 10),
        }
        for name, one in fitted.parameters.items()
    ]
    note = (
        f"The {fitted.fit.model.name} model in {fitted.solvent_name} misses {fitted.n} points by "
    )
    note += f"{fitted.rms_mV:.3f} mV (RMS). E0 and slopes are in mV."
    if any(map(is_derivative, fitted.parameters)):
        note += f" {FUNCTIONS_OF_TEMPERATURE}"
    return Table("Parameters of the joint fit", rows, note)


def _modelled(own: Modelled | None, decimals: int) -> Number | None:
    return Number(own.value, _if_it_shows(own.u, decimals), decimals) if own else None


def of_conditions(conditions: Sequence[Condition]) -> Table:
    """Tabulate the fitted parameters, with a row for each fit. Further E0 are left out."""
    rows = []
    for one in conditions:
        row: dict[str, Cell] = {"Solvent": str(one.solvent), "t, °C": f"{one.temperature_C:g}"}
        if any(other.salts != one.salts for other in conditions):
            row["Sensed"] = ", ".join(one.salts)
        if any(other.pair for other in conditions):
            row["Pair"] = str(one.pair + 1)
        row["n"] = Number(one.fit.n, decimals=0)
        for name, estimate in one.fit.parameters.items():
            if not name.startswith(("E0(", "slope(")):
                header = f"{name}, mV" if name in CELL_NAMES else name
                known = estimate.u is not None
                row[header] = Number(estimate.value, estimate.u, 6) if known else "not determined"
        row["RMS, mV"] = Number(one.fit.rms_mV, decimals=3)
        if one.transfer_kJ_per_mol is not None:
            row["Transfer, kJ/mol"] = Number(one.transfer_kJ_per_mol, one.u_transfer_kJ_per_mol)
        if one.born_kJ_per_mol is not None:
            row["Born, kJ/mol"] = Number(one.born_kJ_per_mol, decimals=1)
        rows.append(row)
    in_a_mixture = any(not one.solvent.is_water for one in conditions)
    note = _CONDITIONS if in_a_mixture else "± is one standard uncertainty."
    return Table("Fitted parameters", rows, note)


def of_compared_fits(fits: Sequence[Fitted]) -> Table:
    """Tabulate the models that were fitted to the same readings, with a row for each."""
    rows: list[dict[str, Cell]] = [
        {
            "Model": one.fit.model.name,
            "RMS, mV": Number(one.rms_mV, decimals=3),
            "RMS, ln γ±": Number(one.fit.rms_ln_gamma),
            "Fitted": "; ".join(
                f"{name} not determined"
                if own.u is None
                else f"{name} = {plus_minus(own.value, own.u)}"
                for name, own in one.parameters.items()
                if not is_of_cell(name)
            ),
        }
        for one in fits
    ]
    salts = dict.fromkeys(reading.salt for one in fits for reading in one.readings)
    return Table(f"Models compared for {' and '.join(salts)}", rows, _COMPARED)


def of_hydration(numbers: Sequence[Hydration]) -> Table:
    """Tabulate the hydration numbers, with a row for each co-solvent and temperature."""
    rows: list[dict[str, Cell]] = [
        {
            "Salt": one.salt,
            "Co-solvent": one.co_solvent,
            "t, °C": f"{one.temperature_C:g}",
            "Pair": str(one.pair + 1) if any(other.pair for other in numbers) else None,
            "Mixtures": Number(one.solvents, decimals=0),
            "N": Number(one.number, one.u_number),
            "RMS, mV": None if one.rms_mV is None else Number(one.rms_mV, decimals=1),
        }
        for one in numbers
    ]
    return Table("Hydration numbers", rows, _HYDRATION)


def of_pulls(pulls: Sequence[Pull]) -> Table:
    """Tabulate how far each series pulls the parameters of a fit."""
    rows = []
    for one in pulls:
        row: dict[str, Cell] = {"Entry": short_id(one.source), "Series": one.series}
        row["n"] = Number(one.points, decimals=0)
        for name, shift in one.shifts.items():
            row[f"Δ{name}"] = "fixes it alone" if shift is None else Number(shift)
        row["Δ/u"] = None if one.in_u is None else Number(one.in_u, decimals=1)
        rows.append(row)
    return Table("What pulls the fit", rows, _PULLS)


def _what_all_share(apart: dict[str, list[str]]) -> str:
    forms = {
        "Solvent": "The solvent is {}. ",
        "t, °C": "All are at {} °C. ",
        "Sensed": "The cell senses {}. ",
    }
    return "".join(form.format(apart[h][0]) for h, form in forms.items() if len(set(apart[h])) == 1)


def _molality(m: float | None) -> Number | None:
    """Show a molality to four decimals or, if it is dilute, to four figures."""
    if m is None:
        return None
    exponent = int(f"{m:e}".partition("e")[2])
    return Number(m, decimals=max(4, 3 - exponent))


def _if_it_shows(u: float | None, decimals: int) -> float | None:
    """Return an uncertainty, or None if it rounds to zero at that many decimals."""
    return u if u and u >= 10**-decimals / 2 else None


def _system(line: Harned) -> tuple[str, str, str, int]:
    return line.salt, line.second_salt, str(line.solvent), round(line.temperature_C)


def _heading(line: Harned, lines: Sequence[Harned]) -> dict[str, Cell]:
    """Return the first cells of a titration's row, which tell it from the other `lines`."""
    neutrals = [
        s for s in line.points[0].reading.molality if s not in (line.salt, line.second_salt)
    ]
    return {
        "Salt": line.salt,
        "With": " + ".join([line.second_salt, *neutrals]),
        "Solvent": str(line.solvent) if any(not one.solvent.is_water for one in lines) else None,
        "t, °C": f"{line.points[0].reading.aim_C:g}",
        "I": Number(line.ionic_strength, decimals=3),
    }


def _second_trace(line: Harned, results: Results) -> tuple[float, float] | None:
    with suppress(thermo.ThermoError):
        return trace_of_second_salt(line, results.model_for([p.reading for p in line.points]))
    return None


def _of_harned(lines: Sequence[Harned], traces: Sequence[tuple[float, float] | None]) -> Table:
    rows = []
    for line, trace in zip(lines, traces, strict=True):
        curve, second = line.quadratic, line.alpha_second_salt
        rows.append(
            _heading(line, lines)
            | {
                "α, kg/mol": Number(line.alpha, line.u_alpha),
                "α of quadratic, kg/mol": Number(curve.alpha, curve.u_alpha) if curve else None,
                "β, (kg/mol)²": Number(curve.beta, curve.u_beta, 5) if curve else None,
                "Trace γ±": of_gamma(line.ln_gamma_trace, line.u_ln_gamma_trace),
                "Second α, kg/mol": None
                if second is None
                else Number(second, line.u_alpha_second_salt),
                "Second trace γ±": trace and of_gamma(*trace),
            }
        )
    return Table("Harned coefficients", rows, _HARNED)


def _of_predictions(lines: Sequence[Harned], predicted: Sequence[Sequence[Predicted]]) -> Table:
    rows = []
    for line, own in zip(lines, predicted, strict=True):
        heading = _heading(line, lines)
        if own:
            trace = of_gamma(line.ln_gamma_trace, line.u_ln_gamma_trace)
            alpha = Number(line.alpha, line.u_alpha)
            rows.append(heading | {"By": "measurement", "α, kg/mol": alpha, "Trace γ±": trace})
        rows += [
            heading
            | {
                "By": one.model,
                "α, kg/mol": Number(one.alpha),
                "Trace γ±": of_gamma(one.ln_gamma_trace, None),
                "RMS": Number(one.rms_ln_gamma),
                "Used": None if one.in_range else "beyond its range",
            }
            for one in own
        ]
    return Table("Measured and predicted", rows, _PREDICTED)
