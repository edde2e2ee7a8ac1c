"""All that follows from some readings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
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
from labemf.errors import InputError
from labemf.thermo.constants import REFERENCE_C, SAME_TEMPERATURE_C


@dataclass(frozen=True, kw_only=True)
class Results:
    """The same for a run, for its export and for its copy in the library."""

    title: str
    salt: str
    """The one that the first source's electrodes sense."""
    simulated: bool
    """Whether any reading is."""
    model: thermo.Model
    """With the parameters that went in, not those that came out."""
    points: list[Reduced]
    """Every reading, in the order in which they came."""
    calibrations: list[Calibration]
    harned: list[Harned]
    selectivities: list[Selectivity]
    fits: list[Condition]
    checks: list[Check]
    warnings: list[str]

    @property
    def readings(self) -> list[Reading]:
        """What went in."""
        return [point.reading for point in self.points]

    @property
    def in_water_near_25C(self) -> list[Reading]:
        """The readings in water at whichever temperature is nearest to that of published values."""
        in_water = [reading for reading in self.readings if reading.solvent.is_water]
        aims = {reading.aim_C for reading in in_water if reading.used}
        nearest_C = min(aims, key=lambda aim_C: abs(aim_C - REFERENCE_C), default=math.inf)
        return [r for r in in_water if abs(r.aim_C - nearest_C) <= SAME_TEMPERATURE_C]

    def datasets(self) -> list[thermo.Dataset]:
        """The settled points in water, for `thermo.fit`: a set for each source and temperature."""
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
        """The one that was fitted at their temperature and in their solvent, or else `model`."""
        if condition := condition_of(readings[0], self.fits):
            return condition.model
        return in_their_solvent(self.model, readings)

    def slope_at(self, aim_C: float) -> float | None:
        """Of the first calibration at that temperature, in mV."""
        at_it = (c for c in self.calibrations if c.points[0].reading.aim_C == aim_C)
        return next((calibration.slope_mV for calibration in at_it), None)

    def true_ln_gamma(self, point: Reduced) -> float | None:
        """The simulator's value, which only a rehearsal's own journal knows."""
        return None

    def true_alpha(self, result: Harned) -> float | None:
        """The simulator's value, which only a rehearsal's own journal knows."""
        return None

    def point_as_json(self, point: Reduced) -> dict[str, Any]:
        """One of `points`, in plain JSON types."""
        return point.as_json()

    def as_json(self) -> dict[str, Any]:
        """In plain JSON types. What only a run has is null or empty for any other source."""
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
