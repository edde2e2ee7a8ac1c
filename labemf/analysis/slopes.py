"""The slope that a series is reduced with, and how well it is known."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from labemf import thermo
from labemf.analysis.readings import Reading, mean_temperature_C
from labemf.analysis.setups import Slope

# Good electrodes have 98 to 100 % of the theoretical slope: 1 % too little, give or take 0.58 %.
# That spread is partly from pair to pair, and partly from series to series.
_U_NERNST_OF_ALL, _U_NERNST_BY_SOURCE = 0.0105, 0.0046
_U_GIVEN = 0.003  # what a careful calibration against evaluated γ± achieves
_PLAUSIBLE_SHARE = (0.7, 1.2)  # of Nernst's; one outside is likely per decade, or another salt's


@dataclass(frozen=True)
class HeldSlope:
    """The slope that a series is reduced with, and its errors."""

    mV: float
    """The slope, in mV per unit of ln a."""
    shares: dict[Hashable, float]
    """Its relative standard uncertainties, by cause. Slopes with an equal key share that error."""
    stated: bool = False
    """Whether its uncertainty was given or measured, rather than a default."""
    remarks: tuple[str, ...] = ()
    """Warnings about how it was chosen."""

    @property
    def u_mV(self) -> float:
        """Its standard uncertainty in mV, without the change from series to series."""
        return abs(self.mV) * math.hypot(*self.shares.values())


def held_slope(slope: Slope | None, readings: Sequence[Reading], salt: str) -> HeldSlope:
    """Take the given slope, or the readings' own, or else Nernst's. Its sign is not checked."""
    first = readings[0]
    slope, stated = slope or first.setup.slope, first.setup.sizes.slope
    nernst_mV = thermo.nernst_slope_mV(salt, mean_temperature_C(readings))
    if slope is None:
        shares: dict[Hashable, float] = {"Nernst": _U_NERNST_OF_ALL if stated is None else stated}
        if stated is None:
            shares[first.source, first.pair] = _U_NERNST_BY_SOURCE
        remark = (
            f"Without a calibration the slope is taken as Nernst's, {nernst_mV:.3f} ± "
            f"{nernst_mV * math.hypot(*shares.values()):.2f} mV. Measure it, since its error "
            "weighs heavily."
        )
        return HeldSlope(nernst_mV, shares, stated is not None, (remark,))
    remarks = []
    share = slope.u_mV / abs(slope.mV) if slope.u_mV else stated
    if share is None:
        share = _U_GIVEN
        remarks.append(
            f"The slope has no uncertainty given, so {share * abs(slope.mV):.2f} mV is assumed. "
            "Give its own with --u-slope."
        )
    elif not share:
        remarks.append("The slope is taken as exact, so the uncertainties may be far too small.")
    if not _PLAUSIBLE_SHARE[0] < abs(slope.mV) / nernst_mV < _PLAUSIBLE_SHARE[1]:
        remarks.append(
            f"A slope of {slope.mV:.4g} mV is far from Nernst's, {nernst_mV:.3f} mV per ln a."
        )
    is_stated = bool(slope.u_mV) or stated is not None
    return HeldSlope(slope.mV, {abs(slope.mV): share}, is_stated, tuple(remarks))
