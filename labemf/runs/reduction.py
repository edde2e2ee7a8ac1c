"""Which analysis each kind of series gets, and what it takes from the others."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from labemf import analysis, thermo
from labemf.analysis import Calibration, Harned, Reading, Reduced, Selectivity
from labemf.errors import InputError
from labemf.protocol import Protocol
from labemf.runs.conditions import Condition, conditions, fit_each


@dataclass
class Reduction:
    points: dict[int, Reduced] = field(default_factory=dict)  # by the id of their reading
    calibrations: list[Calibration] = field(default_factory=list)
    harned: list[Harned] = field(default_factory=list)
    selectivities: list[Selectivity] = field(default_factory=list)
    fits: list[Condition] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def take(self, points: list[Reduced], warnings: list[str]) -> None:
        self.points |= {id(point.reading): point for point in points}
        self.warnings += warnings


def reduce_groups(
    groups: Mapping[int, list[Reading]],
    protocol: Protocol,
    model: thermo.Model,
    correct_drift: bool,
) -> Reduction:
    result, cell = Reduction(), protocol.cell
    if protocol.fit:
        everything = [reading for readings in groups.values() for reading in readings]
        result.fits = fit_each(
            conditions(everything, cell.salt, cell.channels), model, protocol.fit, result.warnings
        )
    for condition in (one for one in result.fits if not one.pair):
        result.take([point for point in condition.reduced() if point.reading.series == "solid"], [])
    calibrations: dict[int, Calibration] = {}
    for group, readings in sorted(
        groups.items(), key=lambda item: item[1][0].series != "calibration"
    ):
        kind, aim_C = readings[0].series, readings[0].aim_C
        # The pure salt's γ± beside a neutral solute needs the λ that was measured here.
        here = (c.fit for c in result.fits if c.temperature_C == aim_C and not c.pair and c.fit)
        known = model.with_parameters(
            p for fit in here for p in fit.fitted if p.key.startswith("lambda")
        )
        line = _calibration_for(
            group, {g: c for g, c in calibrations.items() if c.points[0].reading.aim_C == aim_C}
        )
        try:
            if kind == "calibration":
                calibrations[group] = line = analysis.calibrate(readings, cell.salt, known)
                result.take(line.points, line.warnings)
            elif kind == "titration":
                slope = analysis.Slope(line.slope_mV, line.u_slope_mV) if line else None
                result.harned.append(
                    rule := analysis.harned(
                        readings, cell.salt, known, slope, None, cell.selectivity, correct_drift
                    )
                )
                result.take(rule.points, rule.warnings)
            elif kind == "selectivity":
                if line is None:
                    raise InputError("it needs a calibration at the same temperature.")
                result.selectivities.append(analysis.selectivity(line, readings, known))
        except (InputError, thermo.ThermoError) as error:
            result.warnings.append(f"No result from the {kind}: {error}")
    result.calibrations = list(calibrations.values())
    result.harned = analysis.with_maxwell(result.harned, model)
    return result


def _calibration_for(group: int, calibrations: Mapping[int, Calibration]) -> Calibration | None:
    """The latest before the group, or else the first after it."""
    if not calibrations:
        return None
    return calibrations[max((g for g in calibrations if g < group), default=min(calibrations))]
