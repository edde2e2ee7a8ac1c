"""A titration's results beside what models predict for it from published parameters alone."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from labemf import thermo
from labemf.analysis.harned import Harned
from labemf.analysis.model_errors import u_pure_salt
from labemf.analysis.readings import molalities

MIXING_RULE = "mixing-rule:pitzer"
"""Haghtalab's rule needs the pure salts alone, which Pitzer's model gives best."""


@dataclass(frozen=True)
class Predicted:
    """What one model predicts for the sensed salt in a titration.

    α is that of the straight line through the titration's own solutions.
    """

    model: str
    """The model's name."""
    alpha: float
    """Harned's coefficient α, in kg/mol."""
    ln_gamma_trace: float
    """ln γ± of a trace of the sensed salt in the second salt."""
    rms_ln_gamma: float
    """The RMS of measured less predicted ln γ±, each counted from its own pure salt."""
    in_range: bool = True
    """Whether the titration is within the range of the model and of its parameters."""


def predictions(line: Harned) -> list[Predicted]:
    """Predict a titration by each model that knows both salts, the closest first.

    The mixing rule is among them. Those that are used beyond their range come last.
    """
    points = [p for p in line.points if p.reading.used and p.ln_gamma is not None]
    molality = molalities([point.reading for point in points])
    I2 = thermo.ionic_strength({line.second_salt: molality[line.second_salt]})
    measured = np.array([point.ln_gamma for point in points])
    measured_pure = measured[I2 == 0].mean() if (I2 == 0).any() else measured[np.argmin(I2)]
    found = []
    for name in (*thermo.MODELS, MIXING_RULE):
        with suppress(thermo.ThermoError):
            model = thermo.model(name, line.solvent)
            solutions = model.activities(molality, line.temperature_C)
            own = solutions.ln_gamma[line.salt]
            pure, trace = _pure_and_trace(model, line, line.salt, line.second_salt)
            misses = (measured - measured_pure) - (own - pure)
            if np.isfinite([*misses, trace]).all():
                alpha = -float(np.polyfit(I2, own, 1)[0])
                rms = math.sqrt(np.mean(misses**2))
                found.append(Predicted(name, alpha, trace, rms, solutions.in_range))
    return sorted(found, key=lambda one: (not one.in_range, one.rms_ln_gamma))


def trace_of_second_salt(line: Harned, model: thermo.Model) -> tuple[float, float] | None:
    """Return the second salt's trace ln γ±, which is ln γ° − α₂₁ I, and its uncertainty."""
    if line.alpha_second_salt is None:
        return None
    pure, _ = _pure_and_trace(model, line, line.second_salt, line.salt)
    u_pure = u_pure_salt(model, line.second_salt, line.points[0].reading.setup.sizes)
    u_change = (line.u_alpha_second_salt or 0.0) * line.ionic_strength
    # The pure salt's model is in both parts, so they are added outright.
    return pure - line.alpha_second_salt * line.ionic_strength, u_pure + u_change


def _pure_and_trace(
    model: thermo.Model, line: Harned, salt: str, other: str
) -> tuple[float, float]:
    alone = {
        name: line.ionic_strength / thermo.parse_salt(name).ionic_strength_factor
        for name in (salt, other)
    }
    ends = {salt: np.array([alone[salt], 0.0]), other: np.array([0.0, alone[other]])}
    solution: dict[str, float | thermo.Array] = {**line.points[0].reading.molality, **ends}
    pure, trace = model.activities(solution, line.temperature_C).ln_gamma[salt]
    return float(pure), float(trace)
