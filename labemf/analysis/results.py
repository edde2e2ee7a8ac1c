"""All that follows from some readings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from labemf import thermo
from labemf.analysis.calibration import Calibration
from labemf.analysis.checks import Check
from labemf.analysis.conditions import Condition, condition_of
from labemf.analysis.fitting import FITTED_KINDS
from labemf.analysis.harned import Harned
from labemf.analysis.pooling import by_cell, dataset_of
from labemf.analysis.readings import Reading, Reduced, in_their_solvent, read_as_json
from labemf.analysis.selectivity import Selectivity
from labemf.analysis.series import split
from labemf.analysis.settings import Settings
from labemf.errors import InputError
from labemf.thermo.constants import REFERENCE_C, SAME_TEMPERATURE_C


@dataclass(frozen=True, kw_only=True)
class Results:
    """All that follows from some readings: the same for a run, its export and its library copy."""

    title: str
    """What to call the results: a run's title, or the names of the sources."""
    salt: str
    """The salt that the first source's electrodes sense."""
    simulated: bool
    """Whether any reading comes from the simulator."""
    model: thermo.Model
    """The model with the parameters that went in, and not those that came out."""
    points: list[Reduced]
    """Every reading with its ln γ±, in the order in which they came."""
    calibrations: list[Calibration]
    """E0 and the slope from each calibration."""
    harned: list[Harned]
    """Harned's rule for each titration."""
    selectivities: list[Selectivity]
    """The selectivity coefficient from each series in an interfering salt."""
    fits: list[Condition]
    """A fit for each system, temperature, solvent and pair of electrodes that allows one."""
    checks: list[Check]
    """The verdicts on whether the cell behaved."""
    warnings: list[str]
    """A sentence for each reason to doubt a result, and for each series that gave none."""
    settings: Settings = field(default_factory=Settings, kw_only=True)
    """The choices with which the readings were analysed."""

    @property
    def readings(self) -> list[Reading]:
        """The readings that went in."""
        return [point.reading for point in self.points]

    @property
    def in_water_near_25C(self) -> list[Reading]:
        """The readings in water at whichever temperature is nearest to that of published values."""
        in_water = [reading for reading in self.readings if reading.solvent.is_water]
        aims = {reading.aim_C for reading in in_water if reading.used}
        nearest_C = min(aims, key=lambda aim_C: abs(aim_C - REFERENCE_C), default=math.inf)
        return [r for r in in_water if abs(r.aim_C - nearest_C) <= SAME_TEMPERATURE_C]

    def datasets(self) -> list[thermo.Dataset]:
        """Return the used points in water for `thermo.fit`, by source and temperature.

        Raises InputError if there are none.
        """
        series = [
            one
            for one in split(self.readings)
            if one.used and one.kind in FITTED_KINDS and one.first.solvent.is_water
        ]
        if not series:
            raise InputError(f"{self.title}: has no settled points in water to fit.")
        return [
            dataset_of(name, own, self.slope_at(own[0].first.aim_C))
            for name, own in by_cell(series).items()
        ]

    def model_for(self, readings: Sequence[Reading]) -> thermo.Model:
        """Return the model fitted at their temperature and in their solvent, or else `model`."""
        if condition := condition_of(readings[0], self.fits):
            return condition.model
        return in_their_solvent(self.model, readings)

    def slope_at(self, aim_C: float) -> float | None:
        """Return the first calibration's slope at that temperature, in mV per ln a, or None."""
        at_it = (c for c in self.calibrations if c.points[0].reading.aim_C == aim_C)
        return next((calibration.slope_mV for calibration in at_it), None)

    def true_ln_gamma(self, point: Reduced) -> float | None:
        """Return the simulator's ln γ±, or None. Only a rehearsal's own journal knows it."""
        return None

    def true_alpha(self, result: Harned) -> float | None:
        """Return the simulator's α in kg/mol, or None. Only a rehearsal's own journal knows it."""
        return None

    def point_as_json(self, point: Reduced) -> dict[str, Any]:
        """Return one of `points` in plain JSON types."""
        return point.as_json()

    def as_json(self) -> dict[str, Any]:
        """Return all in plain JSON types.

        What only a run has is null or empty for other sources.
        """
        calibrations = [calibration.as_json() for calibration in self.calibrations]
        return {
            "status": "complete",
            "stop_reason": None,
            "folder": None,
            "id": None,
            "title": self.title,
            "salt": self.salt,
            "provenance": {},
            "simulated": self.simulated,
            "bench_time_s": None,
            "samples": None,
            "visits": None,
            "points": [self.point_as_json(point) for point in self.points],
            "calibration": calibrations[0] if calibrations else None,
            "calibrations": calibrations,
            "harned": [one.as_json() for one in self.harned],
            "selectivities": [one.as_json() for one in self.selectivities],
            "fits": [one.as_json() for one in self.fits],
            "checks": [check.as_json() for check in self.checks],
            "read": read_as_json(self.readings),
            "notes": [],
            "changes": [],
            "interruptions": [],
            "warnings": self.warnings,
        }
