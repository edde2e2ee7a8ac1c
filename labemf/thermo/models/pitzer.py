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
from functools import lru_cache, partial
from itertools import combinations, permutations, product

import numpy as np

from labemf.thermo import water
from labemf.thermo.activities import Activities
from labemf.thermo.constants import Array
from labemf.thermo.errors import ThermoError
from labemf.thermo.mixture import Mixture, Molality
from labemf.thermo.models.etheta import etheta
from labemf.thermo.parameters import Parameters, parameter_key, published
from labemf.thermo.species import CHARGES, WATER_G_PER_MOL, Salt, parse_salt

B = 1.2  # (kg/mol)^½
_POOR_FIT = 0.015  # RMS in ln γ±, about 0.8 mV in a cell


@dataclass(frozen=True)
class _Terms:
    """The parameters of one set of species at one temperature, laid out for matrix products."""

    aphi: float
    shapes: Sequence[Callable[[Array], tuple[Array, Array]]]  # √I → h and I dh/dI
    matrices: Array  # stacked: the constant Q, C, the Q of each shape, then the rows of T
    warnings: list[str]


class Pitzer:
    def __init__(self, parameters: Parameters | None = None) -> None:
        self.parameters = published("pitzer") if parameters is None else parameters
        self._terms = lru_cache(maxsize=64)(self._lay_out)

    def activities(self, molality: Molality, temperature_C: float = 25.0) -> Activities:
        if not -20 <= temperature_C <= 100:
            raise ThermoError(f"{temperature_C:g} °C is out of reach. Give 0 to 50 °C.")
        mixture = Mixture.of(molality)
        terms = self._terms(mixture.species, temperature_C)
        m = mixture.molality
        ln_gamma, gibbs = _excess(terms, mixture.charges, m, mixture.ionic_strength)
        total = m.sum(axis=0)
        osmotic = 1 + ((m * ln_gamma).sum(axis=0) - gibbs) / np.maximum(total, 1e-100)
        species = dict(zip(mixture.species, map(mixture.shaped, ln_gamma), strict=True))
        if CHARGES.keys().isdisjoint(mixture.solutes):
            names = list(mixture.solutes)
        else:
            names = [salt.formula for salt in _pairs(mixture.species)]
            names += [name for name in mixture.species if name not in CHARGES]
        return Activities(
            ln_gamma={
                name: species[name] if name in species else _mean(name, species) for name in names
            },
            ln_gamma_species=species,
            molality_species=dict(zip(mixture.species, map(mixture.shaped, m), strict=True)),
            osmotic_coefficient=mixture.shaped(osmotic),
            water_activity=mixture.shaped(np.exp(-osmotic * total * WATER_G_PER_MOL / 1000)),
            ionic_strength=mixture.shaped(mixture.ionic_strength),
            warnings=terms.warnings + self._range_warnings(mixture, temperature_C),
        )

    def u_ln_gamma(self, salt: str) -> float | None:
        """How well the salt's parameters fit evaluated measurements (RMS), if that is known."""
        beta0 = self.parameters.find("beta0", salt)
        return beta0.rms_ln_gamma if beta0 else None

    def _range_warnings(self, mixture: Mixture, temperature_C: float) -> list[str]:
        reached = float(mixture.ionic_strength.max(initial=0))
        warnings = []
        if not 0 <= temperature_C <= 50:
            warnings.append(f"{temperature_C:g} °C is outside the model's range, 0 to 50 °C.")
        for salt in _pairs(mixture.species):
            beta0 = self.parameters[parameter_key("beta0", salt.formula)]
            limit = beta0.max_molality or math.inf
            if abs(temperature_C - 25) > 0.5:
                limit = min(limit, beta0.temperature_max_molality or math.inf)
                if not beta0.temperature_terms:
                    warnings.append(
                        f"The 25 °C parameters of {salt.formula} are used at {temperature_C:g} °C."
                    )
            if reached > 1.001 * limit * salt.ionic_strength_factor:
                warnings.append(
                    f"I = {reached:.3g} mol/kg is beyond the range of the parameters of "
                    f"{salt.formula} (up to {limit:g} mol/kg of that salt)."
                )
            if (beta0.rms_ln_gamma or 0) > _POOR_FIT:
                warnings.append(
                    f"The parameters of {salt.formula} miss evaluated measurements by "
                    f"{beta0.rms_ln_gamma:.3f} in ln γ± (RMS)."
                )
        return warnings

    def _lay_out(self, species: tuple[str, ...], temperature_C: float) -> _Terms:
        n, aphi = len(species), water.aphi(temperature_C)
        z = {name: CHARGES.get(name, 0) for name in species}
        constant, C, T = np.zeros((n, n)), np.zeros((n, n)), np.zeros((n, n, n))
        by_alpha: dict[float, Array] = defaultdict(lambda: np.zeros((n, n)))
        by_charges: dict[tuple[int, ...], Array] = defaultdict(lambda: np.zeros((n, n)))
        missing: list[str] = []

        def value(name: str, *of: str, default: float | None = None) -> float:
            if parameter := self.parameters.find(name, *of):
                return parameter.at(temperature_C)
            if default is None:
                missing.append(parameter_key(name, *of))
            return default or 0.0

        def put(array: Array, names: tuple[str, ...], number: float) -> None:
            for index in set(permutations(map(species.index, names))):
                array[index] += number

        for salt in _pairs(species):
            name, ions = salt.formula, (salt.cation, salt.anion)
            if not self.parameters.find("beta0", name):
                raise ThermoError(
                    f"The pitzer model has no parameters for {name}. Choose other salts."
                )
            put(constant, ions, 2 * value("beta0", name))
            put(
                C,
                ions,
                value("Cphi", name, default=0) / (2 * math.sqrt(salt.z_cation * salt.z_anion)),
            )
            alpha1 = 1.4 if min(salt.z_cation, salt.z_anion) > 1 else 2.0
            for order, alpha in ((1, alpha1), (2, 12.0)):
                if beta := value(f"beta{order}", name, default=0):
                    put(by_alpha[value(f"alpha{order}", name, default=alpha)], ions, 2 * beta)
        for pair in combinations(species, 2):
            zi, zj = z[pair[0]], z[pair[1]]
            if zi * zj > 0:
                put(constant, pair, 2 * value("theta", *pair))
                if zi != zj:
                    put(by_charges[tuple(sorted((abs(zi), abs(zj))))], pair, 2)
                for other in (name for name in species if z[name] * zi < 0):
                    put(T, (*pair, other), value("psi", *pair, other))
            elif zi * zj == 0:
                put(constant, pair, 2 * value("lambda", *pair))
        for neutral in (name for name in species if z[name] == 0):
            put(constant, (neutral, neutral), 2 * value("lambda", neutral, neutral, default=0))
            for salt in _pairs(species):
                trio = (neutral, salt.cation, salt.anion)
                put(T, trio, value("zeta", *trio, default=0))
        return _Terms(
            aphi=aphi,
            shapes=[partial(_g, alpha) for alpha in by_alpha]
            + [partial(etheta, zi, zj, aphi) for zi, zj in by_charges],
            matrices=np.concatenate([constant, C, *by_alpha.values(), *by_charges.values(), *T]),
            warnings=[f"Not known, and taken as zero: {', '.join(missing)}."] if missing else [],
        )


def _excess(terms: _Terms, z: Array, m: Array, ionic_strength: Array) -> tuple[Array, Array]:
    """ln γ of each species, which is ∂G/∂m, and G."""
    n, k = len(z), len(terms.shapes)
    strength = np.maximum(ionic_strength, 1e-200)
    root = np.sqrt(strength)
    products = (terms.matrices @ m).reshape(2 + k + n, n, -1)
    forms = np.einsum("kin,in->kn", products, m) / 2
    Z, log = np.abs(z) @ m, np.log1p(B * root) * (2 / B)
    ln_gamma = products[0] + Z * products[1] + forms[2 + k :]
    gibbs = forms[0] + Z * forms[1] + (forms[2 + k :] * m).sum(axis=0) / 3
    gibbs -= 2 * terms.aphi * strength * log
    by_strength = -2 * terms.aphi * (root / (1 + B * root) + log)
    for shape, linear, form in zip(terms.shapes, products[2:], forms[2:], strict=False):
        h, slope = shape(root)
        ln_gamma += h * linear
        gibbs += h * form
        by_strength += slope * form / strength
    ln_gamma += (z * z / 2)[:, None] * by_strength + np.abs(z)[:, None] * forms[1]
    return ln_gamma, gibbs


def _g(alpha: float, root_I: Array) -> tuple[Array, Array]:
    """g(x) = 2[1 − (1 + x)e^−x]/x² at x = α√I, and I dg/dI."""
    x = np.maximum(alpha * root_I, 1e-8)
    decay = np.expm1(-x)
    g = -2 * (decay + x * (decay + 1)) / (x * x)
    return g, decay + 1 - g


def _pairs(species: tuple[str, ...]) -> list[Salt]:
    return [
        Salt(cation, anion)
        for cation, anion in product(species, repeat=2)
        if CHARGES.get(cation, 0) > 0 > CHARGES.get(anion, 0)
    ]


def _mean(name: str, ln_gamma: dict[str, Array]) -> Array:
    salt = parse_salt(name)
    return (salt.nu_cation * ln_gamma[salt.cation] + salt.nu_anion * ln_gamma[salt.anion]) / salt.nu
