"""Taking the sizes of errors from the readings that show them.

This is restricted maximum likelihood, by the update of Schall 1991: a source's variance is the sum
of squares of its likeliest causes, over the number of them that the data can see.
"""

from collections.abc import Collection

import numpy as np

from labemf.thermo import Array, ReadingErrors
from labemf.thermo.reading_errors import OWN

_WEIGHT_OF_EXPECTED = 3.0  # an expected size counts like this many observations of it
_PLAINLY_LARGER = 4.0  # times the expected variance, beyond which the data alone count
_LEAST_SEEN = 0.3  # degrees of freedom, below which the data show nothing of a source
_ROUNDS = 8  # of the update; a fixed number, since a size need only be rough
_SAME_SHAPE = 1e-9  # smooth columns that differ by less than this share count as one


def factors_from_data(
    expected: ReadingErrors, smooth: Array, mV: Array, used: np.ndarray, sources: Collection[str]
) -> dict[str, float]:
    """By how much each of the `sources` is larger than expected, for those that the data show.

    The `used` readings `mV` should follow some sum of the `smooth` columns, but for their errors.
    """
    if not used.any():
        return {}
    own_mV = expected.own_mV[used]
    names = np.array([one.source for one in expected.effects for _ in range(one.mV.shape[1])])
    columns = np.column_stack([*(one.mV for one in expected.effects), mV])[used] / own_mV[:, None]
    columns, spare = _without(smooth[used] / own_mV[:, None], columns)
    if spare < 1:
        return {}
    causes, misses = columns[:, :-1], columns[:, -1]
    products, pulls = causes.T @ causes, causes.T @ misses
    variances, shown = dict.fromkeys(sources, 1.0), set()
    for _ in range(_ROUNDS):
        prior = np.array([variances.get(name, 1.0) for name in names])
        posterior = np.linalg.inv(products / variances[OWN] + np.diag(1 / prior))
        likeliest = posterior @ pulls / variances[OWN]
        seen = 1 - np.diag(posterior) / prior
        for source in sources:
            if source == OWN:
                left, count = misses - causes @ likeliest, spare - seen.sum()
            else:
                left, count = likeliest[names == source], seen[names == source].sum()
            variances[source] = _pooled(float(left @ left), float(count))
            if count > _LEAST_SEEN:
                shown.add(source)
    return {source: float(np.sqrt(variances[source])) for source in sources if source in shown}


def _without(smooth: Array, columns: Array) -> tuple[Array, int]:
    """The columns less all that the smooth ones explain, and the degrees of freedom left."""
    smooth = smooth / np.maximum(np.linalg.norm(smooth, axis=0), np.finfo(float).tiny)
    amounts, _, rank, _ = np.linalg.lstsq(smooth, columns, rcond=_SAME_SHAPE)
    return columns - smooth @ amounts, len(smooth) - int(rank)


def _pooled(squares: float, count: float) -> float:
    """The variance, in units of the expected one, from `count` observations."""
    if squares > _PLAINLY_LARGER * max(count, 1):
        return squares / max(count, 1)
    return (_WEIGHT_OF_EXPECTED + squares) / (_WEIGHT_OF_EXPECTED + count)
