"""Least-squares fits of any model's parameters to potentials or to tabulated γ±."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from labemf.thermo.cell_equations import CellEquations
from labemf.thermo.constants import Array
from labemf.thermo.datasets import Dataset, keys_of, models_for, usual_parameters
from labemf.thermo.errors import ThermoError
from labemf.thermo.estimates import Estimate, Inverse, estimates
from labemf.thermo.fit_conditions import Conditions
from labemf.thermo.mixture import Mixture, ionic_strength
from labemf.thermo.models.base import Model
from labemf.thermo.parameters import Parameter
from labemf.thermo.reading_errors import ReadingErrors
from labemf.thermo.solvents import Solvent
from labemf.thermo.species import parse_salt

_POOR_RMS_MV = 1.0  # a good cell scatters by a tenth of this, so the model or a reading is at fault
_MOST_EVALUATIONS = 200  # a fit that needs more has parameters that the data cannot separate
_NO_EFFECT = 1e-9  # in ln γ±; all that rounding leaves of θ's effect on a pure salt


@dataclass(frozen=True, eq=False)
class Linearised:
    """A fit near its solution. Rows are the readings of all its datasets, in order."""

    design: Array
    """The derivative of each potential (row, in mV) by each parameter (column)."""
    response: Array
    """The derivative of each parameter (row) by each potential (column, in mV)."""
    misses_mV: Array
    """Each reading less the fitted equation, in mV, with nothing else taken off."""
    per_ln_gamma_mV: Array
    """For each reading, the mV that a unit of ln γ± makes: ν times the slope."""


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of a least-squares fit.

    Where ln γ± was tabulated, residuals are the potentials that they would make in an ideal cell.
    """

    model: Model
    """The model with the fitted values."""
    parameters: dict[str, Estimate]
    """By label, the model's free parameters, and then each free E0 and slope in mV."""
    fitted: list[Parameter]
    """The model's parameters that the data determine, with their conditions and covariance."""
    covariance: Array
    """The covariance matrix of `parameters`, in their order and their units."""
    residuals_mV: list[Array]
    """For each dataset, each reading less the fit, in mV.

    In a weighted fit, each series has the slope that its readings favour.
    """
    measured_ln_gamma: list[Array]
    """For each dataset, the ln γ± that each reading gives with the fit's E0 and slope."""
    rms_mV: float
    """The RMS residual in mV, taken over `n` less the number of unknowns."""
    rms_ln_gamma: float
    """The same RMS residual, in ln γ±."""
    n: int
    """The number of readings that were fitted."""
    warnings: list[str]
    """A sentence for each reason to doubt the fit."""
    linearised: Linearised | None = None
    """The fit's derivatives at its solution, through which errors are carried."""


def fit(
    model: Model,
    datasets: Sequence[Dataset],
    free: Sequence[str] | None = None,
    E0_mV: float | None = None,
    *,
    errors: ReadingErrors | None = None,
    weighted: bool = False,
) -> Fit:
    """The bare fitter. `labemf.analysis.fit` chooses its arguments for a real cell.

    `free` has `slope`, names such as `beta0`, or keys such as `theta(Cl,NO3)`. Each series has
    its own E0, which is fitted unless `E0_mV` is given. The `errors` are carried through to the
    parameters; if `weighted`, they also weigh the readings (generalised least squares). Without
    them the readings are taken as independent, and the uncertainties come from their scatter.
    """
    datasets = _with_solvents(datasets, model.solvent)
    model = _in_their_solvent(model, datasets)
    free = usual_parameters(model, datasets) if free is None else free
    equations = CellEquations(model, datasets, free, E0_mV)
    n, unknowns = len(equations.E_mV), len(equations.start)
    if n <= unknowns:
        raise ThermoError(f"{n} points cannot fix {unknowns} parameters. Free fewer, or add data.")
    weights = errors if errors and weighted else ReadingErrors(np.ones(n))
    x, warnings = _solve(equations, weights.whitened)
    design, misses_mV = equations.design(x), equations.misses_mV(x)
    plain = Inverse.of(design)
    inverse = Inverse.of(weights.whitened(design)) if weighted else plain
    response = inverse.matrix @ weights.weighted(design).T
    residuals_mV = misses_mV - weights.likeliest_mV(misses_mV, "slope")
    per_ln_gamma_mV = equations.nu * equations.slope_mV(x)
    off_ln_gamma = residuals_mV / per_ln_gamma_mV
    rms_mV = math.sqrt(residuals_mV @ residuals_mV / (n - unknowns))
    rms_ln_gamma = math.sqrt(off_ln_gamma @ off_ln_gamma / (n - unknowns))
    if errors is None:  # the scatter stands in for them, unless the readings state more
        errors = ReadingErrors(np.full(n, max(rms_mV, *(d.u_E_mV for d in datasets))))
        if equations.holds_a_slope:
            warnings.append("The slope was held fixed, so the uncertainties leave its error out.")
    covariance, blind = errors.covariance(response), plain.blind | inverse.blind
    fitted = _as_fitted(equations, x, covariance, blind, rms_ln_gamma)
    best = equations.trial(x).with_parameters(fitted)
    # Without their conditions, the new parameters raise no warnings about the data they came from.
    within_its_conditions = best.with_parameters(
        replace(one, conditions=None, source="") for one in fitted
    )
    warnings += equations.model_warnings(within_its_conditions) + equations.warnings
    if rms_mV > _POOR_RMS_MV:
        warnings.append(f"The model misses the data by {rms_mV:.2g} mV (RMS). See the residuals.")
    doubts = replace(plain, blind=blind).doubts(list(equations.start), len(equations.keys))
    values = dict(zip(equations.start, x.tolist(), strict=True))
    return Fit(
        model=best,
        parameters=estimates(values, covariance, blind, n),
        fitted=fitted,
        covariance=covariance,
        residuals_mV=equations.split(residuals_mV),
        measured_ln_gamma=equations.split(equations.ln_gamma(x) + off_ln_gamma),
        rms_mV=rms_mV,
        rms_ln_gamma=rms_ln_gamma,
        n=n,
        warnings=list(dict.fromkeys(doubts + warnings)),
        linearised=Linearised(design, response, misses_mV, per_ln_gamma_mV),
    )


def pitzer_kim_line(result: Fit, dataset: Dataset, index: int = 0) -> tuple[Array, Array]:
    """Return x in mol/kg and y in kg/mol, in which the mixtures lie on y = θ + ψx.

    This is eq. 23 of Pitzer & Kim 1974. `index` is the dataset's place in the fit. It must hold two
    salts with a common ion, and its points of the pure salt are left out.
    """
    theta, psi = (keys_of(name, [dataset]) for name in ("theta", "psi"))
    if len(theta) != 1 or len(psi) != 1:
        raise ThermoError("Pitzer and Kim's plot needs two salts with a common ion.")
    neither, with_theta, with_psi = (
        result.model.with_values({theta[0]: a, psi[0]: b})
        .activities(dataset.molality, dataset.temperature_C)
        .ln_gamma[dataset.salt]
        for a, b in ((0, 0), (1, 0), (0, 1))
    )
    mixed = np.abs(with_theta - neither) > _NO_EFFECT
    per_theta = (with_theta - neither)[mixed]
    measured = result.measured_ln_gamma[index]
    return (with_psi - neither)[mixed] / per_theta, (measured - neither)[mixed] / per_theta


def _with_solvents(datasets: Sequence[Dataset], usual: Solvent) -> Sequence[Dataset]:
    """Beside another composition, a dataset that names none cannot go by the model's."""
    if all(str(dataset.solvent or usual) == str(usual) for dataset in datasets):
        return datasets
    return [replace(dataset, solvent=dataset.solvent or usual) for dataset in datasets]


def _in_their_solvent(model: Model, datasets: Sequence[Dataset]) -> Model:
    """A model that is already in a solvent of their composition keeps its properties.

    One that spans several compositions is put into that with the most co-solvent.
    """
    solvents = {str(d.solvent or model.solvent): d.solvent or model.solvent for d in datasets}
    co_solvents = sorted({one.alcohol or "" for one in solvents.values() if one.mass_fraction})
    if model.spans_solvents and len(co_solvents) > 1:
        raise ThermoError(
            f"One fit cannot hold for both {co_solvents[0]} and {co_solvents[1]}. "
            "Fit each co-solvent by itself, with water."
        )
    if model.spans_solvents and len(solvents) > 1:
        return model.in_solvent(max(solvents.values(), key=lambda one: one.mass_fraction))
    if len(solvents) > 1:
        first, second, *_ = solvents
        raise ThermoError(f"One fit cannot hold for both {first} and {second}. Fit each by itself.")
    ((name, solvent),) = solvents.items()
    return model if name == str(model.solvent) else model.in_solvent(solvent)


def _solve(equations: CellEquations, whitened: Callable[[Array], Array]) -> tuple[Array, list[str]]:
    from scipy.optimize import least_squares

    def misses(x: Array) -> Array:
        return whitened(equations.misses_mV(x))

    def jacobian(x: Array) -> Array:
        return -whitened(equations.design(x))

    start = np.array(list(equations.start.values()))
    if not len(start):
        return start, []
    solution = least_squares(misses, start, jacobian, x_scale="jac", max_nfev=_MOST_EVALUATIONS)
    if not solution.success:
        return solution.x, ["The fit did not converge. Free fewer parameters."]
    return solution.x, []


def _as_fitted(
    equations: CellEquations, x: Array, covariance: Array, blind: np.ndarray, rms_ln_gamma: float
) -> list[Parameter]:
    """The model's parameters that the data determine, with all that a later user must know."""
    model, datasets = equations.trial(x), equations.datasets
    places = {key: i for i, key in enumerate(equations.keys.values()) if not blind[i]}
    fitted = []
    for key, i in places.items():
        own = [
            d for d in datasets if model.parameters[key].bears_on(Mixture.of(d.molality).species)
        ]
        conditions = _conditions(model, own or datasets, any(d.simulated for d in datasets))
        parameter = replace(
            model.parameters[key],
            source=f"fitted to {', '.join(d.name for d in datasets)}",
            conditions=conditions,
            covariance=tuple((other, float(covariance[i, j])) for other, j in places.items()),
        )
        if len(parameter.species) == 1:  # that of a single salt carries the salt's range
            salt = parse_salt(parameter.species[0])
            highest = conditions.ionic_strength[1] / salt.ionic_strength_factor
            parameter = replace(parameter, max_molality=highest, rms_ln_gamma=rms_ln_gamma)
        fitted.append(parameter)
    return fitted


def _conditions(model: Model, datasets: Sequence[Dataset], simulated: bool) -> Conditions:
    """Return the conditions of the datasets that a parameter bears on."""
    strengths = np.concatenate([np.atleast_1d(ionic_strength(d.molality)) for d in datasets])
    temperatures = [dataset.temperature_C for dataset in datasets]
    solvents = [own.solvent for own in models_for(model, datasets)]
    fractions = [solvent.mass_fraction for solvent in solvents]
    given = {
        (one.mass_fraction, one.given_at_C, one.aphi_at(one.given_at_C))
        for one in solvents
        if one.has_properties and len(set(solvents)) > 1
    }
    return Conditions(
        model=model.name,
        solvent=max(solvents, key=lambda solvent: solvent.mass_fraction),
        temperature_C=(min(temperatures), max(temperatures)),
        ionic_strength=(float(strengths.min()), float(strengths.max())),
        simulated=simulated,
        mass_fraction=(min(fractions), max(fractions)) if np.ptp(fractions) else None,
        aphi_given=tuple(sorted(given)),
    )
