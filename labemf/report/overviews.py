"""Figures that show several series at once."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from labemf import thermo
from labemf.analysis import Harned, Reduced, Results
from labemf.analysis.model_errors import is_given
from labemf.analysis.readings import molalities
from labemf.analysis.series import Kind, salts_in, split
from labemf.analysis.setups import HalfCell, channel
from labemf.report import charts
from labemf.report.charts import Chart, Line, PointSet, marked
from labemf.report.naming import told_apart, with_conditions
from labemf.thermo import Array

_PUBLISHED, _GIVEN = "published parameters", "given parameters"
_ALONG_A_LINE = 41  # points


def of_results(results: Results, from_library: thermo.Model | None = None) -> list[Chart]:
    """Chart each series in the order of its readings, so that a run's latest comes last."""
    drawn = [charts.of_calibration(one) for one in results.calibrations]
    for line in results.harned:
        drawn.append(charts.of_harned(line, predicting(line, results), from_library))
    drawn += _of_other_series(results)
    shown = {one for chart in drawn for series in chart.series for one in series.ids}
    shown |= {point.reading.id for line in results.harned for point in line.points}
    rest = {point.reading.id: point for point in results.points if point.reading.id not in shown}
    for series in split([point.reading for point in rest.values()]):
        chart = charts.of_points([rest[reading.id] for reading in series.readings])
        title = with_conditions(f"{chart.title}, {series.kind}", series.first)
        drawn.append(replace(chart, title=marked(title, results.simulated)))
    places = {point.reading.id: place for place, point in enumerate(results.points)}
    drawn.sort(key=lambda chart: max(places[one] for own in chart.series for one in own.ids))
    drawn = of_half_cells(results) + drawn
    titles = told_apart([chart.title for chart in drawn])
    return [replace(chart, title=title) for chart, title in zip(drawn, titles, strict=True)]


def predicting(line: Harned, results: Results) -> thermo.Model:
    """Return the model that went in, with the λ and ζ that were measured in these results."""
    fitted = results.model_for([point.reading for point in line.points]).parameters.with_conditions
    return results.model.with_parameters(one for one in fitted if one.name in ("lambda", "zeta"))


def of_systems(results: Results, published: bool = False) -> list[Chart]:
    """Chart each system: its titrations at all ionic strengths, or its other series.

    With `published`, the curves of the parameters that went in are drawn too.
    """
    found = [_of_titrations(name, own, results) for name, own in by_system(results.harned).items()]
    found += _of_other_series(results)
    if not published:
        return found
    unfitted, model = of_systems(replace(results, fits=[])), results.model
    name = _GIVEN if any(is_given(model, one) for one in model.parameters.values()) else _PUBLISHED
    return [
        replace(
            chart,
            lines=chart.lines + [replace(one, name=name, predicted=True) for one in other.lines],
        )
        for chart, other in zip(found, unfitted, strict=True)
    ]


def by_system(lines: Sequence[Harned]) -> dict[str, list[Harned]]:
    """Group titrations by the name of their system, in the order of their ionic strengths."""
    systems: dict[str, list[Harned]] = defaultdict(list)
    for line in sorted(lines, key=lambda line: line.ionic_strength):
        reading = line.points[0].reading
        others = [solute for solute in reading.molality if solute != line.salt]
        solvent = "" if line.solvent.is_water else f" in {line.solvent}"
        systems[f"{line.salt} with {' and '.join(others)}{solvent} at {reading.aim_C:g} °C"].append(
            line
        )
    return dict(sorted(systems.items()))


def of_alphas(results: Results) -> Chart | None:
    """Chart α against I, with the fitted model's. Returns None for fewer than two titrations."""
    series, lines = [], []
    for name, own in by_system(results.harned).items():
        strength = np.array([line.ionic_strength for line in own])
        alpha, u = np.array([(line.alpha, line.u_alpha) for line in own]).T
        series.append(PointSet(name, strength, alpha, u, 0 * u, 0 * u))
        along = np.linspace(0.9 * strength.min(), 1.05 * strength.max(), _ALONG_A_LINE)
        with suppress(thermo.ThermoError):
            pure, trace = (_modelled(own[0], results, share, along) for share in (0.0, 1.0))
            lines.append(Line(name, along, (pure - trace) / along))
    if len(results.harned) < 2:
        return None
    title = marked("Harned's α and the fitted model", results.simulated)
    return Chart(title, "I, mol/kg", "α, kg/mol", series, lines)


def of_half_cells(results: Results) -> list[Chart]:
    """Chart each electrode's change against each reference, for each series that read those."""
    found = []
    for series in split(results.readings):
        readings = [reading for reading in series.used if reading.channels_mV]
        names = series.first.setup.channels
        halves = [
            (n, text) for n, text in enumerate(names, 1) if isinstance(channel(text), HalfCell)
        ]
        if not halves or len(readings) < 2:
            continue
        salt, drawn = series.first.salt, []
        x = np.log10([reading.molality[salt] for reading in readings])
        for number, name in halves:
            E_mV = np.array([reading.on_channel(number) for reading in readings])
            drawn.append(PointSet(name, x, E_mV - E_mV[0], 0 * x, 0 * x, 0 * x))
        solutes, strength = salts_in(molalities(readings)), readings[0].ionic_strength
        where = f" at I = {strength:.3g}" if series.kind is Kind.TITRATION else ""
        title = with_conditions(f"Each electrode in {' with '.join(solutes)}{where}", series.first)
        title = marked(title, results.simulated)
        found.append(
            Chart(
                title, f"log₁₀ m({salt}), with m in mol/kg", "E − E of the first point, mV", drawn
            )
        )
    return found


def _of_titrations(name: str, own: Sequence[Harned], results: Results) -> Chart:
    series, lines, along = [], [], np.linspace(0, 1, _ALONG_A_LINE)
    labels = told_apart([f"I = {line.ionic_strength:.3g}" for line in own])
    for line, label in zip(own, labels, strict=True):
        points = _measured(line.points)
        second = molalities([point.reading for point in points])[line.second_salt]
        share = thermo.ionic_strength({line.second_salt: second}) / line.ionic_strength
        drawn = _series(label, share, points)
        with suppress(thermo.ThermoError):
            lines.append(Line(label, along, _modelled(line, results, along, line.ionic_strength)))
            off = drawn.y - _modelled(line, results, share, line.ionic_strength)
            drawn = replace(drawn, residual=off)
        series.append(drawn)
    x_label, y_label = f"Share of {own[0].second_salt} in I", f"ln γ± of {own[0].salt}"
    return Chart(marked(name, results.simulated), x_label, y_label, series, lines, "Residual")


def _of_other_series(results: Results) -> list[Chart]:
    by_id = {point.reading.id: point for point in results.points}
    drawn: dict[tuple[str, str], tuple[list[PointSet], list[Line]]] = defaultdict(lambda: ([], []))
    for one in split(results.readings):
        points = _measured([by_id[reading.id] for reading in one.readings])
        if one.kind not in (Kind.SINGLE_SALT, Kind.MIXTURES) or all(p.assumed for p in points):
            continue
        first, molality = one.first, molalities([point.reading for point in points])
        solutes, x = [first.salt, *salts_in(molality)], np.sqrt(thermo.ionic_strength(molality))
        x_label = "√I, √(mol/kg)"
        if one.varies_only_a_neutral:
            neutral = max(molality, key=lambda solute: np.ptp(molality[solute]))
            solutes, x, x_label = [*solutes, neutral], molality[neutral], f"{neutral}, mol/kg"
        series, lines = drawn[" with ".join(dict.fromkeys(solutes)), x_label]
        label = ", ".join(filter(None, [first.curve, str(first.solvent), f"{first.aim_C:g} °C"]))
        if any(other.name == label for other in series):
            label += f", {first.source_name}, from point {first.number}"
        own = _series(label, x, points)
        with suppress(thermo.ThermoError):
            model = results.model_for(one.readings)
            modelled = model.activities(molality, first.aim_C).ln_gamma[first.salt]
            lines.append(Line(label, np.sort(x), modelled[np.argsort(x)]))
            own = replace(own, residual=own.y - modelled)
        series.append(own)
        for pair, others in _on_further_pairs(points, results).items():
            other = _series(f"{label}, pair {pair + 1}", x, others)
            series.append(replace(other, residual=other.y - own.y + own.residual))
    return [
        Chart(marked(name, results.simulated), x_label, "ln γ±", *own, "Residual")
        for (name, x_label), own in drawn.items()
    ]


def _on_further_pairs(points: Sequence[Reduced], results: Results) -> dict[int, list[Reduced]]:
    """Return the same solutions as each further pair of electrodes measured them, by pair."""
    found = {}
    for condition in (one for one in results.fits if one.pair):
        if points[0].reading.id in {reading.id for reading in condition.readings}:
            by_id = {point.reading.id: point for point in condition.reduced()}
            if all(point.reading.id in by_id for point in points):
                found[condition.pair] = [by_id[point.reading.id] for point in points]
    return found


def _measured(points: Sequence[Reduced]) -> list[Reduced]:
    return [point for point in points if point.ln_gamma is not None and point.reading.used]


def _series(name: str, x: Array, points: Sequence[Reduced]) -> PointSet:
    y, u = np.array([(p.ln_gamma, 0 if p.assumed else p.u_ln_gamma or 0) for p in points]).T
    return PointSet(name, x, y, u, 0 * y, 0 * y, tuple(point.reading.id for point in points))


def _modelled(
    line: Harned, results: Results, share: float | Array, strength: float | Array
) -> Array:
    """Return the fitted model's ln γ± of the sensed salt, where the second has that share of I."""
    readings = [point.reading for point in line.points]
    factors = [
        thermo.parse_salt(salt).ionic_strength_factor for salt in (line.salt, line.second_salt)
    ]
    solution: dict[str, float | Array] = {
        **readings[0].molality,
        line.salt: (1 - share) * strength / factors[0],
        line.second_salt: share * strength / factors[1],
    }
    return results.model_for(readings).activities(solution, readings[0].aim_C).ln_gamma[line.salt]
