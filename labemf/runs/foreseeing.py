"""The uncertainties that a protocol will give, before anything is weighed.

The plan's solutions get the potentials that the model gives, and go through the usual analysis.
"""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from labemf import analysis, thermo
from labemf.analysis import Reading
from labemf.analysis.readings import molalities
from labemf.protocol import Add, Contents, Drain, Fill, Measure
from labemf.runs.solutions import setup_of, solution_for
from labemf.runs.starting import Planned
from labemf.thermo.response import ln_interference

_U_LEVEL_MV = 0.015  # of a settled potential, from noise alone
# Times the drift limit: the median of what the rule allows for at acceptance on the default cell.
_LEFT_TO_RELAX_MIN, _LEFT_WHILE_LEARNING_MIN = 6.0, 9.0


@dataclass(frozen=True)
class Foreseen:
    """The standard uncertainties that a protocol will give.

    Each is the largest of its kind, or None if the run will not give that kind.
    """

    u_alpha: float | None
    """The standard uncertainty of Harned's α, in kg/mol."""
    u_theta: float | None
    """The standard uncertainty of Pitzer's θ, in kg/mol."""
    u_psi: float | None
    """The standard uncertainty of Pitzer's ψ, in kg²/mol²."""
    limited_by: dict[str, str]
    """The source of error with the largest part in each uncertainty, by the field's name."""

    @property
    def given(self) -> dict[str, float]:
        """The uncertainties that the run will give, by the names of their fields."""
        return {key: getattr(self, key) for key in self.limited_by}

    def as_json(self) -> dict[str, Any]:
        """Return the fields in plain JSON types."""
        return asdict(self)


def foresee(planned: Planned) -> Foreseen:
    """Work out the uncertainties of α, θ and ψ before the run.

    The error model has its default sizes, or those that the protocol states.
    """
    budgets = foreseen_budgets(planned)
    largest = {
        kind: max(own, key=total)
        for kind in ("alpha", "theta", "psi")
        if (own := [budget for (name, _), budget in budgets.items() if name == kind])
    }
    alpha, theta, psi = (
        total(largest[k]) if k in largest else None for k in ("alpha", "theta", "psi")
    )
    limits = {f"u_{kind}": max(parts, key=parts.__getitem__) for kind, parts in largest.items()}
    return Foreseen(alpha, theta, psi, limits)


def foreseen_budgets(planned: Planned) -> dict[tuple[str, str], dict[str, float]]:
    """Return each source's part of each α, θ and ψ, by that kind and by which one it is."""
    results = analysis.analyse(_planned_readings(planned))
    found = {("alpha", str(place)): line.budget for place, line in enumerate(results.harned)}
    for condition in results.fits:
        for label, budget in condition.fitted.budget.items():
            if (kind := label.partition("(")[0]) in ("theta", "psi"):
                found[kind, f"{label} at {condition.dataset.name}"] = budget
    return found


def total(budget: Mapping[str, float]) -> float:
    """The standard uncertainty whose parts these are."""
    return math.hypot(*budget.values())


def _planned_readings(planned: Planned) -> list[Reading]:
    protocol, steps = planned.protocol, planned.plan.steps
    setup = replace(setup_of(protocol, steps, planned.parameters), planned=True)
    ends_s = [appointment.end_s for appointment in planned.timetable()[0]]
    rule = protocol.equilibrium
    left_min = _LEFT_WHILE_LEARNING_MIN if rule.learn else _LEFT_TO_RELAX_MIN
    relaxing_mV = left_min * rule.drift_mV_per_min
    contents, filling, filled_s, by_dosers = Contents(), 0, 0.0, False
    before: dict[str, float] = {}
    readings: list[Reading] = []
    for step, end_s in zip(steps, ends_s, strict=True):
        if isinstance(step, Drain | Fill):
            before, filling, filled_s = contents.molality, filling + 1, end_s
            by_dosers = isinstance(step, Drain)
            contents = contents.drained_to(step.residual_mL if isinstance(step, Drain) else 0.0)
        if isinstance(step, Fill | Add):
            contents = contents.plus(step.stock, step.volume_mL)
        elif isinstance(step, Measure) and step.series in ("calibration", "titration", "ratio"):
            reading = replace(
                solution_for(step, contents, protocol, end_s - filled_s, before, by_dosers),
                u_E_mV=math.hypot(_U_LEVEL_MV, relaxing_mV),
                u_relaxation_mV=relaxing_mV,
                source="plan",
                number=len(readings) + 1,
                filling=filling,
                elapsed_s=end_s,
                setup=setup,
            )
            readings.append(reading)
    by_series = groupby(readings, lambda reading: reading.group)
    return [reading for _, own in by_series for reading in _with_potentials(list(own))]


def _with_potentials(series: list[Reading]) -> list[Reading]:
    """Of a Nernstian cell. A series that the model cannot describe is left out."""
    first, molality = series[0], molalities(series)
    salt, selectivity = first.salt, first.setup.selectivity
    try:
        solution = analysis.Settings().model_for(series).activities(molality, first.aim_C)
    except thermo.ThermoError:
        return []
    nu = thermo.parse_salt(salt).nu
    ln_activity = thermo.ln_ion_product(salt, molality) + nu * solution.ln_gamma[salt]
    ln_activity += ln_interference(salt, solution, selectivity)
    E_mV = np.asarray(thermo.nernst_slope_mV(salt, first.aim_C) * ln_activity).tolist()
    return [replace(reading, E_mV=E) for reading, E in zip(series, E_mV, strict=True)]
