"""Each kind of result under a heading, as the terminal, the window and the report all show it."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from labemf import thermo
from labemf.analysis import Calibration, Condition, Fitted, Harned, Results, Selectivity
from labemf.analysis.error_model import merged, not_assessed
from labemf.report.naming import with_conditions
from labemf.report.words import Summary, decimals_for, duration, number, plus_minus
from labemf.thermo.keys import is_of_cell

if TYPE_CHECKING:
    from labemf.acquisition import events

_NO_EFFECT = 1e-9  # kg/mol; what rounding leaves of a part that is zero
_ORIGINS = {
    "default": "the default",
    "stated": "as stated or calibrated",
    "data": "from the readings",
}


def of_results(results: Results, notes: "Sequence[events.Noted]" = ()) -> list[Summary]:
    """Summarise every result, and then the operator's notes."""
    found = [of_calibration(one) for one in results.calibrations]
    found += [of_harned(one, results.true_alpha(one)) for one in results.harned]
    found += [*map(of_selectivity, results.selectivities), *map(of_condition, results.fits)]
    if notes:
        texts = {f"{n}. at {duration(note.time_s)}": note.text for n, note in enumerate(notes, 1)}
        found.append(Summary("Notes", texts))
    return found


def of_calibration(result: Calibration) -> Summary:
    """Summarise a calibration: E0, the slope and the linear range."""
    share = f"{100 * result.share_of_nernst:.1f} % of Nernst"
    title = with_conditions(f"Calibration in {result.salt}", result.points[0].reading)
    per_decade = plus_minus(math.log(10) * result.slope_mV, math.log(10) * result.u_slope_mV)
    return Summary(
        f"{title}: {result.n} points, RMS {result.rms_mV:.3f} mV",
        {
            "E0": f"{plus_minus(result.E0_mV, result.u_E0_mV)} mV",
            "slope": f"{plus_minus(result.slope_mV, result.u_slope_mV)} mV per ln a ({share})",
            "per decade": f"{per_decade} mV, for a tenfold a",
            "linear": "from {:.4g} to {:.4g} mol/kg".format(*result.linear_range),
            "γ±": "assumed, not measured",
        },
    )


def of_harned(result: Harned, true_alpha: float | None = None) -> Summary:
    """Summarise a titration. Each α stands with its own equation, and with its own β."""
    true = "" if true_alpha is None else f" (true value {true_alpha:.4f})"
    values = {
        "line": "ln γ± = ln γ° − α I₂",
        "α": f"{plus_minus(result.alpha, result.u_alpha)} kg/mol{true}",
        "trace ln γ±": plus_minus(result.ln_gamma_trace, result.u_ln_gamma_trace),
        "α, base 10": plus_minus(result.alpha_log10, result.u_alpha_log10)
        + ", against the second salt's share of I",
        "slope used": f"{plus_minus(result.slope_mV, result.u_slope_mV)} mV per ln a",
    }
    if curve := result.quadratic:
        needed = "needed" if curve.needed else "not needed"
        values["quadratic"] = f"ln γ± = ln γ° − α I₂ − β I₂² ({needed})"
        values["its α and β"] = (
            f"{plus_minus(curve.alpha, curve.u_alpha)} kg/mol, "
            f"{plus_minus(curve.beta, curve.u_beta)} (kg/mol)²"
        )
    if result.alpha_second_salt is not None:
        alpha = plus_minus(result.alpha_second_salt, result.u_alpha_second_salt or 0)
        values[f"{result.second_salt} by Gibbs-Duhem"] = f"α = {alpha} kg/mol"
    if result.alpha_second_salt_maxwell is not None:
        alpha = plus_minus(
            result.alpha_second_salt_maxwell, result.u_alpha_second_salt_maxwell or 0
        )
        beta = plus_minus(
            result.beta_second_salt_maxwell or 0, result.u_beta_second_salt_maxwell or 0
        )
        values[f"{result.second_salt} by Maxwell"] = f"α = {alpha}, β = {beta}"
    if left_out := not_assessed(result.error_model):
        values["not assessed"] = ", ".join(left_out)
    title = f"Harned's rule for {result.salt} with {result.second_salt}"
    title += f" at I = {result.ionic_strength:.4g} mol/kg"
    return Summary(f"{with_conditions(title, result.points[0].reading)}: {result.n} points", values)


def budget_of(result: Harned) -> Summary:
    """List the parts of u(α), the largest first, each to one decimal more than u(α) itself."""
    parts = sorted(result.budget.items(), key=lambda item: -item[1])
    places = decimals_for(result.u_alpha) + 1 if result.u_alpha > 0 else 4
    values = {source: _part(u, places) for source, u in parts}
    left_out = dict.fromkeys(not_assessed(result.error_model), "not assessed")
    return Summary("Part of u(α), kg/mol", values | left_out)


def _part(u: float, places: int) -> str:
    if u < _NO_EFFECT:
        return "has no effect"
    least = 10.0**-places
    return f"under {least:.{places}f}" if u < least else f"{u:.{places}f}"


def of_selectivity(result: Selectivity) -> Summary:
    """Summarise a selectivity coefficient, by both methods."""
    values = {"at equal activity": plus_minus(result.K, result.u_K or 0)}
    if result.K_equal_potential is not None:
        values["at equal potential"] = number(result.K_equal_potential, ".4g")
    name = f"K({result.ion}, {result.interfering_ion}) at {result.temperature_C:.4g} °C"
    return Summary(f"{name}, from {result.n} readings", values)


def of_condition(condition: Condition) -> Summary:
    """Summarise the fit at one temperature and in one solvent, with its energy of transfer."""
    salts = " and ".join(condition.salts)
    heading = f"Fit of {salts} at {condition.dataset.name}, pair {condition.pair + 1}"
    summary = of_fit(heading, condition.fitted)
    if condition.transfer_kJ_per_mol is not None:
        transfer = plus_minus(condition.transfer_kJ_per_mol, condition.u_transfer_kJ_per_mol or 0)
        summary.values["transfer from water"] = f"{transfer} kJ/mol"
    if condition.born_kJ_per_mol is not None:
        summary.values["Born's estimate"] = f"{condition.born_kJ_per_mol:.1f} kJ/mol"
    return summary


def of_fit(heading: str, fitted: Fitted) -> Summary:
    """List what was fitted, and what became of the parameters that the data could not fix."""
    values = {}
    for name, estimate in fitted.fit.parameters.items():
        unit = " mV" if is_of_cell(name) else ""
        known = estimate.u is not None
        values[name] = (
            plus_minus(estimate.value, estimate.u or 0) + unit if known else "not determined"
        )
    for key, kept in fitted.kept.items():
        if key in fitted.refused or kept.origin != "published":
            values[key] = f"{kept.value:.4g}, not fitted: {kept}"
    return Summary(heading, values)


def against_published(fitted: Fitted) -> Summary:
    """Set each fitted parameter beside the one that ships, and say how far apart they are."""
    model, values = fitted.fit.model, {}
    shipped = thermo.model(model.name, model.solvent).parameters
    for own in fitted.fit.fitted:
        value, u = own.at(fitted.temperature_C), own.u or 0.0
        values[own.key] = f"{plus_minus(value, u)}; labemf ships none"
        if other := shipped.get(own.key):
            known = other.at(fitted.temperature_C)
            apart = f", {abs(value - known) / u:.1f} u away" if u else ""
            values[own.key] = (
                f"{plus_minus(value, u)}; published {known:.4g}{apart} ({other.source})"
            )
    return Summary("Fitted and published", values)


def of_error_model(results: Results) -> Summary:
    """List the size of each source of error, with the key that sets it."""
    assessed = [line.error_model for line in results.harned]
    assessed = assessed or [condition.fitted.error_model for condition in results.fits]
    values = {}
    for size in merged(assessed or [line.error_model for line in results.calibrations]):
        values[size.source] = "not assessed"
        if size.value is not None:
            values[size.source] = f"{size.key} = {size.value:.2g}, {_ORIGINS[size.origin]}"
    return Summary("Sizes of errors", values)
