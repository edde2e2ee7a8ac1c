"""When each reading of a series was taken, and in which filling. A table seldom says."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labemf.analysis.readings import Reading, molalities
from labemf.analysis.series import salts_in
from labemf.thermo import Array

_HOURS_PER_ROW = 1 / 3  # a point usually takes 15 to 30 min
_HOURS_BETWEEN_SOURCES = 24.0  # two tables or runs are seldom of the same day
_LEAP = 2.5  # times the usual step in composition, beyond which the cell must have been refilled
_ROWS_PER_TURN = 4  # a table whose composition turns back more often has been shuffled


@dataclass(frozen=True, eq=False)
class History:
    """The times and fillings of a series, as its source tells them or as they most likely were."""

    hours: Array
    """When each reading was taken."""
    fillings: np.ndarray
    """A number for each reading's filling."""

    @classmethod
    def of(cls, readings: Sequence[Reading]) -> "History":
        """Work out the history of a series from its readings.

        Without times, the rows are taken as evenly spaced. Without fillings, refills are told from
        leaps in the composition.
        """
        progress, seconds = _progress(readings), elapsed_s(readings)
        curves = np.array([reading.curve for reading in readings])
        if seconds is None:
            order = _likely_order(progress, curves)
            hours: Array = _HOURS_PER_ROW * np.argsort(order).astype(np.float64)
        else:
            order, hours = np.argsort(seconds, kind="stable"), seconds / 3600
        if all(reading.filling is not None for reading in readings):
            return cls(hours, np.array([reading.filling for reading in readings]))
        refills = curves[order][1:] != curves[order][:-1]
        if len(salts_in(molalities(readings))) > 1 and len(readings) > _ROWS_PER_TURN:
            refills |= _leaps(np.diff(progress[order]))
        return cls(hours, np.concatenate([[0], np.cumsum(refills)])[np.argsort(order)])

    @property
    def order(self) -> np.ndarray:
        """The rows, from the first that was read to the last."""
        return np.argsort(self.hours, kind="stable")


def elapsed_s(readings: Sequence[Reading]) -> Array | None:
    """Return when each reading was taken, stops included, or None unless all of them say."""
    seconds = [r.time_s if r.elapsed_s is None else r.elapsed_s for r in readings]
    return None if None in seconds else np.array(seconds, dtype=float)


def hours_apart(one: Reading, other: Reading) -> float:
    """Return the hours between two readings. Two sources are taken as a day apart."""
    if one.source != other.source:
        return _HOURS_BETWEEN_SOURCES
    seconds = elapsed_s([one, other])
    if seconds is None:
        return _HOURS_PER_ROW * abs(one.number - other.number)
    return float(np.ptp(seconds)) / 3600


def _progress(readings: Sequence[Reading]) -> Array:
    """What the additions change: the other solutes' share, or else the salt's own molality."""
    molality = molalities(readings)
    total = np.sum(list(molality.values()), axis=0)
    others = total - molality.get(readings[0].salt, 0)
    return np.asarray(others / total if others.any() else total)


def _likely_order(progress: Array, curves: np.ndarray) -> np.ndarray:
    """Return the rows in the order in which they were most likely read.

    That is the table's own if it shows half-curves. A sorted or shuffled table shows no order.
    """
    steps = np.diff(progress)
    turns = int((steps[:-1] * steps[1:] < 0).sum())
    turns_as_half_curves_do = 0 < turns <= len(progress) / _ROWS_PER_TURN
    names_its_half_curves = turns <= 1 and len(set(curves)) > 1
    if turns_as_half_curves_do or names_its_half_curves:
        return np.arange(len(progress))
    return np.lexsort([progress, curves])


def _leaps(steps: Array) -> np.ndarray:
    """Mark the steps that must be refills: additions go one way, by steps of a like size."""
    leaps: np.ndarray = np.abs(steps) > _LEAP * np.median(np.abs(steps))
    for turn in np.flatnonzero(steps[:-1] * steps[1:] < 0):
        if not leaps[turn : turn + 2].any():
            larger = turn + 1 if abs(steps[turn + 1]) > abs(steps[turn]) else turn
            leaps[larger] = True
    return leaps
