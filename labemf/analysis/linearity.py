"""Where a calibration is straight, and where it has steps and outliers."""

import numpy as np

from labemf.thermo import Array

_STRAIGHT, _FLAT = 0.85, 0.25  # shares of the steepest stretch's slope
_STEEPEST_PERCENTILE = 90  # rather than the very steepest, which may hold an outlier
# A stretch has so many points at least, and reaches so many times its first molality.
_LONG_STRETCH, _SHORT_STRETCH = (3, 2.0), (2, 1.4)
_ENOUGH_LONG_STRETCHES = 3  # with fewer, the noisier short ones must do
_LEAST_FOR_FAULTS = 6  # points; with fewer, one fault would set the median that it is judged by
_SMALLEST_FAULT_MV = 1.0  # a smaller jump may be the cell's own scatter
_FAULT_OVER_USUAL = 6  # times the median jump, which is four standard deviations of normal noise
_COMES_BACK = -0.5  # a jump over the one beside it; below this, over half of it is undone
_SAME_LN_A = 1e-9  # readings this close are repeats, and give no slope


def inspect(
    molality: Array, ln_activity: Array, E_mV: Array
) -> tuple[tuple[float, float] | None, list[str]]:
    """Return the linear range of molality, or None if no bend could show, and warnings."""
    order = np.argsort(molality, kind="stable")
    m, x, E = molality[order], ln_activity[order], E_mV[order]
    low, high, warnings = 0, len(m), []
    stretches = _stretches(m, *_LONG_STRETCH)
    if len(stretches) < _ENOUGH_LONG_STRETCHES:
        stretches = _stretches(m, *_SHORT_STRETCH)
    can_bend = len(stretches) >= 2
    if can_bend:
        slopes = np.array([np.polyfit(x[i:j], E[i:j], 1)[0] for i, j in stretches])
        shares = (
            slopes / np.percentile(np.abs(slopes), _STEEPEST_PERCENTILE) * np.sign(slopes.sum())
        )
        straight = np.flatnonzero(shares >= _STRAIGHT)
        if len(straight) and (straight[0] or straight[-1] < len(shares) - 1):
            low = stretches[straight[0]][0]
            high = len(m) if straight[-1] == len(shares) - 1 else stretches[straight[-1]][1]
            flat = [m[i] for k, (i, _) in enumerate(stretches) if (shares[k:] < _FLAT).all()]
            warnings.append(
                f"The response is linear only from {m[low]:g} to {m[high - 1]:g} mol/kg"
                + (f", and flat above {flat[0]:g} mol/kg" if flat else "")
                + ". Fit that range with --min-molality and --max-molality."
            )
    if high - low >= _LEAST_FOR_FAULTS:
        warnings += _steps_and_outliers(m[low:high], x[low:high], E[low:high])
    return (float(m[low]), float(m[high - 1])) if can_bend else None, warnings


def _stretches(m: Array, least_points: int, ratio: float) -> list[tuple[int, int]]:
    """From each molality, the rows that reach `ratio` times as high."""
    ends = (max(i + least_points, int(m.searchsorted(ratio * m[i])) + 1) for i in range(len(m)))
    return [(start, end) for start, end in enumerate(ends) if end <= len(m)]


def _steps_and_outliers(m: Array, x: Array, E: Array) -> list[str]:
    apart = np.abs(np.diff(x)) > _SAME_LN_A
    slope = np.median(np.diff(E)[apart] / np.diff(x)[apart]) if apart.any() else 0.0
    off = E - slope * x
    jumps = np.diff(off)
    least = max(_SMALLEST_FAULT_MV, _FAULT_OVER_USUAL * float(np.median(np.abs(jumps))))
    warnings = []
    for k in np.flatnonzero(np.abs(jumps) > least):
        if k + 1 < len(jumps) and jumps[k + 1] / jumps[k] < _COMES_BACK:
            size = (jumps[k] - jumps[k + 1]) / 2
            warnings.append(f"The reading at {m[k + 1]:g} mol/kg is an outlier, by {size:+.1f} mV.")
        elif k in (0, len(jumps) - 1):
            end = m[0] if k == 0 else m[-1]
            warnings.append(f"The reading at {end:g} mol/kg is {abs(jumps[k]):.1f} mV out of line.")
        elif jumps[k - 1] / jumps[k] > _COMES_BACK:
            warnings.append(
                f"There is a step of {jumps[k]:+.1f} mV between {m[k]:g} and {m[k + 1]:g} mol/kg."
            )
    return warnings
