"""Plain verdicts on whether the cell behaved. Each limit is decided here, for every source."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from labemf.analysis.error_model import u_E0_carried_mV
from labemf.analysis.history import History, elapsed_s
from labemf.analysis.readings import Reading, Reduced
from labemf.analysis.setups import HalfCell, channel
from labemf.equilibrium.guards import ROUNDING_C

_HEALTHY_SHARE = (0.97, 1.02)  # of Nernst's slope; good electrodes have 0.98 to 1.00
_OVERLAP_MV, _E0_MV, _CLOSURE_MV = 0.2, 0.5, 0.5  # nothing smaller is ever called a fault
_COVERAGE = 3.0  # standard uncertainties, so that a campaign of many checks seldom fails by chance
_NEAR_THE_MEETING = 3  # points of each half-curve, through which a line is drawn
_LEAST_PH_MARGIN = 3.5  # pH − pM, below which a glass electrode senses H⁺ as well
_HAVE_MET = 0.99  # the share of the upper half-curve's first molality that the lower must reach


@dataclass(frozen=True)
class Check:
    """A verdict on one way in which the cell could have misbehaved."""

    name: str
    """What was checked, such as "slope" or "overlap at I = 1"."""
    verdict: Literal["passed", "failed", "not made"]
    """The outcome. A check that had nothing to go on is "not made", and never "passed"."""
    detail: str
    """What was found, in sentences, and the cure if it failed."""

    @classmethod
    def of(cls, name: str, passed: bool, detail: str, cure: str) -> "Check":
        """Make a check that has passed or failed. The `cure` is told only if it failed."""
        return cls(name, "passed", detail) if passed else cls(name, "failed", f"{detail} {cure}")

    def as_json(self) -> dict[str, str]:
        """Return the name, the verdict and the detail, by those keys."""
        return {"name": self.name, "verdict": self.verdict, "detail": self.detail}


def failures(checks: Sequence[Check]) -> list[str]:
    """Return a warning for each check that failed."""
    return [f"Check of {c.name} failed. {c.detail}" for c in checks if c.verdict == "failed"]


def of_slope(share: float) -> Check:
    """Check the slope, which is given as a share of Nernst's."""
    side = "sub-Nernstian" if share < 1 else "super-Nernstian"
    return Check.of(
        "slope",
        _HEALTHY_SHARE[0] <= share <= _HEALTHY_SHARE[1],
        f"{100 * share:.1f} % of Nernst's.",
        f"The response is {side}: recondition or replace the electrodes.",
    )


def of_linearity(linear_range: tuple[float, float] | None, measured: Sequence[float]) -> Check:
    """Check that a calibration keeps to its linear range, which is None if no bend could show."""
    if linear_range is None:
        return Check("linear range", "not made", "It needs three molalities, well apart.")
    low, high = linear_range
    return Check.of(
        "linear range",
        low <= min(measured) and max(measured) <= high,
        f"{low:.4g} to {high:.4g} mol/kg.",
        "The calibration goes beyond it.",
    )


def of_titration(points: Sequence[Reduced], second_salt: str, ionic_strength: float) -> list[Check]:
    """Check that the half-curves meet, and that the pure salt stayed where it was."""
    used = [point for point in points if point.reading.used and point.residual_mV is not None]
    mixtures = [point for point in used if point.reading.molality.get(second_salt)]
    pure = [point.reading for point in used if not point.reading.molality.get(second_salt)]
    span_h = float(np.ptp(History.of([point.reading for point in used]).hours))
    u_read_mV = float(np.median([point.reading.u_E_mV or 0 for point in used]))
    u_mV = math.hypot(u_E0_carried_mV(used[0].reading.setup.sizes, span_h), 2 * u_read_mV)
    where = f"at I = {ionic_strength:.4g}"
    return [
        _overlap(f"overlap {where}", mixtures, second_salt, _COVERAGE * u_mV),
        _E0(f"E0 {where}", pure, _COVERAGE * u_mV),
    ]


def of_readings(readings: Sequence[Reading]) -> list[Check]:
    """The checks that need no result, for the readings of one source."""
    made = of_closure(readings, readings[0].setup.channels) if readings else []
    if any(r.setup.pH is not None or r.series == "solid" for r in readings):
        made.append(_acidity(readings))
    return [*made, _temperature(readings), _equilibrium(readings)]


def of_closure(readings: Sequence[Reading], channels: Sequence[str]) -> list[Check]:
    """Check that the two electrodes, each against one reference, differ by the pair's potential."""
    kinds = {channel(text): number for number, text in enumerate(channels, 1)}
    used = [reading for reading in readings if reading.used and reading.channels_mV]
    checks = []
    for kind, cation in kinds.items():
        if not isinstance(kind, HalfCell) or kind.electrode != "cation":
            continue
        anion, name = kinds.get(HalfCell("anion", kind.reference)), f"closure with {kind.reference}"
        if anion and used:
            worst = max(abs(r.on_channel(cation) - r.on_channel(anion) - r.E_mV) for r in used)
            detail = f"Within {worst:.2f} mV."
            checks.append(Check.of(name, worst <= _CLOSURE_MV, detail, "Check that reference."))
        elif anion:
            checks.append(Check(name, "not made", "No settled point has those channels."))
    return checks


def _acidity(readings: Sequence[Reading]) -> Check:
    """A glass electrode senses H⁺ too, unless pH − pNa is over 3.5 (Uspenskaya et al. 2011)."""
    present = [m for reading in readings if (m := reading.molality.get(reading.salt))]
    pH = readings[0].setup.pH
    if pH is None or not present:
        return Check("pH", "not made", "Give the solution's pH in [cell].")
    margin = pH + math.log10(min(present))
    detail = f"pH − pM is {margin:.1f}."
    return Check.of("pH", margin > _LEAST_PH_MARGIN, detail, "The electrode senses H⁺ as well.")


def _temperature(readings: Sequence[Reading]) -> Check:
    measured = [reading for reading in readings if reading.temperature_measured]
    if not measured:
        return Check("temperature", "not made", "No temperature was measured.")
    off_C = max(abs(reading.temperature_C - reading.aim_C) for reading in measured)
    within = off_C <= readings[0].setup.temperature_tolerance_C + ROUNDING_C
    if within and len(measured) < len(readings):
        missing = len(readings) - len(measured)
        detail = f"It was not measured at {missing} of {len(readings)} points."
        return Check("temperature", "not made", detail)
    return Check.of("temperature", within, f"At most {off_C:.2f} °C off.", "Check the bath.")


def _equilibrium(readings: Sequence[Reading]) -> Check:
    judged = [r for r in readings if r.excluded is None and (r.state or not r.settled)]
    if not judged:
        return Check("equilibrium", "not made", "No point says whether it had settled.")
    fates = {
        "Not settled in time, and left out of the fits": [r for r in judged if not r.used],
        "Forced, and fitted all the same": [r for r in judged if r.used and not r.settled],
    }
    told = [
        f"{fate}: point {', '.join(str(reading.number) for reading in own)}."
        for fate, own in fates.items()
        if own
    ]
    detail = f"{sum(reading.settled for reading in judged)} of {len(judged)} points settled."
    return Check.of("equilibrium", not told, detail, " ".join(told))


def _overlap(name: str, mixtures: Sequence[Reduced], second_salt: str, allowed_mV: float) -> Check:
    """Compare the ends of the half-curves, where both have been longest in the mixture."""
    curves: dict[str, list[tuple[float, float]]] = {}
    for point in mixtures:
        place = point.reading.molality[second_salt], point.residual_mV or 0.0
        curves.setdefault(point.reading.curve, []).append(place)
    if len(curves) != 2 or min(len(dict(curve)) for curve in curves.values()) < 2:
        return Check(name, "not made", "It needs two half-curves of two or more points.")
    lower, upper = sorted(sorted(dict(curve).items()) for curve in curves.values())
    ends = np.array(lower[-_NEAR_THE_MEETING:]), np.array(upper[:_NEAR_THE_MEETING])
    if lower[-1][0] < _HAVE_MET * upper[0][0]:
        return Check(name, "not made", "The half-curves have not met.")
    meeting = (lower[-1][0] + upper[0][0]) / 2
    one, other = (np.polyval(np.polyfit(end[:, 0], end[:, 1], 1), meeting) for end in ends)
    return Check.of(
        name,
        bool(abs(one - other) <= max(_OVERLAP_MV, allowed_mV)),
        f"The half-curves meet within {abs(one - other):.2f} mV.",
        "An electrode may be irreversible in the mixture.",
    )


def _E0(name: str, pure: Sequence[Reading], allowed_mV: float) -> Check:
    if len(pure) < 2:
        return Check(name, "not made", "It needs the pure salt before and after.")
    moved_mV = max((reading.E_mV - pure[0].E_mV for reading in pure[1:]), key=abs)
    seconds = elapsed_s(pure)
    during = "" if seconds is None else f" in {np.ptp(seconds) / 3600:.1f} h"
    return Check.of(
        name,
        abs(moved_mV) <= max(_E0_MV, allowed_mV),
        f"The pure salt moved by {moved_mV:+.2f} mV{during}.",
        "E0 has jumped or drifted: the residuals show which.",
    )
