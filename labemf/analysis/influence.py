"""Which series pulls a fit: how far each parameter would move without it."""

from dataclasses import dataclass

import numpy as np

from labemf.analysis.fitting import Fitted
from labemf.analysis.readings import molalities
from labemf.analysis.series import Series, salts_in, split
from labemf.thermo.keys import is_of_cell

_MOST_FOR_PULLS = 2000
"""Beyond this it takes longer than the fit, and one series hardly counts."""

_UNSEEN = 1e-9  # of a direction that only the series' own E0 or slope takes up
_ALL_ITS_OWN = 1e-6  # share of a parameter's information that the other series hold


@dataclass(frozen=True)
class Pull:
    """The effect of one series on the model's parameters."""

    source: str
    """The id of the series' run or table."""
    series: str
    """The series in words: its salts and its ionic strength."""
    points: int
    """The number of its readings in the fit."""
    shifts: dict[str, float | None]
    """By parameter, its value without the series less that with it, in its own unit.

    It is None for a parameter that this series alone fixes.
    """
    in_u: float | None
    """The largest shift, in standard uncertainties of the whole fit. It is None if any shift is."""


def pulls(fitted: Fitted) -> list[Pull]:
    """Return how far each series pulls the model's parameters, the strongest first.

    The shifts are to first order, with the errors as the whole fit has them. The list is empty for
    a single series, and for a fit of over 2,000 readings.
    """
    linearised, all_series = fitted.fit.linearised, split(fitted.readings)
    names = [n for n, one in fitted.parameters.items() if one.u and not is_of_cell(n)]
    if not (linearised and names) or len(all_series) < 2 or fitted.n > _MOST_FOR_PULLS:
        return []
    row_of = {reading.id: row for row, reading in enumerate(fitted.readings)}
    places = [list(fitted.parameters).index(name) for name in names]
    whiten = fitted.errors.whitened if fitted.weighted else np.asarray
    design, misses = whiten(linearised.design), whiten(linearised.misses_mV)
    scales = np.maximum(np.linalg.norm(design, axis=0), np.finfo(float).tiny)
    found = []
    for series in all_series:
        own = np.zeros((fitted.n, len(series.readings)))
        own[[row_of[reading.id] for reading in series.readings], range(own.shape[1])] = 1
        basis = np.linalg.qr(whiten(own))[0]  # an unknown for each reading leaves the series out
        rest = design / scales - basis @ (basis.T @ design / scales)
        inverse = np.linalg.pinv(rest, rcond=_UNSEEN)
        moves, fixed = inverse @ misses / scales, np.diag(inverse @ rest)
        shifts = {
            name: float(moves[place]) if fixed[place] > 1 - _ALL_ITS_OWN else None
            for name, place in zip(names, places, strict=True)
        }
        sizes = [abs(v) / (fitted.parameters[n].u or 1) for n, v in shifts.items() if v is not None]
        in_u = max(sizes) if len(sizes) == len(names) else None
        found.append(Pull(series.first.source, _named(series), own.shape[1], shifts, in_u))
    return sorted(found, key=lambda pull: -np.inf if pull.in_u is None else -pull.in_u)


def _named(series: Series) -> str:
    strengths = [reading.ionic_strength for reading in series.readings]
    span = " to ".join(dict.fromkeys(f"{end:.2g}" for end in (min(strengths), max(strengths))))
    return f"{' + '.join(salts_in(molalities(series.readings)))}, I = {span}"
