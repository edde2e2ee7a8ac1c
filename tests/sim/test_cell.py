import math

import numpy as np
import pytest

from labemf_sim import Cell, CellSettings, Chemistry, Clock, Liquid

IDEAL = Chemistry(
    ("Na", "Cl"),
    {"Na": 1, "K": 1, "Cl": -1},
    {"NaCl": 58.443, "KCl": 74.551}.get,
    lambda m, *_: {"Na": m.get("NaCl", 0), "K": m.get("KCl", 0), "Cl": sum(m.values())},
)
QUIET = {"noise_mV": 0, "correlated_noise_mV": 0, "drift_mV_per_h": 0, "dosing_error": 0}
EXACT = QUIET | {"room_temperature_C": 25, "share_of_nernst": 1, "E0_mV": 0}


def filled(molality, seed=0, **settings):
    clock = Clock()
    cell = Cell(IDEAL, clock, CellSettings(**settings), seed)
    cell.add(Liquid(molality, 1.0), 100, refill=True)
    clock.advance(36000)
    return cell, clock


def test_the_slow_share_of_a_step_relaxes_with_its_time_constant():
    cell, clock = filled({"NaCl": 1.0}, slow_share=0.1, slow_tau_min=5, **EXACT)
    cell.add(Liquid({"NaCl": 0.1}, 1.0), 100, refill=True)
    assert cell.potential_mV() == pytest.approx(0, abs=1e-3)
    clock.advance(600)
    step_mV = -2 * 59.159  # a decade in both ions
    assert cell.potential_mV() == pytest.approx(step_mV * (1 - 0.1 * math.exp(-2)), abs=2e-3)


def test_an_interfering_ion_adds_to_the_activity():
    cell, _ = filled({"NaCl": 0.5, "KCl": 0.5}, selectivity={"K": 0.1}, **EXACT)
    assert cell.potential_mV() == pytest.approx(25.693 * math.log(0.55), abs=1e-3)


def test_the_default_cell_has_the_stated_noise_and_drift():
    cell, clock = filled({"NaCl": 1.0})
    readings = [(clock.advance(2), cell.potential_mV())[1] for _ in range(9000)]
    hours = np.arange(9000) / 1800
    line = np.polyfit(hours, readings, 1)
    assert abs(line[0]) == pytest.approx(0.01, rel=0.1)
    assert np.std(readings - np.polyval(line, hours)) == pytest.approx(
        math.hypot(0.01, 0.004), rel=0.05
    )


def test_the_cell_lags_behind_the_bath():
    cell, clock = filled({"NaCl": 1.0})
    cell.thermostat.aim_at(32)
    clock.advance(300)
    assert cell.thermostat.bath_C == pytest.approx(32 - 10 / math.e)
    assert 22 < cell.thermostat.cell_C < cell.thermostat.bath_C - 1
