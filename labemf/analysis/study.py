"""A fit with all that a paper prints beside it: each solvent's parameters, and each point's γ±."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from labemf.analysis.campaign import Campaign
from labemf.analysis.conditions import Condition, fit_conditions
from labemf.analysis.enthalpy import Enthalpy, enthalpies
from labemf.analysis.fitting import FITTED_KINDS, Fitted, fit
from labemf.analysis.properties import Described, describe
from labemf.analysis.readings import Reading
from labemf.analysis.reduction import reduce_campaign
from labemf.analysis.settings import Settings
from labemf.analysis.solvation import Hydration, hydration_numbers
from labemf.thermo.datasets import models_for
from labemf.thermo.keys import name_of
from labemf.thermo.models.pitzer_simonson import OF_CO_SOLVENT
from labemf.thermo.temperature_terms import is_derivative


@dataclass(frozen=True)
class Study:
    """A fit with all that a paper prints beside it, as `labemf fit` gives it."""

    fitted: Fitted
    """The main fit, of the readings in water or, if there are none, in the first solvent.

    A fit across solvents has them all.
    """
    conditions: list[Condition]
    """A fit for each solvent, temperature and pair of electrodes."""
    points: list[Described]
    """The points that were fitted, with the properties of their solutions.

    In a fit across temperatures or solvents, those go by that fit.
    """
    hydration: list[Hydration]
    """The hydration numbers that follow from E0 in mixed solvents."""
    warnings: list[str]
    """A sentence for each reason to doubt any of the fits."""
    enthalpies: list[Enthalpy] = field(default_factory=list)
    """The solutions' enthalpies, if parameters were fitted as functions of temperature."""

    def as_json(self) -> dict[str, Any]:
        """Return the keys of `fitted` with the other fields beside them, in plain JSON types."""
        return self.fitted.as_json() | {
            "points": [point.as_json() for point in self.points],
            "conditions": [condition.as_json() for condition in self.conditions],
            "hydration": [asdict(one) for one in self.hydration],
            "enthalpies": [one.as_json() for one in self.enthalpies],
            "warnings": self.warnings,
        }


def study(readings: Sequence[Reading], settings: Settings | None = None) -> Study:
    """Fit the readings, whatever their solvents and temperatures."""
    settings = settings or Settings()
    campaign = Campaign(readings, _one_by_one(settings))
    series = [one for one in campaign.of_kind(*FITTED_KINDS) if one.used]
    solvents = list(dict.fromkeys(str(one.first.solvent) for one in series))
    conditions: list[Condition] = []
    warnings: list[str] = []
    if "solvent" in settings.across:
        fitted = fit(readings, settings)
    elif len(solvents) > 1 and not settings.solvent_name:
        main = "water" if "water" in solvents else solvents[0]
        fitted = fit([r for r in campaign.readings if str(r.solvent) == main], settings)
        warnings.append(
            f"Each of the {len(solvents)} solvents is fitted by itself. The main result, and what "
            f"is saved or plotted, is that in {main}. Choose another with --solvent, or fit them "
            "all with --across solvent."
        )
    else:
        fitted = fit(readings, settings)
        solvents = [str(fitted.fit.model.solvent)]
    cells = {(reading.salt, reading.aim_C) for reading in fitted.readings}
    if len(solvents) > 1 or len(cells) > 1 or any(r.channels_mV for r in fitted.readings):
        conditions, failures = fit_conditions(campaign)
        conditions = [one for one in conditions if str(one.solvent) in solvents]
        warnings += failures + [text for one in conditions for text in one.fitted.warnings]
    conditions = conditions or _each_condition_of(fitted)
    varies = any(map(is_derivative, fitted.parameters))
    behind_points = conditions
    if settings.across or varies:
        behind_points = _each_condition_of(fitted) + conditions
    results = reduce_campaign(campaign, behind_points, [])
    used = {r.id for one in (fitted, *(c.fitted for c in conditions)) for r in one.readings}
    points, remarks = describe(
        replace(results, points=[p for p in results.points if p.reading.id in used])
    )
    heats, lacking = enthalpies(fitted) if varies else ([], [])
    warnings = list(dict.fromkeys(fitted.warnings + warnings + remarks + lacking))
    return Study(fitted, conditions, points, hydration_numbers(conditions), warnings, heats)


def _one_by_one(settings: Settings) -> Settings:
    """Return the settings for a single temperature and solvent, without what spans several."""
    free = settings.free and [name for name in settings.free if not is_derivative(name)]
    if "solvent" in settings.across:
        free = free and [name for name in free if name_of(name) not in OF_CO_SOLVENT]
    return replace(settings, across=(), free=free)


def _each_condition_of(fitted: Fitted) -> list[Condition]:
    """The same fit, for each of its temperatures and solvents."""
    found = {
        (dataset.temperature_C, str(model.solvent)): model.solvent
        for dataset, model in zip(
            fitted.datasets, models_for(fitted.fit.model, fitted.datasets), strict=True
        )
    }
    return [Condition(aim_C, solvent, 0, fitted) for (aim_C, _), solvent in found.items()]
