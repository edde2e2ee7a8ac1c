"""A fit with all that a paper prints beside it: each solvent's parameters, and each point's γ±."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from labemf.analysis.campaign import Campaign
from labemf.analysis.conditions import Condition, fit_conditions
from labemf.analysis.fitting import FITTED_KINDS, Fitted, fit
from labemf.analysis.properties import Described, describe
from labemf.analysis.readings import Reading
from labemf.analysis.reduction import reduce_campaign
from labemf.analysis.settings import Settings
from labemf.analysis.solvation import Hydration, hydration_numbers


@dataclass(frozen=True)
class Study:
    """What `labemf fit` gives."""

    fitted: Fitted
    """Of all the readings in water or, if there are none, in the first solvent."""
    conditions: list[Condition]
    """A fit for each solvent, temperature and pair of electrodes."""
    points: list[Described]
    """Those that were fitted."""
    hydration: list[Hydration]
    warnings: list[str]

    def as_json(self) -> dict[str, Any]:
        """The keys of `fitted`, with the rest beside them."""
        return self.fitted.as_json() | {
            "points": [point.as_json() for point in self.points],
            "conditions": [condition.as_json() for condition in self.conditions],
            "hydration": [asdict(one) for one in self.hydration],
            "warnings": self.warnings,
        }


def study(readings: Sequence[Reading], settings: Settings | None = None) -> Study:
    """Fit the readings, whatever their solvents and temperatures."""
    settings = settings or Settings()
    campaign = Campaign(readings, settings)
    series = [one for one in campaign.of_kind(*FITTED_KINDS) if one.used]
    solvents = list(dict.fromkeys(str(one.first.solvent) for one in series))
    conditions: list[Condition] = []
    warnings: list[str] = []
    if len(solvents) > 1 and not settings.solvent_name:
        main = "water" if "water" in solvents else solvents[0]
        fitted = fit([r for r in campaign.readings if str(r.solvent) == main], settings)
        warnings.append(
            f"Each of the {len(solvents)} solvents is fitted by itself. The main result, and what "
            f"is saved or plotted, is that in {main}. Choose another with --solvent."
        )
    else:
        fitted = fit(readings, settings)
        solvents = [str(fitted.fit.model.solvent)]
    cells = {(reading.salt, reading.aim_C) for reading in fitted.readings}
    if len(solvents) > 1 or len(cells) > 1 or any(r.channels_mV for r in fitted.readings):
        conditions, failures = fit_conditions(campaign)
        conditions = [one for one in conditions if str(one.solvent) in solvents]
        warnings += failures + [text for one in conditions for text in one.fitted.warnings]
    if len({frozenset(one.salts) for one in conditions}) > 1:
        warnings.append(
            "These systems share no parameter. In the fit of them all, a misfit of one widens the "
            "uncertainties of the others. Quote each system's own fit, under its condition."
        )
    conditions = conditions or [
        Condition(fitted.temperature_C, fitted.fit.model.solvent, 0, fitted)
    ]
    results = reduce_campaign(campaign, conditions, [])
    used = {r.id for one in (fitted, *(c.fitted for c in conditions)) for r in one.readings}
    points, remarks = describe(
        replace(results, points=[p for p in results.points if p.reading.id in used])
    )
    warnings = list(dict.fromkeys(fitted.warnings + warnings + remarks))
    return Study(fitted, conditions, points, hydration_numbers(conditions), warnings)
