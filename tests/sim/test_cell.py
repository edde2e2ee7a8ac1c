import math
from dataclasses import replace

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


def test_the_fast_preset_leaves_under_a_hundredth_of_a_step_to_relax_within_a_minute():
    for seed in range(20):
        cell, clock = filled({"NaCl": 1.0}, seed, preset="fast", fast_tau_min=1e-3, **EXACT)
        cell.add(Liquid({"NaCl": 0.1}, 1.0), 100, refill=True)
        left = []
        for seconds in (2, 60, 3600):
            clock.advance(seconds)
            left.append(cell.potential_mV())
        assert 0 < left[0] - left[2] < 0.01 * 2 * 59.159
        assert left[1] - left[2] < (left[0] - left[2]) / math.e


def test_a_relaxation_that_is_given_overrides_the_preset_even_if_it_is_the_usual_one():
    given = CellSettings(preset="fast", slow_share=(0.02, 0.15))
    assert (given.slow_share, given.slow_tau_min) == ((0.02, 0.15), (0.5, 1.0))
    assert replace(CellSettings(), preset="fast") == CellSettings(preset="fast")
    assert replace(CellSettings(preset="fast"), preset="default") == CellSettings()


@pytest.mark.parametrize(("at_h", "over_h", "way"), [(20, 0, 0), (5, 0, 1), (5, 10, 0.5)])
def test_the_relaxation_changes_in_mid_run(at_h, over_h, way):
    later = {"later_slow_share": 0.2, "later_slow_tau_min": 10, "later_tail_share": 0.02}
    change = {"change_at_h": at_h, "change_over_h": over_h, "later_tail_tau_min": 20}
    cell, clock = filled({"NaCl": 1.0}, slow_share=0.1, slow_tau_min=5, **later, **change, **EXACT)
    cell.add(Liquid({"NaCl": 0.1}, 1.0), 100, refill=True)  # after 10 h
    clock.advance(600)
    left = (0.1 + 0.1 * way) * math.exp(-10 / (5 + 5 * way)) + 0.02 * way * math.exp(-0.5)
    assert cell.potential_mV() == pytest.approx(-2 * 59.159 * (1 - left), abs=2e-3)


@pytest.mark.parametrize(("over_h", "moved_mV"), [(0, 4), (2, 3), (8, 1)])
def test_a_drift_starts_in_mid_run(over_h, moved_mV):
    change = {"change_at_h": 6, "change_over_h": over_h, "later_drift_mV_per_h": 1}
    cell, _ = filled({"NaCl": 1.0}, **change, **EXACT)
    assert cell.potential_mV() == pytest.approx(moved_mV, abs=1e-3)


def test_the_noise_rises_in_mid_run():
    cell, _ = filled({"NaCl": 1.0}, later_noise_factor=3, **EXACT | {"noise_mV": 0.01})
    assert np.std([cell.potential_mV() for _ in range(1000)]) == pytest.approx(0.03, rel=0.1)
