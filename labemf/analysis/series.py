"""Sorting readings into series, within each of which E0 is carried from reading to reading."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import groupby, pairwise
from typing import assert_never

import numpy as np

from labemf import thermo
from labemf.analysis.readings import Reading, molalities
from labemf.errors import InputError
from labemf.thermo import Array
from labemf.thermo.constants import SAME_TEMPERATURE_C
from labemf.thermo.species import NEUTRAL_FORMULAS

SAME_IONIC_STRENGTH = 0.02  # relative; printed molalities are rounded that coarsely
BETWEEN_STOCKS = 0.035  # relative: each of a run's two weighed stocks may be 1.5 % off
_ONE_STRENGTH_SPREAD = 2 * SAME_IONIC_STRENGTH  # between two that are rounded in opposite ways
LEAST_IN_TITRATION = 3  # readings: two for the line, and one to show its scatter


class Kind(StrEnum):
    """What a series can tell."""

    CALIBRATION = "calibration"
    """E0 and the slope, from γ± that is taken as known."""
    SINGLE_SALT = "single salt"
    """The salt's own γ±, from a slope that is taken as known."""
    TITRATION = "titration"
    """γ± in mixtures of one ionic strength, against the pure salt."""
    MIXTURES = "mixtures"
    """Parameters of mixing, from any other design."""
    SELECTIVITY = "selectivity"
    LOG = "log"


@dataclass(frozen=True, eq=False)
class Series:
    """Readings of one source, temperature and solvent, between which E0 is carried."""

    kind: Kind
    readings: list[Reading]

    @property
    def first(self) -> Reading:
        """The first reading, which has the source, temperature and solvent that all share."""
        return self.readings[0]

    @cached_property
    def used(self) -> list[Reading]:
        """The readings that enter a fit. Without the sensed salt's ions, E means nothing."""
        sensed = np.isfinite(thermo.ln_ion_product(self.first.salt, molalities(self.readings)))
        pairs = zip(self.readings, sensed, strict=True)
        return [r for r, ok in pairs if r.used and (ok or not r.has_potential)]

    @property
    def neutrals(self) -> dict[str, float]:
        """The neutral solutes that it begins with, by their molalities."""
        return _neutrals(self.first)

    @property
    def varies_a_neutral(self) -> bool:
        """Whether a neutral solute's molality changes within it."""
        return _varies_a_neutral(self.readings)

    @property
    def varies_only_a_neutral(self) -> bool:
        """Whether it does so at one ionic strength, which tells nothing of the salt alone."""
        return self.varies_a_neutral and has_one_ionic_strength(molalities(self.readings))

    def is_at(self, temperature_C: float) -> bool:
        """Whether it was measured at that temperature."""
        return abs(self.first.aim_C - temperature_C) <= SAME_TEMPERATURE_C


def split(readings: Sequence[Reading]) -> list[Series]:
    """Sort readings into series. Where a source does not number them, compositions decide."""
    alike: dict[Hashable, list[Reading]] = defaultdict(list)
    for r in readings:
        alike[r.source, r.salt, r.group, r.aim_C, str(r.solvent)].append(r)
    found = []
    for own in alike.values():
        parts = [own]
        if own[0].group is None:
            parts = [part for stretch in _stretches(own) for part in _by_ionic_strength(stretch)]
        found += [Series(_kind(part), part) for part in parts]
    return found


def at_temperature(readings: list[Reading], temperature_C: float | None) -> list[Reading]:
    """Keep one source's readings that aimed at that temperature, or all if none is given."""
    if temperature_C is None or not readings:
        return readings
    if chosen := [r for r in readings if abs(r.aim_C - temperature_C) <= SAME_TEMPERATURE_C]:
        return chosen
    known = " and ".join(f"{aim_C:g}" for aim_C in sorted({r.aim_C for r in readings}))
    raise InputError(
        f"{readings[0].source_file}: was measured at {known} °C, not at {temperature_C:g} °C. "
        "Give one of those, or leave the temperature out."
    )


def salts_in(molality: dict[str, Array]) -> list[str]:
    """Return the salts that are present at all, without the neutral solutes."""
    return [name for name, m in molality.items() if m.any() and name not in NEUTRAL_FORMULAS]


def _stretches(readings: list[Reading]) -> list[list[Reading]]:
    """Split where the kind of series or the neutral solute changes, or the half-curves restart."""
    stretches = [[readings[0]]]
    for before, reading in pairwise(readings):
        starts_over = reading.curve != before.curve and reading.curve == stretches[-1][0].curve
        changed = starts_over or _neutrals(reading).keys() != _neutrals(before).keys()
        is_told_apart = changed and reading.series not in ("table", "neutral")
        if reading.series != before.series or is_told_apart:
            stretches.append([])
        stretches[-1].append(reading)
    return stretches


def _neutrals(reading: Reading) -> dict[str, float]:
    return {name: m for name, m in reading.molality.items() if name in NEUTRAL_FORMULAS and m}


def _by_ionic_strength(readings: list[Reading]) -> list[list[Reading]]:
    """Split off each titration, and the pure salt between them. Other designs stay whole."""
    molality = molalities(readings)
    strength = thermo.ionic_strength(molality)
    others = [molality[salt] for salt in salts_in(molality) if salt != readings[0].salt]
    mixed = np.any(others, axis=0) if others else np.zeros(len(readings), bool)
    starts = [0]
    for row in range(1, len(readings)):
        if abs(strength[row] - strength[starts[-1]]) > _ONE_STRENGTH_SPREAD * strength[row]:
            starts.append(row)
    stretches = [slice(a, b) for a, b in zip(starts, [*starts[1:], len(readings)], strict=True)]

    def is_mixed_in(stretch: slice) -> bool:
        return bool(mixed[stretch].any()) or _varies_a_neutral(readings[stretch])

    parts: list[list[Reading]] = []
    for is_mixed, run in groupby(stretches, is_mixed_in):
        own = [readings[stretch] for stretch in run]
        if not is_mixed:
            parts.append([reading for stretch in own for reading in stretch])
        elif readings[0].series == "titration" or min(map(len, own)) >= LEAST_IN_TITRATION:
            parts += own
        else:
            return [readings]
    return parts


def _kind(readings: Sequence[Reading]) -> Kind:
    match name := readings[0].series:
        case "calibration" | "titration" | "selectivity" | "log":
            return Kind(name)
        case "solid":
            return Kind.SINGLE_SALT
        case "ratio" | "neutral":
            return Kind.MIXTURES
        case "table":
            return _kind_of_table(readings)
        case _:
            assert_never(name)


def _kind_of_table(readings: Sequence[Reading]) -> Kind:
    molality = molalities(readings)
    if _varies_a_neutral(readings):
        return Kind.MIXTURES
    salts = salts_in(molality)
    if len(salts) < 2:
        return Kind.SINGLE_SALT
    constant = has_one_ionic_strength(molality)
    is_titration = len(salts) == 2 and constant and readings[0].has_potential
    return Kind.TITRATION if is_titration else Kind.MIXTURES


def _varies_a_neutral(readings: Sequence[Reading]) -> bool:
    neutrals = [m for name, m in molalities(readings).items() if name in NEUTRAL_FORMULAS]
    return any(np.ptp(m) > SAME_IONIC_STRENGTH * m.max() for m in neutrals)


def has_one_ionic_strength(molality: dict[str, Array]) -> bool:
    """Tell whether the solutions' ionic strengths differ by no more than rounding explains."""
    strength = thermo.ionic_strength(molality)
    return bool(np.ptp(strength) <= _ONE_STRENGTH_SPREAD * strength.max())
