"""Least-squares fits of any model's parameters to potentials or to tabulated γ±."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from labemf.thermo.cell import ln_ion_product, nernst_slope_mV
from labemf.thermo.constants import Array
from labemf.thermo.errors import ThermoError
from labemf.thermo.estimates import Estimate, estimate
from labemf.thermo.mixture import Mixture, ionic_strength, pairs
from labemf.thermo.models.base import Model
from labemf.thermo.parameters import Parameter, parameter_key
from labemf.thermo.species import CHARGES, parse_salt

_POOR_RMS_MV = 1.0


@dataclass(frozen=True, eq=False)
class Dataset:
    """Potentials that share one E0, or else tabulated ln γ±, of one salt at one temperature."""

    name: str
    salt: str
    molality: Mapping[str, Array]
    E_mV: Array | None = None
    ln_gamma: Array | None = None
    temperature_C: float = 25.0
    slope_mV: float | None = None  # None: Nernst's
    u_E_mV: float = 0.0  # of a typical reading; it counts where the scatter is smaller


@dataclass(frozen=True, eq=False)
class Fit:
    """Residuals in ln γ± are given as the potential that they would make in an ideal cell."""

    model: Model
    parameters: dict[str, Estimate]
    fitted: list[Parameter]
    covariance: Array
    residuals_mV: list[Array]
    measured_ln_gamma: list[Array]
    rms_mV: float
    rms_ln_gamma: float
    n: int
    warnings: list[str]


def usual_parameters(model: Model, datasets: Sequence[Dataset]) -> list[str]:
    """The mixing parameters if there are mixtures, and else those of the salt itself."""
    mixed = any(len(pairs(Mixture.of(d.molality).species)) > 1 for d in datasets)
    return ["theta", "psi"] if mixed and "theta" in model.names else list(model.starts)


def fit(
    model: Model,
    datasets: Sequence[Dataset],
    free: Sequence[str] | None = None,
    E0_mV: float | None = None,
) -> Fit:
    """Unweighted. `free` has `slope`, names such as `beta0`, or keys such as `theta(Cl,NO3)`.

    Each set of potentials has its own E0, which is fitted unless `E0_mV` is given.
    """
    from scipy.optimize import least_squares

    free = usual_parameters(model, datasets) if free is None else free
    keys = _keys(model, datasets, [name for name in free if name not in ("E0", "slope")])
    temperature_C = datasets[0].temperature_C
    start = {label: _start(model, key, temperature_C) for label, key in keys.items()}
    cells = [d for d in datasets if d.E_mV is not None]
    ideal = {d: _ln_product(d) for d in cells}
    slopes = {d: _slope(d, ideal[d]) for d in cells}

    def own(name: str, d: Dataset) -> str:
        return name if len(cells) == 1 else f"{name}({d.name})"

    for d in cells:
        if E0_mV is None:
            start[own("E0", d)] = float(np.mean(np.asarray(d.E_mV) - slopes[d] * ideal[d]))
        if "slope" in free:
            start[own("slope", d)] = slopes[d]

    def evaluate(x: Array) -> tuple[Model, list[Array], list[Array], list[float]]:
        values = dict(zip(start, map(float, x), strict=True))
        trial = model.with_values(
            {key: values[label] for label, key in keys.items()}, temperature_C
        )
        measured, misses, scales = [], [], []
        for d in datasets:
            nu = parse_salt(d.salt).nu
            slope = values.get(
                own("slope", d), slopes.get(d, nernst_slope_mV(d.salt, d.temperature_C))
            )
            if d.E_mV is None:
                measured.append(np.asarray(d.ln_gamma))
            else:
                measured.append(
                    ((d.E_mV - values.get(own("E0", d), E0_mV or 0)) / slope - ideal[d]) / nu
                )
            known = trial.activities({d.salt: 0.0, **d.molality}, d.temperature_C).ln_gamma[d.salt]
            misses.append(nu * slope * (measured[-1] - known))
            scales.append(nu * slope)
        return trial, measured, misses, scales

    def residuals(x: Array) -> Array:
        with np.errstate(all="ignore"):  # a trial step may leave a model's domain
            return np.nan_to_num(np.concatenate(evaluate(x)[2]), nan=1e6, posinf=1e6, neginf=-1e6)

    x = np.array(list(start.values()))
    n, jacobian, warnings = len(residuals(x)), np.zeros((1, 0)), []
    if n <= len(x):
        raise ThermoError(f"{n} points cannot fix {len(x)} parameters. Free fewer, or add data.")
    if len(x):
        solution = least_squares(residuals, x, jac="3-point", x_scale="jac", max_nfev=200)
        x, jacobian = solution.x, np.asarray(solution.jac)
        warnings += [] if solution.success else ["The fit did not converge. Free fewer parameters."]
    best, measured, misses, scales = evaluate(x)
    rms_mV = math.sqrt(sum(float(miss @ miss) for miss in misses) / (n - len(x)))
    in_ln_gamma = np.concatenate([miss / scale for miss, scale in zip(misses, scales, strict=True)])
    rms_ln_gamma = math.sqrt(in_ln_gamma @ in_ln_gamma / (n - len(x)))
    estimates, covariance, doubts = estimate(
        dict(zip(start, x, strict=True)), jacobian, max(rms_mV, *(d.u_E_mV for d in datasets)), n
    )
    reached = max(float(np.max(ionic_strength(d.molality))) for d in datasets)
    source = f"fitted to {', '.join(d.name for d in datasets)}"
    fitted = [
        _as_fitted(best.parameters[key], reached, rms_ln_gamma, source) for key in keys.values()
    ]
    best = best.with_parameters(fitted)
    for d in datasets:
        warnings += best.activities({d.salt: 0.0, **d.molality}, d.temperature_C).warnings
    if rms_mV > _POOR_RMS_MV:
        warnings.append(f"The model misses the data by {rms_mV:.2g} mV (RMS). See the residuals.")
    if cells and "slope" not in free:
        warnings.append("The slope was held fixed, so the uncertainties leave its error out.")
    if any(slope < 0 for slope in slopes.values()):
        warnings.append("E falls with activity: the leads are swapped. The results allow for it.")
    warnings = list(dict.fromkeys(doubts + warnings))
    return Fit(
        best, estimates, fitted, covariance, misses, measured, rms_mV, rms_ln_gamma, n, warnings
    )


def pitzer_kim_line(result: Fit, dataset: Dataset, index: int = 0) -> tuple[Array, Array]:
    """Coordinates in which the mixtures lie on θ + ψx (Pitzer & Kim 1974, eq. 23)."""
    theta, psi = (_resolve(name, [dataset]) for name in ("theta", "psi"))
    if len(theta) != 1 or len(psi) != 1:
        raise ThermoError("Pitzer and Kim's plot needs two salts with a common ion.")
    neither, with_theta, with_psi = (
        result.model.with_values({theta[0]: a, psi[0]: b})
        .activities(dataset.molality, dataset.temperature_C)
        .ln_gamma[dataset.salt]
        for a, b in ((0, 0), (1, 0), (0, 1))
    )
    mixed = np.abs(with_theta - neither) > 1e-9
    per_theta = (with_theta - neither)[mixed]
    measured = result.measured_ln_gamma[index]
    return (with_psi - neither)[mixed] / per_theta, (measured - neither)[mixed] / per_theta


def _ln_product(dataset: Dataset) -> Array:
    ln_product = ln_ion_product(dataset.salt, dataset.molality)
    if not np.isfinite(ln_product).all():
        row = int(np.argmin(ln_product)) + 1
        raise ThermoError(f"{dataset.name}: reading {row} has no {dataset.salt}. Delete it.")
    return ln_product


def _slope(dataset: Dataset, ln_product: Array) -> float:
    size = abs(dataset.slope_mV or nernst_slope_mV(dataset.salt, dataset.temperature_C))
    return -size if (ln_product - ln_product.mean()) @ np.asarray(dataset.E_mV) < -1e-6 else size


def _keys(model: Model, datasets: Sequence[Dataset], names: Sequence[str]) -> dict[str, str]:
    """By the label that the result uses: the name as typed if that means just one parameter."""
    keys: dict[str, str] = {}
    for name in names:
        if name.partition("(")[0] not in model.names:
            known = ", ".join(("E0", "slope", *model.names))
            raise ThermoError(f"The {model.name} model has no {name!r}. Choose from: {known}.")
        meant = [Parameter.from_key(name, 0, "").key] if "(" in name else _resolve(name, datasets)
        if not meant:
            raise ThermoError(f"{name} has no effect in these solutions. Leave it out.")
        keys |= {name if len(meant) == 1 else key: key for key in meant}
    return keys


def _resolve(name: str, datasets: Sequence[Dataset]) -> list[str]:
    keys = []
    for dataset in datasets:
        species, salt = Mixture.of(dataset.molality).species, parse_salt(dataset.salt)
        z = {one: CHARGES.get(one, 0) for one in species}
        alike = [(i, j) for i, j in combinations(species, 2) if z[i] * z[j] > 0]
        neutrals = [one for one in species if not z[one]]
        groups: dict[str, Sequence[tuple[str, ...]]] = {
            "theta": alike,
            "psi": [(i, j, k) for i, j in alike for k in species if z[k] * z[i] < 0],
            # Only λ(cation) + λ(anion) can be measured, so the anion's is left as it is.
            "lambda": [(neutral, salt.cation) for neutral in neutrals],
            "zeta": [(neutral, salt.cation, salt.anion) for neutral in neutrals],
        }
        keys += [parameter_key(name, *group) for group in groups.get(name, [(dataset.salt,)])]
    return list(dict.fromkeys(keys))


def _start(model: Model, key: str, temperature_C: float) -> float:
    name, known = key.partition("(")[0], model.parameters.get(key)
    usual = {"alpha1": 2.0, "alpha2": 12.0, **model.starts}
    return known.at(temperature_C) if known else usual.get(name, 0.0)


def _as_fitted(parameter: Parameter, reached: float, rms: float, source: str) -> Parameter:
    species = parameter.key.partition("(")[2][:-1]
    if "," in species:
        return replace(parameter, source=source)
    highest = reached / parse_salt(species).ionic_strength_factor
    return replace(parameter, source=source, max_molality=highest, rms_ln_gamma=rms)
