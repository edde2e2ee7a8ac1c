"""Results in words and figures, as the terminal and the window both show them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from labemf.files.ids import short_id

if TYPE_CHECKING:
    from labemf import thermo
    from labemf.acquisition import events
    from labemf.analysis import Reduced, Results
    from labemf.analysis.series import Series
    from labemf.equilibrium import Verdict

Columns = dict[str, list[str]]
"""A table, by its headers."""

_ROUNDING = 0.04  # relative; printed molalities can make one ionic strength spread this far


@dataclass(frozen=True)
class Summary:
    """A result in words: a heading, and under it a text for each label."""

    heading: str
    values: dict[str, str]


def aligned(columns: Columns) -> list[str]:
    """Lay a table out as plain lines, so that no cell is ever cut short to fit a window."""
    widths = [max(map(len, [header, *cells])) for header, cells in columns.items()]
    rows = (columns, ["-" * width for width in widths], *zip(*columns.values(), strict=True))
    return ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows]


def number(value: float | None, form: str) -> str:
    """Format a number by a specification such as ".4f". None gives an empty text."""
    return "" if value is None else format(value, form)


def decimals_for(u: float) -> int:
    """Return the number of decimals that show two figures of an uncertainty."""
    return min(10, max(0, 1 - math.floor(math.log10(u))))


def plus_minus(value: float, u: float) -> str:
    """Write a value ± its uncertainty, both rounded to two figures of the uncertainty."""
    decimals = decimals_for(u) if u > 0 else 4
    return f"{value:.{decimals}f} ± {u:.{decimals}f}"


def duration(seconds: float) -> str:
    """Write seconds to the nearest minute, as in "45 min" or "2 h 05 min"."""
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def state(verdict: "Verdict") -> str:
    """Say what the equilibrium rule finds, with the time that is left if it knows that."""
    if not verdict.time_left_s or verdict.time_left_s < 0:
        return str(verdict.state)
    left = duration(max(verdict.time_left_s, 60))
    if verdict.settled:
        return f"settled, waiting {left} more"
    return f"{verdict.state}, about {left} left"


def outcome(verdict: "Verdict", held: bool | None) -> str:
    """Say how a logged wait ended. `held` is whether what followed bore its acceptance out."""
    what = f"not settled, {state(verdict)}"
    if verdict.settled:
        what = f"settled after {verdict.waited_s / 60:.1f} min"
    text = ", ".join([what, *readings(verdict)])
    return f"{text}; but it did NOT hold" if held is False else text


def readings(verdict: "Verdict") -> list[str]:
    """Write a verdict's potential and its drift, as far as they are known."""
    parts = [] if verdict.E_mV is None else [f"{verdict.E_mV:.3f} mV"]
    if (drift := verdict.drift_mV_per_min) is not None:
        parts.append(f"drift {drift:+.4f} mV/min (limit {verdict.limit_mV_per_min:g})")
    return parts


def points_table(points: Sequence["Reduced"]) -> Columns:
    """Tabulate points. A γ± that only gives back what went in is marked as assumed."""
    salts = dict.fromkeys(salt for point in points for salt in point.reading.molality)
    gammas, u_gammas = [], []
    for point in points:
        gamma = None if point.ln_gamma is None else math.exp(point.ln_gamma)
        gammas.append(number(gamma, ".4f"))
        u_gamma = number(gamma and gamma * (point.u_ln_gamma or 0), ".4f")
        u_gammas.append("assumed" if point.assumed else u_gamma)
    apart = {
        "°C": [f"{point.reading.aim_C:.4g}" for point in points],
        "solvent": [str(point.reading.solvent) for point in points],
        "source": [point.reading.source_name for point in points],
    }
    return {
        "#": [str(point.reading.number or place) for place, point in enumerate(points, 1)],
        **{header: cells for header, cells in apart.items() if len(set(cells)) > 1},
        **{f"{s}, mol/kg": [f"{p.reading.molality.get(s, 0):.4f}" for p in points] for s in salts},
        "E, mV": [f"{p.reading.E_mV:.3f}" for p in points],
        "γ±": gammas,
        "u(γ±)": u_gammas,
    }


def results_table(results: "Results") -> Columns:
    """Tabulate every point, with the simulator's γ± and the wait wherever they are known."""
    columns, readings = points_table(results.points), results.readings
    truths = [results.true_ln_gamma(point) for point in results.points]
    if any(truth is not None for truth in truths):
        columns["true γ±"] = ["" if one is None else f"{math.exp(one):.4f}" for one in truths]
    if any(reading.wait_s is not None for reading in readings):
        columns["wait, min"] = [f"{(reading.wait_s or 0) / 60:.0f}" for reading in readings]
    return columns | {"": [reading.remark for reading in readings]}


def fits_table(fits: Sequence["thermo.Fit"]) -> Columns:
    """Tabulate fits, each with its model, its RMS residuals and its parameters."""
    return {
        "Model": [fit.model.name for fit in fits],
        "RMS, mV": [f"{fit.rms_mV:.3f}" for fit in fits],
        "RMS, ln γ±": [f"{fit.rms_ln_gamma:.4f}" for fit in fits],
        "Parameters": [
            ", ".join(
                f"{name} not determined" if one.u is None else f"{name} {one.value:.5g}"
                for name, one in fit.parameters.items()
                if not name.startswith("E0(")
            )
            for fit in fits
        ],
    }


def library_runs(runs: Sequence[Mapping[str, Any]]) -> Columns:
    """Tabulate the entries that `Library.runs` gives."""
    return {
        "Run": [short_id(run["id"]) for run in runs],
        "Salt": [run["salt"] for run in runs],
        "System": [_system(run["systems"]) for run in runs],
        "I, mol/kg": [_span(run["ionic_strength"], ".3g") for run in runs],
        "°C": [_span(run["temperature_C"], ".0f") for run in runs],
        "Solvent": [_solvents(run["solvents"]) for run in runs],
        "Points": [str(run["points"]) for run in runs],
        "Origin": ["simulated" if run["simulated"] else "measured" for run in runs],
        "Title": [run["title"] for run in runs],
    }


def library_history(changes: Sequence[Mapping[str, Any]]) -> Columns:
    """Tabulate the changes that `Library.history` gives."""
    return {
        "UTC": [one["utc"][:16].replace("T", " ") for one in changes],
        "Entry": [short_id(one["run_id"]) for one in changes],
        "Change": [one["change"] for one in changes],
        "Reason": [one["reason"] for one in changes],
    }


def library_series(series: "Sequence[Series]", entries: Sequence[Mapping[str, Any]]) -> Columns:
    """Tabulate the series of one system. What they all share gets no column."""
    titles = {short_id(entry["id"]): entry["title"] for entry in entries}
    strengths = [[reading.ionic_strength for reading in one.readings] for one in series]
    apart = {
        "Sensed": [one.first.salt for one in series],
        "°C": [f"{one.first.aim_C:.4g}" for one in series],
        "Solvent": [str(one.first.solvent) for one in series],
        "Title": [titles.get(one.first.source_name, "") for one in series],
    }
    return {
        "Series": [str(one.kind) for one in series],
        "I": [_span([min(own), max(own)], ".3g") for own in strengths],
        **{header: cells for header, cells in apart.items() if len(set(cells)) > 1},
        "n": [str(len(one.readings)) for one in series],
        "Entry": [one.first.source_name for one in series],
    }


def _system(systems: Sequence[str]) -> str:
    """Name an entry's systems, without any that is part of another."""
    solutes = [set(system.split()) for system in systems]
    return ", ".join(
        " + ".join(sorted(own)) for own in solutes if not any(own < other for other in solutes)
    )


def _solvents(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 2 else f"{len(names)} solvents"


def _span(ends: Sequence[float] | None, form: str) -> str:
    """Write a range, as in "1 to 3". Ends that differ by no more than rounding count as one."""
    if ends and math.isclose(*ends, rel_tol=_ROUNDING):
        return format(sum(ends) / 2, form)
    return " to ".join(dict.fromkeys(format(end, form) for end in ends or ()))


def library_points(points: Sequence[Mapping[str, Any]]) -> Columns:
    """Tabulate the points that `Library.points` gives."""
    return {
        "Run": [short_id(p["run_id"]) for p in points],
        "#": [str(p["number"]) for p in points],
        "mol/kg": [" + ".join(f"{m:.4f} {s}" for s, m in p["molality"].items()) for p in points],
        "°C": [f"{p['temperature_C']:.1f}" for p in points],
        "E, mV": [f"{p['E_mV']:.3f}" for p in points],
        "ln γ±": [number(p["ln_gamma"], ".4f") for p in points],
        "": [", ".join(_marks(point)) for point in points],
    }


def _marks(point: Mapping[str, Any]) -> list[str]:
    assumed = point.get("ln_gamma_assumed", point.get("series") == "calibration")
    marks = {
        "simulated": point["simulated"],
        "γ± assumed": assumed and point["ln_gamma"] is not None,
        "left out": point["excluded"] or not (point["settled"] or point.get("forced")),
        "forced": point.get("forced") and not point["excluded"],
    }
    return [mark for mark, applies in marks.items() if applies]


def of_parameter_set(one: Mapping[str, Any]) -> Summary:
    """Summarise a parameter set from the library, with the conditions that it holds for."""
    from labemf.thermo import Parameter

    parameters = [Parameter.from_json(stored) for stored in one["parameters"]]
    values = {p.key: plus_minus(p.value, p.u) if p.u else f"{p.value:.5g}" for p in parameters}
    for held in {p.conditions for p in parameters if p.conditions}:
        values["holds for"] = (
            (f"{100 * held.mass_fraction[0]:g} to " if held.mass_fraction else "")
            + f"{held.solvent} at {_span(held.temperature_C, '.4g')} °C, up to I = "
            f"{held.ionic_strength[1]:.3g} mol/kg" + (" (simulated)" if held.simulated else "")
        )
    name = f"library:{one['name']}@{one['version']}"
    return Summary(f"{name}: {one['model']}, from {len(one['points'])} points", values)


def of_point(point: "events.Point", position: int) -> str:
    """Say in one line what a run's point read, whether it settled, and how long that took."""
    verdict = "settled" if point.settled else "FORCED" if point.by == "force" else "NOT settled"
    return f"Point {position}: {point.E_mV:.3f} mV, {verdict} after {duration(point.wait_s)}"
