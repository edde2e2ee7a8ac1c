"""Results while a run goes on, at a cost that does not grow with the run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labemf import thermo
from labemf.analysis import checks
from labemf.analysis.calibration import Calibration
from labemf.analysis.campaign import Campaign
from labemf.analysis.conditions import Condition, fit_conditions
from labemf.analysis.harned import Harned
from labemf.analysis.model_errors import holds_in_its_solvent, knows_salt, mixing_keys
from labemf.analysis.readings import Reading, Reduced, molalities
from labemf.analysis.reduction import reduce_campaign
from labemf.analysis.results import Results
from labemf.analysis.series import Kind
from labemf.analysis.settings import Settings


class LiveResults:
    """Only the series that has grown is analysed again, with those that it is measured against.

    What joins all of a run's series waits for `analyse`: θ, ψ and λ, and the Maxwell relations.
    """

    def __init__(self) -> None:
        self._groups: dict[int | None, list[Reading]] = {}
        self._points: dict[int, Reduced] = {}
        self._calibrations: dict[int | None, Calibration] = {}
        self._harned: dict[int | None, Harned] = {}
        self._fits: dict[tuple[float, str, int], Condition] = {}

    def add(self, new: Sequence[Reading]) -> tuple[Results, list[Reduced]]:
        """Take one run's next readings, or any that were measured again.

        Returns the results so far, and the points of the series that have changed.
        """
        for reading in new:
            own = [r for r in self._groups.get(reading.group, []) if r.number != reading.number]
            self._groups[reading.group] = sorted([*own, reading], key=lambda r: r.number)
        grown = {reading.group for reading in new}
        needed = grown | {group for reading in new for group in self._basis(reading)}
        window = [r for group, own in self._groups.items() if group in needed for r in own]
        campaign = Campaign(window, Settings())
        latest = reduce_campaign(campaign, *fit_conditions(campaign, [Kind.SINGLE_SALT]))
        changed = [point for point in latest.points if point.reading.group in grown]
        self._points |= {point.reading.number: point for point in changed}
        self._calibrations |= {one.points[0].reading.group: one for one in latest.calibrations}
        self._harned |= {one.points[0].reading.group: one for one in latest.harned}
        self._fits |= {(c.temperature_C, str(c.solvent), c.pair): c for c in latest.fits}
        points = [self._points[number] for number in sorted(self._points)]
        lines: list[Calibration | Harned] = [*self._calibrations.values(), *self._harned.values()]
        made = [check for line in lines for check in line.checks]
        results = replace(
            latest,
            points=points,
            calibrations=list(self._calibrations.values()),
            harned=list(self._harned.values()),
            fits=list(self._fits.values()),
            checks=made + checks.of_readings([point.reading for point in points]),
        )
        return results, changed

    def _basis(self, reading: Reading) -> list[int | None]:
        """The latest calibration at its temperature and, for a solid, the other solids there."""
        firsts = [own[0] for own in self._groups.values() if own[0].aim_C == reading.aim_C]
        calibrations = [first.group for first in firsts if first.series == "calibration"]
        solids = [first.group for first in firsts if first.series == reading.series == "solid"]
        return [*calibrations[-1:], *solids]


def off_model_mV(point: Reduced, model: thermo.Model) -> float | None:
    """How far a measured point lies from a model that was not fitted to it.

    None if its γ± was assumed, or if the model does not know its solution.
    """
    reading = point.reading
    if point.ln_gamma is None or point.assumed:
        return None
    salt, molality = reading.salt, molalities([reading])
    thetas = [key for key in mixing_keys(salt, molality) if not key.startswith(("psi", "zeta"))]
    if not knows_salt(model, salt) or not all(
        holds_in_its_solvent(model, model.parameters.get(key)) for key in thetas
    ):
        return None
    known = float(np.squeeze(model.activities(molality, reading.aim_C).ln_gamma[salt]))
    per_ln_gamma_mV = thermo.parse_salt(salt).nu * thermo.nernst_slope_mV(salt, reading.aim_C)
    return (point.ln_gamma - known) * per_ln_gamma_mV
