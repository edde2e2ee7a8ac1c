"""Fits across the runs of one system."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from labemf import thermo
from labemf.errors import InputError
from labemf.library.store import Row


def fit_points(
    points: Sequence[Row],
    model: thermo.Model,
    free: Sequence[str] | None = None,
    rehearsal: str | None = None,
) -> tuple[thermo.Fit, list[Row]]:
    """With one E0 per run. Also returns the points used, in the order of the fit's residuals.

    Simulated and real points never meet: only real ones are fitted, unless `rehearsal` names a
    simulated run, which is then fitted alone.
    """
    by_run: dict[str, list[Row]] = defaultdict(list)
    for point in points:
        wanted = point["run_id"] == rehearsal if rehearsal else not point["simulated"]
        sensed = np.isfinite(thermo.ln_ion_product(point["salt"], point["molality"]))
        if wanted and sensed and point["settled"] and not point.get("excluded"):
            by_run[point["run_id"]].append(point)
    if not by_run:
        raise InputError(
            "The library has no real, settled points of that system. See library list."
        )
    datasets = [
        thermo.Dataset(
            name=run_id[:8],
            salt=own[0]["salt"],
            molality={s: np.array([p["molality"][s] for p in own]) for s in own[0]["molality"]},
            E_mV=np.array([p["E_mV"] for p in own]),
            temperature_C=float(np.mean([p["temperature_C"] for p in own])),
            slope_mV=own[0]["slope_mV"],
        )
        for run_id, own in by_run.items()
    ]
    return thermo.fit(model, datasets, free), [point for own in by_run.values() for point in own]
