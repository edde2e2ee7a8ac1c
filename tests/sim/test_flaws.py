"""Each flaw of the electrodes and the beaker, alone on an ideal cell, by its effect."""

import math

import numpy as np
import pytest

from labemf_sim import Cell, CellSettings, Chemistry, Clock, Liquid

NERNST_MV = 25.6926
SEEDS = range(400)
SAMPLING = 0.12  # relative: over three standard errors of an RMS from 400 draws
IDEAL = Chemistry(
    ("Na", "Cl"),
    {"Na": 1, "K": 1, "Cl": -1},
    {"NaCl": 58.443, "KCl": 74.551}.get,
    lambda m, *_: {"Na": m.get("NaCl", 0), "K": m.get("KCl", 0), "Cl": sum(m.values())},
    channels=(),
)
EXACT = {
    "noise_mV": 0,
    "correlated_noise_mV": 0,
    "drift_mV_per_h": 0,
    "dosing_error": 0,
    "room_temperature_C": 25,
    "share_of_nernst": 1,
    "E0_mV": 0,
    "detection_limit": 1e-12,
}


def rms(values):
    return math.sqrt(np.mean(np.square(values)))


class Beaker:
    def __init__(self, seed, **settings):
        self.clock = Clock()
        self.cell = Cell(IDEAL, self.clock, CellSettings(**EXACT | settings), seed)

    def pour(self, refill=True, hours=3, **molality):
        """100 g of water with these salts in 100 mL, and the potential some time later."""
        grams = 1000 + sum(m * IDEAL.molar_mass_g_per_mol(s) for s, m in molality.items())
        self.cell.add(Liquid(molality, grams / 1000), 100, refill=refill)
        return self.wait(hours)

    def wait(self, hours):
        self.clock.advance(3600 * hours)
        return self.cell.potential_mV()


def test_the_slope_changes_between_series_and_not_within_one():
    changes = []
    for seed in SEEDS:
        beaker = Beaker(seed, slope_change=0.005)
        first, again, second = (
            beaker.pour(NaCl=m) / (2 * NERNST_MV * math.log(m)) for m in (0.1, 0.1, 0.01)
        )
        assert again == pytest.approx(first, abs=1e-9)
        changes.append(second - first)
    assert rms(changes) == pytest.approx(0.005, rel=SAMPLING)


def test_each_filling_has_its_own_offset_which_additions_keep():
    offsets = []
    for seed in SEEDS:
        beaker = Beaker(seed, filling_offset_mV=0.15)
        offsets.append((beaker.pour(NaCl=1), beaker.pour(NaCl=1)))
        assert beaker.pour(refill=False, NaCl=1) == pytest.approx(offsets[-1][1], abs=1e-6)
    assert rms(offsets) == pytest.approx(0.15, rel=SAMPLING)
    assert rms(np.diff(offsets)) == pytest.approx(0.15 * math.sqrt(2), rel=SAMPLING)


def test_E0_walks_with_the_root_of_time_and_smoothly():
    moves, drifts = [], []
    for seed in SEEDS:
        beaker = Beaker(seed, E0_walk_mV_per_root_h=0.035)
        start, soon, later, last = beaker.pour(NaCl=1), *map(beaker.wait, (1 / 60, 4, 60))
        drifts.append(soon - start)
        moves.append((later - start, last - start))
    assert np.sqrt(np.mean(np.square(moves), axis=0)) == pytest.approx([0.07, 0.28], rel=SAMPLING)
    assert np.abs(drifts).max() < 0.005


def test_E0_follows_the_room_through_the_day():
    at_one_time = []
    for seed in SEEDS:
        beaker = Beaker(seed, room_cycle_mV=0.1)
        at_one_time.append(now := beaker.pour(NaCl=1))
        assert [beaker.wait(12), beaker.wait(12)] == pytest.approx([-now, now], abs=1e-6)
    assert rms(at_one_time) == pytest.approx(0.1, rel=SAMPLING)


def test_how_often_a_rough_cell_is_read_makes_no_difference():
    watched, left = Beaker(1, preset="rough"), Beaker(1, preset="rough")
    watched.pour(hours=0, NaCl=1)
    readings = [watched.wait(1 / 60) for _ in range(600)]
    assert readings[-1] == pytest.approx(left.pour(hours=10, NaCl=1), abs=1e-9)


@pytest.mark.parametrize("declared", [0, 0.01])
def test_an_undeclared_selectivity_adds_to_the_declared(declared):
    found = []
    for seed in SEEDS:
        beaker = Beaker(seed, undeclared_selectivity=0.001, selectivity={"K": declared})
        sensed = math.exp(beaker.pour(NaCl=0.01, KCl=0.99) / NERNST_MV)
        found.append((sensed - 0.01) / 0.99 - declared)
    assert min(found) > 0
    assert rms(found) == pytest.approx(0.001, rel=SAMPLING)


def test_some_of_the_old_solution_stays_at_a_refill():
    left_mL = []
    for seed in SEEDS:
        beaker = Beaker(seed, carry_over_mL=0.2)
        beaker.pour(KCl=1)
        beaker.pour(NaCl=1)
        molality = beaker.cell.molality
        assert sum(molality.values()) == pytest.approx(1)
        left_mL.append(100 * molality["KCl"] / molality["NaCl"])
    assert rms(left_mL) == pytest.approx(0.2, rel=SAMPLING)


def test_water_evaporates_by_the_clock_and_the_electrodes_see_it():
    rates = []
    for seed in SEEDS:
        beaker = Beaker(seed, evaporation_g_per_h=0.5)
        E_mV = beaker.pour(hours=5, NaCl=1)
        rates.append(rate := (100 - 100 / math.exp(E_mV / (2 * NERNST_MV))) / 5)
        beaker.pour(refill=False, hours=2, NaCl=1)
        assert beaker.cell.molality["NaCl"] == pytest.approx(200 / (200 - 7 * rate))
        beaker.pour(hours=1, NaCl=1)
        assert beaker.cell.molality["NaCl"] == pytest.approx(100 / (100 - rate))
    assert min(rates) > 0
    assert rms(rates) == pytest.approx(0.5, rel=SAMPLING)


def test_a_forgotten_cell_does_not_dry_out():
    beaker = Beaker(1, evaporation_g_per_h=5)
    assert beaker.pour(hours=24 * 60, NaCl=1) == pytest.approx(2 * NERNST_MV * math.log(1.25), 1e-4)


def slow_parts(seed, **settings):
    """For each of twelve steps, the ln of the slow share and of its time constant."""
    beaker, found = Beaker(seed, fast_tau_min=0.01, **settings), []
    before = beaker.pour(NaCl=1)
    for molality in (0.1, 1) * 6:
        early, late = beaker.pour(hours=1 / 60, NaCl=molality), beaker.wait(1 / 60)
        final = beaker.wait(10)
        decay = (late - final) / (early - final)
        found.append(((early - final) / decay / (before - final), -1 / math.log(decay)))
        before = final
    return np.log(found)


def test_a_steady_relaxation_belongs_to_the_electrodes_and_not_to_the_step():
    steady = np.array([slow_parts(seed, steady_relaxation=True) for seed in range(40)])
    within = np.sqrt(steady.var(axis=1, ddof=1).mean(axis=0))
    assert within == pytest.approx([0.15, 0.15], rel=SAMPLING)
    assert min(steady.mean(axis=1).std(axis=0)) > 0.3
    assert min(slow_parts(0).std(axis=0)) > 0.25
