"""How a parameter changes with temperature.

A published one has the coefficients a1 to a5 of `basis`. One that was fitted across temperatures
has its derivatives at 25 °C as parameters of their own, such as `beta0_dT(NaCl)`, so that they
carry a covariance like any other.
"""

import math

from labemf.thermo.constants import REFERENCE_C, ZERO_C
from labemf.thermo.keys import name_of

_REFERENCE_K = REFERENCE_C + ZERO_C

FIRST, SECOND = "_dT", "_d2T"
"""The endings of the names of dP/dT, per K, and of d²P/dT², per K²."""


def basis(temperature_C: float) -> tuple[float, ...]:
    """What a1 to a5 multiply. All are zero at 25 °C."""
    T, Tr = temperature_C + ZERO_C, _REFERENCE_K
    return 1 / T - 1 / Tr, math.log(T / Tr), T - Tr, T**2 - Tr**2, T**-2 - Tr**-2


def terms_of_parabola(first: float, second: float) -> tuple[float, ...]:
    """The a1 to a5 of the parabola that has these derivatives at 25 °C."""
    return 0.0, 0.0, first - second * _REFERENCE_K, second / 2, 0.0


def derivative_of(key: str, ending: str) -> str:
    """`beta0_dT(NaCl)` for `beta0(NaCl)`, and `beta0_dT` for `beta0`."""
    name, bracket, species = key.partition("(")
    return f"{name}{ending}{bracket}{species}"


def parent_of(key: str) -> str:
    """The reverse of `derivative_of`. Any other key or name comes back as it is."""
    name, bracket, species = key.partition("(")
    return f"{name.removesuffix(FIRST).removesuffix(SECOND)}{bracket}{species}"


def is_derivative(key: str) -> bool:
    """Whether that key or name ends in `FIRST` or `SECOND`."""
    return name_of(key).endswith((FIRST, SECOND))
