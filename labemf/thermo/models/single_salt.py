"""Models that know one salt at a time, and how they are carried over to mixtures.

A model gives ln γ± of the pure salt; integrating it gives that salt's Gibbs energy g per unit of
ionic strength. A mixture has G = Σ W g(I) over all cation–anion pairs, with W = Ec Ea (zc + za)/2E
and E counting equivalents (Reilly, Wood & Robinson 1971, without their mixing terms).
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from labemf.thermo.constants import Array
from labemf.thermo.errors import ThermoError
from labemf.thermo.mixture import Mixture, pairs
from labemf.thermo.models.base import Excess, Model, missing
from labemf.thermo.models.ranges import Validity
from labemf.thermo.species import Salt

Values = Mapping[str, float]
_TINY = 1e-40  # mol/kg; it stands for zero in a divisor
_RELATIVE_STEP, _LEAST_STEP = 1e-12, 1e-80  # of a complex step, which may be as small as we like
_NODES = 32  # of the Gauss–Legendre rule that integrates ln γ± from zero up to m


class SingleSaltModel(Model):
    """A model that needs only ln γ± of a pure salt, which a subclass gives in `pure`.

    φ and the Gibbs energy follow by integration, and mixtures by the rule of Reilly, Wood &
    Robinson 1971 without its mixing terms. Neutral solutes are refused.
    """

    optional: Values = {}
    """Parameters that have a default. All others in `starts` are required."""

    @abstractmethod
    def pure(self, salt: Salt, m: Array, p: Values, temperature_C: float) -> Array:
        """Return ln γ± of the salt alone at the molalities `m`, in mol/kg.

        `m` may have any shape. `p` has the salt's parameters by name, at that temperature.
        """

    def values(self, salt: Salt, temperature_C: float) -> Values:
        """Return the salt's parameters by name. Raises ThermoError if a required one is missing."""
        values = dict(self.optional)
        for name in self.names:
            if parameter := self.parameters.find(name, salt.formula):
                values[name] = parameter.at(temperature_C)
            elif name in self.starts and name not in values:
                raise missing(self.name, salt, self.solvent)
        return values

    def excess(self, mixture: Mixture, temperature_C: float) -> Excess:
        """Return ln γ of each ion and the excess Gibbs energy, from the pure salts."""
        z = np.abs(mixture.charges)[:, None]
        if not z.all():
            raise ThermoError(f"The {self.name} model has no neutral solutes. Use pitzer.")
        strength = np.maximum(mixture.ionic_strength, _TINY)
        equivalents = z * mixture.molality
        total = np.maximum(equivalents.sum(axis=0) / 2, _TINY)
        ln_gamma, gibbs = np.zeros_like(equivalents), np.zeros_like(strength)
        squares, weights = _quadrature()
        for salt in pairs(mixture.species):
            c, a = (mixture.species.index(ion) for ion in (salt.cation, salt.anion))
            m = np.outer(squares, strength / salt.ionic_strength_factor)
            curve = self.pure(salt, m, self.values(salt, temperature_C), temperature_C)
            curve = curve * salt.nu / salt.ionic_strength_factor
            g, mean_charge = weights @ curve, (salt.z_cation + salt.z_anion) / 2
            W = mean_charge * equivalents[c] * equivalents[a] / total
            gibbs += W * g
            ln_gamma += W * (z * z / 2 * (curve[-1] - g) / strength - z / 2 * g / total)
            ln_gamma[c] += mean_charge * z[c] * equivalents[a] / total * g
            ln_gamma[a] += mean_charge * z[a] * equivalents[c] / total * g
        return Excess(ln_gamma, gibbs)

    def warnings(self, mixture: Mixture, temperature_C: float) -> list[str]:
        """Return each salt's warnings, and say so if a mixture rests on the mixing rule."""
        reached = float(mixture.ionic_strength.max(initial=0))
        salts = pairs(mixture.species)
        warnings = [w for salt in salts for w in self.salt_warnings(salt, reached, temperature_C)]
        if len(salts) > 1:
            warnings.append(
                f"The {self.name} model is for single salts. This mixture follows the rule of "
                "Reilly, Wood and Robinson, without mixing terms."
            )
        return list(dict.fromkeys(warnings))

    def salt_warnings(self, salt: Salt, ionic_strength: float, temperature_C: float) -> list[str]:
        """Warn where the salt's parameters are used beyond their range, or fit poorly."""
        main = self.parameters.find(self.names[0], salt.formula) if self.names else None
        return Validity.of(salt, main, temperature_C).warnings(ionic_strength) if main else []


def from_mole_fractions(
    gibbs: Callable[[Any, Any, Any], Any], salt: Salt, m: Array, solvent_g_per_mol: float
) -> tuple[Array, Array]:
    """Molal ln γ of cation and anion, from G/RT per mole as a function of (xc, xa, x_solvent)."""
    cations, anions = (nu * m * solvent_g_per_mol / 1000 for nu in (salt.nu_cation, salt.nu_anion))
    step = _RELATIVE_STEP * cations + _LEAST_STEP

    def derivative(c: Any, a: Any) -> Array:  # by a complex step, which does not round
        total = 1 + c + a
        on_fractions = (total * gibbs(c / total, a / total, 1 / total)).imag / step
        molal: Array = on_fractions - np.log1p(cations + anions)
        return molal

    return derivative(cations + 1j * step, anions), derivative(cations, anions + 1j * step)


def mean_of(salt: Salt, ions: tuple[Array, Array]) -> Array:
    """Return ln γ± from ln γ of the cation and of the anion."""
    return (salt.nu_cation * ions[0] + salt.nu_anion * ions[1]) / salt.nu


@cache
def _quadrature() -> tuple[Array, Array]:
    """Shares of m, and weights that average over 0 to m. ln γ± is smooth in √m. The last is m."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    roots = (nodes + 1) / 2
    return np.append(roots**2, 1.0), np.append(weights * roots, 0.0)
