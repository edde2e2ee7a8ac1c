"""Pitzer's ion-interaction model for any mixture of ions and neutral solutes.

Everything follows from the excess Gibbs energy per kg of solvent, over RT:

    G = −(4AφI/b) ln(1 + b√I) + ½ Σk hk(I) mᵀQk m + ½ Z mᵀC m + ⅙ Σ Tijk mi mj mk

The matrices Qk hold β0, θ and λ (h = 1), β1 and β2 (h = g(α√I)) and the pairs that Eθ acts on;
T holds ψ and ζ. Sources: Pitzer & Kim 1974, Pitzer 1975, Harvie, Møller & Weare 1984.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, permutations

import numpy as np

from labemf.thermo.arrays import greatest, weighted_sum
from labemf.thermo.constants import Array
from labemf.thermo.mixture import Mixture, pairs
from labemf.thermo.models.base import Excess, Model, missing
from labemf.thermo.models.etheta import etheta
from labemf.thermo.models.ranges import Validity
from labemf.thermo.parameters import Parameter, Parameters, parameter_key, published
from labemf.thermo.solvents import Solvent
from labemf.thermo.species import CHARGES, Salt, species_cache

B = 1.2  # (kg/mol)^½
# The usual exponents of the β1 and β2 terms, in (kg/mol)^½, for a salt that states none.
ALPHA1, ALPHA2 = 2.0, 12.0
_ALPHA1_OF_HIGH_CHARGES = 1.4  # where neither ion is univalent
_NO_ZERO_STRENGTH, _NO_ZERO_X = 1e-200, 1e-12  # added to divisors, which vanish in the pure solvent


@dataclass(frozen=True)
class _Terms:
    """The parameters of one set of species at one temperature, laid out for matrix products."""

    aphi: float
    shapes: Sequence[Callable[[Array], tuple[Array, Array]]]  # √I → h and I dh/dI
    matrices: Array  # stacked: the constant Q, C, the Q of each shape, then the rows of T/2
    charges: Array  # a row per species, with ∂I/∂m = z²/2 and ∂Z/∂m = |z|
    ranges: list[Validity]
    warnings: list[str]


class Pitzer(Model):
    """Pitzer's model for any mixture of ions and neutral solutes, with Eθ, from 0 to 50 °C.

    β0, β1, β2, θ and λ are in kg/mol; Cφ, ψ and ζ in (kg/mol)²; α1 and α2 in (kg/mol)^½. Every
    cation–anion pair needs a β0. A θ, ψ or λ that is not known is zero, with a warning.
    """

    name = "pitzer"
    names = (
        "beta0",
        "beta1",
        "beta2",
        "Cphi",
        "alpha1",
        "alpha2",
        "theta",
        "psi",
        "lambda",
        "zeta",
    )
    starts = {"beta0": 0.1, "beta1": 0.3, "Cphi": 0.0}
    _with_etheta = True

    def excess(self, mixture: Mixture, temperature_C: float) -> Excess:
        """Return ln γ of each species and the excess Gibbs energy."""
        terms = self._terms(mixture, temperature_C)
        m, strength = mixture.molality, mixture.ionic_strength
        if len(strength) == 1:  # numpy is several times quicker on numbers than on tiny arrays
            ln_gamma, gibbs = _excess(terms, m[:, 0], strength[0])
            return Excess(ln_gamma[:, None], np.array([gibbs]))
        return Excess(*_excess(terms, m, strength))

    def warnings(self, mixture: Mixture, temperature_C: float) -> list[str]:
        """Name each range that is left, and each parameter that is taken as zero."""
        terms = self._terms(mixture, temperature_C)
        reached = greatest(mixture.ionic_strength) if mixture.ionic_strength.size else 0.0
        return terms.warnings + [w for salt in terms.ranges for w in salt.warnings(reached)]

    def shares_meaning(self, parameter: Parameter, model: str) -> bool:
        """Tell whether it holds here. The two forms of the model share all that Eθ leaves alone."""
        if model == self.name:
            return True
        return model in ETHETA_BY_MODEL and not _depends_on_etheta(parameter)

    def _terms(self, mixture: Mixture, temperature_C: float) -> _Terms:
        return _lay_out(
            self.parameters, self.solvent, mixture.species, temperature_C, self._with_etheta
        )


class PitzerKim(Pitzer):
    """Pitzer's model without Eθ, for θ and ψ in the convention of Pitzer & Kim 1974."""

    name = "pitzer-no-etheta"
    _with_etheta = False

    def default_parameters(self) -> Parameters:
        """Return Pitzer's parameters, less those that were fitted with Eθ and so need it."""
        shipped = published("pitzer", self.solvent).values()
        return Parameters(p for p in shipped if not _depends_on_etheta(p))


ETHETA_BY_MODEL = {Pitzer.name: True, PitzerKim.name: False}
"""Whether each form of Pitzer's model has Eθ."""


def exponents(parameters: Parameters, salt: Salt, temperature_C: float) -> tuple[float, float]:
    """Return the salt's α1 and α2 in (kg/mol)^½: its own, or else the usual ones."""
    alpha1, alpha2 = (parameters.find(name, salt.formula) for name in ("alpha1", "alpha2"))
    usual_alpha1 = _ALPHA1_OF_HIGH_CHARGES if min(salt.z_cation, salt.z_anion) > 1 else ALPHA1
    return (
        alpha1.at(temperature_C) if alpha1 else usual_alpha1,
        alpha2.at(temperature_C) if alpha2 else ALPHA2,
    )


def _depends_on_etheta(parameter: Parameter) -> bool:
    """Tell whether it is a θ or a ψ of ions that have one sign but unequal charges."""
    charges = {CHARGES.get(ion, 0) for ion in parameter.species}
    return any(zi * zj > 0 for zi, zj in combinations(charges, 2))


@species_cache(maxsize=1024)  # a simulated cell warms up through hundreds of temperatures
def _lay_out(
    parameters: Parameters,
    solvent: Solvent,
    species: tuple[str, ...],
    temperature_C: float,
    with_etheta: bool,
) -> _Terms:
    n, aphi = len(species), solvent.aphi_at(temperature_C)
    z = {name: CHARGES.get(name, 0) for name in species}
    constant, C, T = np.zeros((n, n)), np.zeros((n, n)), np.zeros((n, n, n))
    by_alpha: dict[float, Array] = defaultdict(lambda: np.zeros((n, n)))
    by_charges: dict[tuple[int, ...], Array] = defaultdict(lambda: np.zeros((n, n)))
    unknown: list[str] = []
    ranges = []

    def value(name: str, *of: str, default: float | None = None) -> float:
        if parameter := parameters.find(name, *of):
            return parameter.at(temperature_C)
        if default is None:
            unknown.append(parameter_key(name, *of))
        return default or 0.0

    def put(array: Array, names: tuple[str, ...], number: float) -> None:
        for index in set(permutations(map(species.index, names))):
            array[index] += number

    for salt in pairs(species):
        name, ions = salt.formula, (salt.cation, salt.anion)
        if not (beta0 := parameters.find("beta0", name)):
            raise missing("pitzer", salt, solvent)
        ranges.append(Validity.of(salt, beta0, temperature_C))
        put(constant, ions, 2 * value("beta0", name))
        put(
            C,
            ions,
            value("Cphi", name, default=0) / (2 * math.sqrt(salt.z_cation * salt.z_anion)),
        )
        for order, alpha in enumerate(exponents(parameters, salt, temperature_C), 1):
            if beta := value(f"beta{order}", name, default=0):
                put(by_alpha[alpha], ions, 2 * beta)
    for pair in combinations(species, 2):
        zi, zj = z[pair[0]], z[pair[1]]
        if zi * zj > 0:
            put(constant, pair, 2 * value("theta", *pair))
            if zi != zj and with_etheta:
                put(by_charges[tuple(sorted((abs(zi), abs(zj))))], pair, 2)
            for other in (name for name in species if z[name] * zi < 0):
                put(T, (*pair, other), value("psi", *pair, other))
        elif zi * zj == 0:
            put(constant, pair, 2 * value("lambda", *pair))
    for neutral in (name for name in species if z[name] == 0):
        put(constant, (neutral, neutral), 2 * value("lambda", neutral, neutral, default=0))
        for salt in pairs(species):
            trio = (neutral, salt.cation, salt.anion)
            put(T, trio, value("zeta", *trio, default=0))
    warnings = [f"Not known, and taken as zero: {', '.join(unknown)}."] if unknown else []
    if not 0 <= temperature_C <= 50:
        warnings.append(f"{temperature_C:g} °C is outside the model's range, 0 to 50 °C.")
    return _Terms(
        aphi=aphi,
        shapes=[partial(_g, alpha) for alpha in by_alpha]
        + [partial(etheta, zi, zj, aphi) for zi, zj in by_charges],
        matrices=np.concatenate([constant, C, *by_alpha.values(), *by_charges.values(), *T / 2]),
        charges=np.array([(zi * zi / 2, abs(zi)) for zi in z.values()]),
        ranges=ranges,
        warnings=warnings,
    )


def _excess(terms: _Terms, m: Array, ionic_strength: Array) -> tuple[Array, Array]:
    """ln γ of each species, which is ∂G/∂m, and G."""
    n, k = len(m), 2 + len(terms.shapes)
    strength = ionic_strength + _NO_ZERO_STRENGTH
    root = np.sqrt(strength)
    products = terms.matrices.dot(m).reshape(k + n, *m.shape)
    forms = weighted_sum(products, m)  # mᵀQm for each matrix
    of_triplets = forms[k:]
    Z, log = terms.charges[:, 1].dot(m), np.log1p(B * root) * (2 / B)
    gibbs = (forms[0] + Z * forms[1]) / 2 + weighted_sum(of_triplets, m) / 3
    gibbs -= 2 * terms.aphi * strength * log
    by_strength = -2 * terms.aphi * (root / (1 + B * root) + log)
    factors = [Z]  # of C, and then of each shape's Q
    for row, shape in enumerate(terms.shapes, 2):
        h, slope = shape(root)
        factors.append(h)
        gibbs += h * forms[row] / 2
        by_strength += slope * forms[row] / (2 * strength)
    ln_gamma = products[0] + of_triplets
    ln_gamma += weighted_sum(products[1:k].swapaxes(0, 1), np.array(factors))
    ln_gamma += terms.charges.dot(np.array([by_strength, forms[1] / 2]))
    return ln_gamma, gibbs


def _g(alpha: float, root_I: Array) -> tuple[Array, Array]:
    """g(x) = 2[1 − (1 + x)e^−x]/x² at x = α√I, and I dg/dI."""
    x = alpha * root_I + _NO_ZERO_X
    decay = np.expm1(-x)
    g = -2 * (decay + x * (decay + 1)) / (x * x)
    return g, decay + 1 - g
