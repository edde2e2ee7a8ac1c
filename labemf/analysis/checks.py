"""Plain verdicts on whether the cell behaved."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from labemf.analysis.calibration import Calibration
from labemf.analysis.harned import Harned
from labemf.analysis.readings import Reading

_LEAST_SHARE, _MOST_SHARE = 0.97, 1.02
_FATES = "Not settled in time, and left out of the fits", "Forced, and fitted all the same"
_OVERLAP_MV, _E0_MV, _CLOSURE_MV = 0.2, 0.5, 0.5


@dataclass(frozen=True)
class Check:
    name: str
    verdict: Literal["passed", "failed", "not made"]
    detail: str

    @classmethod
    def of(cls, name: str, passed: bool, detail: str, cure: str) -> "Check":
        return cls(name, "passed", detail) if passed else cls(name, "failed", f"{detail} {cure}")


def of_calibration(result: Calibration) -> list[Check]:
    share, (low, high) = result.share_of_nernst, result.linear_range
    measured = [p.reading.molality[result.salt] for p in result.points if p.reading.used]
    side = "sub-Nernstian" if share < 1 else "super-Nernstian"
    return [
        Check.of(
            "slope",
            _LEAST_SHARE <= share <= _MOST_SHARE,
            f"{100 * share:.1f} % of Nernst's.",
            f"The response is {side}: recondition or replace the electrodes.",
        ),
        Check.of(
            "linear range",
            low <= min(measured) and max(measured) <= high,
            f"{low:.4g} to {high:.4g} mol/kg.",
            "The calibration goes beyond it.",
        ),
    ]


def of_titration(result: Harned) -> list[Check]:
    where = f" at I = {result.ionic_strength:.4g}"
    return [_overlap(result, f"overlap{where}"), _E0(result, f"E0{where}")]


def of_points(readings: Sequence[Reading], tolerance_C: float, measured: bool) -> list[Check]:
    """`measured` says whether anything read the temperature."""
    unsettled = {n: reading for n, reading in enumerate(readings, 1) if not reading.settled}
    fates = [
        f"{fate}: point {', '.join(numbers)}."
        for forced, fate in enumerate(_FATES)
        if (numbers := [str(n) for n, reading in unsettled.items() if reading.forced == forced])
    ]
    off_C = max((abs(reading.temperature_C - reading.aim_C) for reading in readings), default=0.0)
    return [
        Check.of(
            "temperature",
            off_C <= tolerance_C + 1e-9,
            f"At most {off_C:.2f} °C off.",
            "Check the bath.",
        )
        if measured
        else Check("temperature", "not made", "The bench has no thermometer."),
        Check.of(
            "equilibrium",
            not unsettled,
            f"{len(readings) - len(unsettled)} of {len(readings)} points settled.",
            " ".join(fates),
        ),
    ]


def of_closure(readings: Sequence[Reading], channels: Sequence[str]) -> list[Check]:
    """Each electrode against one reference: their difference must be the pair's potential."""
    checks = []
    for cation, kind in enumerate(channels, 1):
        electrode, _, reference = kind.partition(" vs ")
        if readings and electrode == "cation" and f"anion vs {reference}" in channels:
            anion = channels.index(f"anion vs {reference}") + 1
            gaps = (r.on_channel(cation) - r.on_channel(anion) - r.E_mV for r in readings if r.used)
            worst = max(map(abs, gaps), default=0)
            name, detail = f"closure with {reference}", f"Within {worst:.2f} mV."
            checks.append(Check.of(name, worst <= _CLOSURE_MV, detail, "Check that reference."))
    return checks


def of_acidity(readings: Sequence[Reading], salt: str, pH: float | None) -> Check:
    """A glass electrode senses H⁺ too, unless pH − pNa is over 3.5 (Uspenskaya et al. 2011)."""
    present = [m for reading in readings if (m := reading.molality.get(salt))]
    if pH is None or not present:
        return Check("pH", "not made", "Give the solution's pH in [cell].")
    margin = pH + math.log10(min(present))
    return Check.of(
        "pH", margin > 3.5, f"pH − pM is {margin:.1f}.", "The electrode senses H⁺ as well."
    )


def _overlap(result: Harned, name: str) -> Check:
    """Compare the ends of the half-curves, where both have been longest in the mixture."""
    curves: dict[str, list[tuple[float, float]]] = {}
    for point in result.points:
        reading = point.reading
        if reading.used and reading.molality[result.second_salt] and point.residual_mV is not None:
            curves.setdefault(reading.curve, []).append(
                (reading.molality[result.second_salt], point.residual_mV)
            )
    if len(curves) != 2 or min(map(len, curves.values())) < 2:
        return Check(name, "not made", "It needs two half-curves of two or more points.")
    first, second = (np.array(curve[-3:]) for curve in curves.values())
    if first[:, 0].max() < second[:, 0].min() * 0.99:
        return Check(name, "not made", "The half-curves have not met.")
    meeting = (first[-1, 0] + second[-1, 0]) / 2
    one, other = (np.polyval(np.polyfit(c[:, 0], c[:, 1], 1), meeting) for c in (first, second))
    u_mV = 2 * float(np.median([point.reading.u_E_mV or 0 for point in result.points]))
    return Check.of(
        name,
        bool(abs(one - other) <= max(_OVERLAP_MV, 2.5 * u_mV)),
        f"The half-curves meet within {abs(one - other):.2f} mV.",
        "An electrode may be irreversible in the mixture.",
    )


def _E0(result: Harned, name: str) -> Check:
    pure = [
        p.reading
        for p in result.points
        if p.reading.used and not p.reading.molality[result.second_salt]
    ]
    if len(pure) < 2:
        return Check(name, "not made", "It needs the pure salt before and after.")
    moved_mV = pure[-1].E_mV - pure[0].E_mV
    hours = ((pure[-1].time_s or math.nan) - (pure[0].time_s or 0)) / 3600
    return Check.of(
        name,
        abs(moved_mV) <= _E0_MV,
        f"The pure salt moved by {moved_mV:+.2f} mV in {hours:.1f} h.",
        "E0 has jumped or drifted: the residuals show which.",
    )
