"""The potential that the next solution should give, from the model and the readings so far.

E0, the slope and every error of the error model are taken as jointly normal. The readings so far
pin some of them down, and the prediction is what is left (kriging).
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from labemf import thermo
from labemf.analysis.composition_errors import composition_shifts
from labemf.analysis.error_model import of_E0, roughly_known
from labemf.analysis.history import History
from labemf.analysis.model_errors import model_effects
from labemf.analysis.readings import Reading, molalities, potentials_mV
from labemf.analysis.series import salts_in
from labemf.analysis.settings import Settings
from labemf.thermo import Array
from labemf.thermo.response import ln_interference

MOST_REMEMBERED = 30
"""Readings that a prediction rests on: a titration and its calibration."""

_USUAL_SHARE, _U_SHARE = 0.99, 0.012  # of Nernst's slope
_U_STEP = 0.003  # relative: electrodes are not perfectly linear, nor is any model exact
# One surprise that the operator vouches for is a jump of E0. More show a cell that the model
# describes badly.
_REPEATED_SURPRISE = 2
_U_STEP_AFTER_SURPRISE, _U_SURPRISE_MV = 0.1, 50.0
_FAR_LESS_LIKELY = 8.0  # in ln of the likelihood; that polarity is then ruled out
# Without a model, as in another salt: a share of the ideal step, which both ions or just one make.
_ROUGH_SHARE, _U_ROUGH_SHARE, _U_ROUGH_MV = 0.7, 0.12, 0.3
_FEWEST_TO_BEAR_OUT = 3  # readings; with fewer, E0 and the slope can hide a wrong one


@dataclass(frozen=True)
class Prediction:
    """The potential that a solution should give, and its standard uncertainty.

    There are two potentials until the readings have shown which way round the leads are.
    """

    potentials_mV: list[float]
    u_mV: float
    last_mV: float
    """The potential of the latest reading that it rests on."""
    unconfirmed: list[int]
    """The numbers of the readings that it rests on, if they are too few to check one another."""


def predict(
    earlier: Sequence[Reading], now: Reading, surprises: Collection[int] = ()
) -> Prediction | None:
    """Predict the potential of `now`, or return None if no earlier reading bears on it.

    The potential that `now` has is ignored. `surprises` has the numbers of readings that were not
    as predicted, and were kept all the same.
    """
    alike = [
        reading
        for reading in earlier[-MOST_REMEMBERED:]
        if reading.excluded is None
        and (reading.aim_C, str(reading.solvent)) == (now.aim_C, str(now.solvent))
    ]
    if not _is_sensed(now):
        return _roughly([reading for reading in alike if reading.group == now.group], now)
    if not (basis := [reading for reading in alike if _is_sensed(reading)]):
        return None
    try:
        ideal_mV, causes = _prior([*basis, now], surprises)
    except thermo.ThermoError:
        return _roughly(basis, now)
    # Only differences from the latest reading count, which leaves E0 out.
    E_mV, last_mV = potentials_mV(basis), basis[-1].E_mV
    steps_mV, causes = ideal_mV - ideal_mV[-2], causes - causes[-2]
    seen, unseen = causes[:-2], causes[-1]
    known = np.linalg.inv(seen @ seen.T)
    weights = known @ seen @ unseen
    u_mV = float(np.linalg.norm(unseen - weights @ seen))
    by_polarity = []
    for sign in (1, -1):
        off_mV = E_mV[:-1] - last_mV - sign * steps_mV[:-2]
        expected_mV = last_mV + sign * steps_mV[-1] + weights @ off_mV
        by_polarity.append((float(off_mV @ known @ off_mV / 2), float(expected_mV)))
    least = min(by_polarity)[0]
    if len(basis) > _FEWEST_TO_BEAR_OUT:  # a cell that has scattered more is allowed more
        u_mV *= max(1, math.sqrt(2 * least / (len(basis) - 1)))
    potentials = [E for misfit, E in by_polarity if misfit < least + _FAR_LESS_LIKELY]
    return Prediction(potentials, u_mV, last_mV, _unconfirmed(basis))


def _is_sensed(reading: Reading) -> bool:
    return bool(np.isfinite(thermo.ln_ion_product(reading.salt, reading.molality)))


def _unconfirmed(basis: Sequence[Reading]) -> list[int]:
    return [reading.number for reading in basis] if len(basis) < _FEWEST_TO_BEAR_OUT else []


def _prior(readings: Sequence[Reading], surprises: Collection[int]) -> tuple[Array, Array]:
    """Each potential less E0, and a column for what each independent cause may do to them."""
    now, molality = readings[-1], molalities(readings)
    salt, sizes, model = now.salt, now.setup.sizes, Settings().model_for([now])
    solution, nu = model.activities(molality, now.aim_C), thermo.parse_salt(salt).nu
    ln_activity = thermo.ln_ion_product(salt, molality) + nu * solution.ln_gamma[salt]
    if now.setup.selectivity:
        ln_activity += ln_interference(salt, solution, now.setup.selectivity)
    slope_mV = _USUAL_SHARE * thermo.nernst_slope_mV(salt, now.aim_C)
    ideal_mV = slope_mV * ln_activity
    groups = np.array([reading.group or 0 for reading in readings])
    shifts = composition_shifts(readings, salt, roughly_known(readings, salt)[1], sizes)
    columns = [
        _U_SHARE * ideal_mV,
        *(np.where(groups == group, sizes.slope_by_series * ideal_mV, 0) for group in set(groups)),
        *(slope_mV * shift for shift in shifts.values()),
        *(effect.mV for effect in of_E0(History.of(readings), sizes)),
        *(effect.mV for effect in model_effects(model, salt, molality, nu * slope_mV, sizes)),
        _of_steps(ideal_mV, np.array([reading.number in surprises for reading in readings])),
        np.diag([_own_mV(reading) for reading in readings]),
    ]
    return ideal_mV, np.column_stack(columns)


def _of_steps(ideal_mV: Array, surprises: np.ndarray) -> Array:
    """A column for each step's own error, which all later readings inherit."""
    share = _U_STEP_AFTER_SURPRISE if surprises.sum() >= _REPEATED_SURPRISE else _U_STEP
    steps_mV = np.abs(np.diff(ideal_mV, prepend=ideal_mV[0]))
    u_mV = share * steps_mV + np.where(surprises, _U_SURPRISE_MV, 0.0)
    return np.asarray(np.tri(len(u_mV)) * u_mV)


def _own_mV(reading: Reading) -> float:
    return max(reading.setup.sizes.reading_mV, reading.u_E_mV or 0)


def _roughly(basis: Sequence[Reading], now: Reading) -> Prediction | None:
    """Predict from the molalities alone, for a salt that the electrodes or the model lack."""
    if not basis:
        return None
    last, molality = basis[-1], molalities([basis[-1], now])
    salt = now.salt if _is_sensed(now) else next(iter(salts_in(molality)), now.salt)
    before, after = thermo.ln_ion_product(salt, molality)
    step_mV = (after - before) * thermo.nernst_slope_mV(salt, now.aim_C)
    if not math.isfinite(step_mV):
        return None
    u_mV = math.hypot(_U_ROUGH_SHARE * step_mV, _U_ROUGH_MV, _own_mV(last))
    potentials = [last.E_mV + sign * _ROUGH_SHARE * step_mV for sign in (1, -1)]
    return Prediction(potentials, u_mV, last.E_mV, _unconfirmed(basis))
