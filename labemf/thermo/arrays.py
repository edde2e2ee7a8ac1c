"""Reductions that are quick for one composition as well as for many.

On a few numbers, numpy takes several times as long to set up `min`, `max`, `sum` or `einsum` as it
takes for all of `argmin`, `argmax` or `dot`.
"""

import numpy as np

from labemf.thermo.constants import Array


def least(values: Array) -> float:
    """Return the smallest of one or more values, or NaN if any is NaN."""
    return values.item(values.argmin())


def greatest(values: Array) -> float:
    """Return the largest of one or more values, or NaN if any is NaN."""
    return values.item(values.argmax())


def weighted_sum(terms: Array, weights: Array) -> Array:
    """Σi terms[…, i] weights[i]. For many compositions, both have those on a further, last axis."""
    total: Array = (
        terms.dot(weights) if weights.ndim == 1 else np.einsum("...ic,ic->...c", terms, weights)
    )
    return total
