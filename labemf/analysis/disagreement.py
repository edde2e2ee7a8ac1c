"""Widening a fit's errors where its series contradict one another, or its model them all."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from labemf import thermo
from labemf.thermo import Array, Effect, ReadingErrors

DISAGREEMENT = "disagreement"
_BY_CHANCE = 0.05  # series that are less likely than this to differ so much do disagree
_MISFIT_BY_CHANCE = 0.01  # a χ² that is less likely than this shows a model that does not fit
_LEAST_SEEN = 1e-4  # 1/mV²; a contrast that is known worse than 100 mV tells nothing
_LEAST_LEFT = 0.05  # of what shows a contrast; with less, it is the parameters' own doing
_LEAST_EFFECT_MV = 1e-6  # per unit of a parameter; less is rounding, and no effect
_FEW_SERIES = range(3, 11)  # with more, the size of their disagreement is known well enough
_MOST_ROWS_LEFT_OUT = 500  # beyond which a jackknife would take minutes


def widened(
    errors: ReadingErrors, fit: thermo.Linearised, of_model: int, systems: Sequence[Sequence[slice]]
) -> tuple[ReadingErrors, list[str]]:
    """Errors that are large enough for the fit's residuals, and a warning if they had to grow.

    The first `of_model` parameters are the model's. Each of the `systems` has the rows of its
    series. It shares no parameter with the others, and so is judged by itself.
    """
    count = len(fit.design)
    factors, effects, warnings = np.ones(count), [], []
    for series in systems:
        rows = np.concatenate([np.arange(own.start, own.stop) for own in series])
        columns = fit.design[rows].any(axis=0)
        own_fit = thermo.Linearised(
            fit.design[rows][:, columns],
            fit.response[columns][:, rows],
            fit.misses_mV[rows],
            fit.per_ln_gamma_mV[rows],
        )
        ends = np.cumsum([0, *(own.stop - own.start for own in series)]).tolist()
        further_mV, factors[rows], remarks = _widening(
            errors if len(systems) == 1 else errors.of_rows(rows),
            own_fit,
            int(columns[:of_model].sum()),
            [slice(start, stop) for start, stop in pairwise(ends)],
        )
        if further_mV is not None:
            effects.append(_disagreement(np.zeros((count, further_mV.shape[1]))))
            effects[-1].mV[rows] = further_mV
        warnings += remarks
    return (errors.plus(effects).widened(factors) if warnings else errors), warnings


def _disagreement(mV: Array) -> Effect:
    return Effect(DISAGREEMENT, mV, None, "model")


def _widening(
    errors: ReadingErrors, fit: thermo.Linearised, of_model: int, rows: Sequence[slice]
) -> tuple[Array | None, float, list[str]]:
    """A further error for each series if they need one, a factor for all errors, and warnings.

    Each series, whose `rows` are given, is let prefer its own value of the model's parameters. If
    that explains more than chance would, each gets a further error of that shape, just large enough
    (Paule & Mandel 1982). A few series show that size poorly, so their parameters are then made at
    least as uncertain as a jackknife finds them. Any misfit that is left widens everything alike
    (Birge 1932).
    """
    from scipy.special import chdtri

    shapes, telling = _own_preferences(fit.design[:, :of_model], rows)
    chi2, squares, seen = _explained(errors, fit, of_model, shapes)
    further_mV, factor, warnings = None, 1.0, []
    # chdtri(n, p) is the χ² of n degrees of freedom that chance exceeds with the probability p.
    if len(seen) and squares.sum() > chdtri(len(seen), _BY_CHANCE):
        size_mV = _size_that_explains(squares, seen)
        further_mV = size_mV * shapes
        factor = _jackknife_factor(errors.plus([_disagreement(further_mV)]), fit, of_model, telling)
        chi2 = (chi2 - squares.sum() + len(seen)) / factor**2
        warnings.append(
            "The series disagree with one another by more than their errors allow, by about "
            f"{size_mV:.2g} mV from end to end. The uncertainties are widened to cover that."
        )
    spare = len(fit.misses_mV) - fit.design.shape[1]
    if spare > 0 and chi2 > chdtri(spare, _MISFIT_BY_CHANCE):
        misfit = float(np.sqrt(chi2 / spare))
        factor *= misfit
        warnings.append(
            f"The model misses the readings by {misfit:.2g} times what their errors allow. "
            "The uncertainties are widened by that factor."
        )
    return further_mV, factor, warnings


def _own_preferences(design: Array, rows: Sequence[slice]) -> tuple[Array, list[slice]]:
    """The main thing that the parameters do to each series, scaled to 1 mV; and which those are."""
    shapes, telling = [], []
    for own in rows:
        effects = design[own] - design[own].mean(axis=0)
        if np.abs(effects).max(initial=0) > _LEAST_EFFECT_MV:
            main = np.linalg.svd(effects, full_matrices=False)[0][:, 0]
            shapes.append(np.zeros(len(design)))
            shapes[-1][own] = (main - main[0]) / np.ptp(main)
            telling.append(own)
    return np.reshape(shapes, (len(shapes), len(design))).T, telling


def _explained(
    errors: ReadingErrors, fit: thermo.Linearised, of_model: int, shapes: Array
) -> tuple[float, Array, Array]:
    """The fit's χ², the part that each independent contrast explains, and how well each is seen."""
    design, whitened = errors.whitened(fit.design), errors.whitened(shapes)
    misses = _less(design, errors.whitened(fit.misses_mV))
    left = _contrasts(_less(design[:, of_model:], whitened), _less(design, whitened))
    seen, directions = np.linalg.eigh(left.T @ left)
    pulls, visible = directions.T @ (left.T @ misses), seen > _LEAST_SEEN
    return float(misses @ misses), pulls[visible] ** 2 / seen[visible], seen[visible]


def _less(design: Array, columns: Array) -> Array:
    """What is left of the columns once those of the design are fitted to them."""
    basis = np.linalg.qr(design)[0]
    return np.asarray(columns - basis @ (basis.T @ columns))


def _contrasts(whole: Array, left: Array) -> Array:
    """`left` of the `whole` shapes, without the blends of them that the parameters all but match.

    Two series fix θ and ψ, and so cannot contradict each other. Noise in the little that is left
    of their shapes would otherwise pass for a huge disagreement.
    """
    sizes, directions = np.linalg.eigh(whole.T @ whole)
    unit_blends = directions[:, sizes > _LEAST_SEEN] / np.sqrt(sizes[sizes > _LEAST_SEEN])
    basis, lengths, _ = np.linalg.svd(left @ unit_blends, full_matrices=False)
    basis = basis[:, lengths**2 > _LEAST_LEFT]
    return np.asarray(basis @ (basis.T @ left))


def _size_that_explains(squares: Array, seen: Array) -> float:
    from scipy.optimize import brentq

    def excess(size_mV: float) -> float:
        return float((squares / (1 + size_mV**2 * seen)).sum() - len(seen))

    return float(brentq(excess, 0, np.sqrt((squares / seen).sum())))


def _jackknife_factor(
    errors: ReadingErrors, fit: thermo.Linearised, of_model: int, rows: Sequence[slice]
) -> float:
    """How many times more a parameter moves on leaving series out than its uncertainty allows."""
    if len(rows) not in _FEW_SERIES or max(r.stop - r.start for r in rows) > _MOST_ROWS_LEFT_OUT:
        return 1.0
    design, misses = errors.whitened(fit.design), errors.whitened(fit.misses_mV)
    moves = []
    for own in rows:  # giving each of its readings an unknown of its own leaves a series out
        released = errors.whitened(np.eye(len(fit.design), own.stop - own.start, -own.start))
        moves.append(np.linalg.lstsq(np.column_stack([design, released]), misses)[0][:of_model])
    jackknife = np.sqrt((len(rows) - 1) * np.var(moves, axis=0))
    u = np.linalg.norm(np.linalg.pinv(design)[:of_model], axis=1)
    return max(1.0, float(np.max(jackknife / np.maximum(u, np.finfo(float).tiny))))
