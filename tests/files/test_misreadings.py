"""Ordinary files in which a number could be taken for something that it is not."""

import math

import numpy as np
import pytest

from labemf.analysis.tables import read_readings

# NaCl at 25 °C from Hamer and Wu 1972, in a cell with E0 = 300 mV and Nernst's slope.
GAMMA = {0.01: 0.903, 0.05: 0.822, 0.1: 0.779, 0.5: 0.681, 1.0: 0.657}
E_MV = {m: 300 + 2 * 25.693 * math.log(m * gamma) for m, gamma in GAMMA.items()}


@pytest.fixture
def file(tmp_path):
    def write(header, rows, name="table.csv"):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (path := tmp_path / name).write_text("\n".join(lines) + "\n", "utf-8")
        return path

    return write


def relaxing(level_mV, count=120, seed=0):
    """A reading every ten seconds."""
    noise_mV = np.random.default_rng(seed).normal(0, 0.003, count)
    return (level_mV + 2 * np.exp(-np.arange(count) / 6) + noise_mV).round(3).tolist()


def log_with_entries(row_of_entry, after=()):
    steps = [(m, relaxing(E_mV, seed=n)) for n, (m, E_mV) in enumerate(E_MV.items())]
    rows = [
        (E_mV, m if row == row_of_entry else "")
        for m, readings in [*steps, *(("", relaxing(level)) for level in after)]
        for row, E_mV in enumerate(readings)
    ]
    return [(10 * n, *row) for n, row in enumerate(rows)]


@pytest.mark.parametrize(
    ("header", "cell", "options", "molality"),
    [
        ("NaCl", "4 M", (), 4.37),  # the CRC Handbook's density of 4 mol/L is 1.148 g/mL
        ("m_NaCl", "4000 mM", (), 4.37),
        ("mM NaCl", "4000", (), 4.37),
        ("c_NaCl", "4 mol/kg", (), 4),
        ("m_NaCl", "4", ("--read", "m_unit=mmol/kg"), 0.004),
        ("NaCl", "4", ("--read", "m_unit=mol/L"), 4.37),
    ],
)
def test_the_unit_of_an_amount(labemf, file, header, cell, options, molality):
    text = labemf("gamma", "--table", file(header, [[cell]]), *options).stdout
    assert float(text.splitlines()[2].split()[-1]) == pytest.approx(molality, rel=3e-3)


@pytest.mark.parametrize(
    ("header", "cells", "options", "cause"),
    [
        ("NaCl (mol/kg)", ["4 M"], (), "is not in mol/kg"),
        ("NaCl", ["4 M", "4 mol/kg"], (), "one unit"),
        ("NaCl", ["4 mM", "5"], (), "has no unit"),
        ("NaCl (mM)", ["4"], ("--read", "m_unit=mol/kg"), "its unit is mmol/L"),
    ],
)
def test_units_that_disagree(labemf, file, header, cells, options, cause):
    path = file(header, [[cell] for cell in cells])
    assert cause in labemf("gamma", "--table", path, *options, status=2).stderr


@pytest.mark.parametrize(("header", "cell"), [("T", "77 °F"), ("Temperature (F)", "77")])
def test_fahrenheit(labemf, file, header, cell):
    path = file(f"m_NaCl,E_mV,{header}", [(*row, cell) for row in E_MV.items()])
    assert [one.aim_C for one in read_readings(path)] == pytest.approx([25] * 5)


def test_a_unit_in_the_title(labemf, file):
    path = file("In mol/L\nNaCl,E_mV", E_MV.items())
    assert "m_unit=mol/L" in labemf("calibrate", path, "--json").json["warnings"][0]


@pytest.mark.parametrize(("header", "labels"), [("Channel", (1, 2)), ("Ion", ("Na", "Cl"))])
def test_rows_of_two_electrodes(labemf, file, header, labels):
    rows = [
        (10 * n, label, E_mV)
        for n, both in enumerate(zip(relaxing(150), relaxing(-50), strict=True))
        for label, E_mV in zip(labels, both, strict=True)
    ]
    path = file(f"time_s,{header},E_mV", rows)
    found = [labemf("settle", path, "--json", "--read", f"table={n}").json for n in (1, 2)]
    assert [one["E_mV"] for one in found] == pytest.approx([150, -50], abs=0.01)
    unlabelled = file("time_s,E_mV", [row[::2] for row in rows])
    assert "200 mV apart" in " ".join(labemf("settle", unlabelled, "--json").json["warnings"])


@pytest.mark.parametrize("row_of_entry", [0, 20, 60, 107, 119])
def test_a_composition_is_of_the_step_in_which_it_stands(labemf, file, row_of_entry):
    path = file("time_s,E_mV,m_NaCl", log_with_entries(row_of_entry))
    assert labemf("calibrate", path, "--json").json["E0_mV"] == pytest.approx(300, abs=0.3)


def test_a_soak_after_each_solution(labemf, file):
    rows = [
        (E_mV, "" if row else m)
        for m, level_mV in E_MV.items()
        for row, E_mV in enumerate(relaxing(level_mV, 90) + relaxing(20, 150))
    ]
    path = file("time_s,E_mV,m_NaCl", [(10 * n, *row) for n, row in enumerate(rows)])
    assert labemf("calibrate", path, "--json").json["E0_mV"] == pytest.approx(300, abs=0.3)


@pytest.mark.parametrize("row", [120, 230])
def test_an_exclusion_in_a_log_is_of_its_own_step_alone(file, row):
    rows = [(*own, "a bubble" if n == row else "") for n, own in enumerate(log_with_entries(0))]
    readings = read_readings(file("time_s,E_mV,m_NaCl,excluded", rows))
    assert [one.excluded for one in readings] == [None, "a bubble", None, None, None]


def test_a_step_does_not_take_the_gamma_of_the_one_before(labemf, file):
    rows = [(*own, GAMMA.get(own[2], "") if own[2] != 0.5 else "") for own in log_with_entries(0)]
    said = labemf("calibrate", file("time_s,E_mV,m_NaCl,gamma", rows), status=2).stderr
    assert "this step has no γ±. Give one for every step" in said


LISTED = ("--read", "m_NaCl=" + ",".join(map(str, E_MV)))


def log_with_notes(file, header, notes):
    """Its steps have 120 rows each, and no compositions. `notes` are by row."""
    rows = [(*own[:2], notes.get(n, "")) for n, own in enumerate(log_with_entries(0))]
    return file(f"time_s,E_mV,{header}", rows)


@pytest.mark.parametrize("rows", [[240], [300], range(238, 358), range(245, 365)])
def test_an_exclusion_goes_to_a_listed_step(labemf, file, rows):
    path = log_with_notes(file, "excluded", dict.fromkeys(rows, "a bubble"))
    points = labemf("calibrate", path, *LISTED, "--json").json["points"]
    assert [one["excluded"] for one in points] == [None, None, "a bubble", None, None]


def test_an_exclusion_that_goes_on_for_minutes_in_two_steps_is_of_both(labemf, file):
    path = log_with_notes(file, "excluded", dict.fromkeys(range(200, 350), "a bubble"))
    points = labemf("calibrate", path, *LISTED, "--json").json["points"]
    assert [bool(one["excluded"]) for one in points] == [False, True, True, False, False]


@pytest.mark.parametrize("row", [230, 239])
def test_an_exclusion_just_before_a_leap_could_be_of_either_step(labemf, file, row):
    path = log_with_notes(file, "excluded", {row: "a bubble"})
    said = labemf("calibrate", path, *LISTED, status=2).stderr
    assert f"line {row + 2}: " in said
    assert "of step 2 or of step 3" in said


@pytest.mark.parametrize("rows", [(0, 119, 239, 359, 479), (119, 239, 359, 479, 599)])
def test_a_gamma_for_each_listed_step_may_stand_at_its_start_or_its_end(labemf, file, rows):
    path = log_with_notes(file, "gamma", dict(zip(rows, GAMMA.values(), strict=True)))
    found = labemf("calibrate", path, *LISTED, "--json").json
    assert [one["gamma"] for one in found["points"]] == list(GAMMA.values())


def test_late_compositions_that_may_be_of_the_next_steps(labemf, file):
    path = file("time_s,E_mV,m_NaCl", log_with_entries(110, after=[20]))
    assert "of that step or of the next" in labemf("calibrate", path, status=2).stderr


@pytest.mark.parametrize("dead_mV", [0, 1999.9, -999, 87.654])
def test_a_dead_input_has_not_settled(labemf, file, dead_mV):
    readings = [*relaxing(150, 20), *[dead_mV] * 100]
    path = file("time_s,E_mV", [(10 * n, E_mV) for n, E_mV in enumerate(readings)])
    found = labemf("settle", path, "--json").json
    assert not found["settled"]
    assert "lines 22 to 121" in found["warnings"][-1]


def test_a_coarse_meter_is_not_dead(labemf, file):
    readings = [150.0] * 200 + [170.2, 174.0] + [174.1] * 200
    path = file("time_s,E_mV", [(10 * n, E_mV) for n, E_mV in enumerate(readings)])
    assert "dead" not in " ".join(labemf("settle", path, "--json").json["warnings"])


def test_labview_states_its_unit_among_its_settings(labemf, file):
    top = "LabVIEW Measurement,\nY_Unit_Label,mV,\nX0,0,\n***End_of_Header***,\nX_Value,Voltage"
    path = file(top, [(10 * n, E_mV) for n, E_mV in enumerate(relaxing(25))], "log.lvm")
    assert labemf("settle", path, "--json").json["E_mV"] == pytest.approx(25, abs=0.01)


def test_decimals_that_slipped_into_the_notes(labemf, file):
    path = file("m_NaCl,E (mV),note", [(1, 278, 43), (2, 314, 91), (3, 339, 17)])
    assert "may be the decimals" in labemf("calibrate", path, status=2).stderr


def test_an_interval_is_not_the_time(labemf, file):
    rows = [(10, f"09:{n // 6:02}:{n % 6}0", E_mV) for n, E_mV in enumerate(relaxing(150))]
    found = labemf("settle", file("Interval (s),Clock,E (mV)", rows), "--json").json
    assert (found["columns"]["time"], found["settled"]) == ("Clock", True)
    assert (
        "same in every row" in labemf("settle", file("Gate (s),At,E (mV)", rows), status=2).stderr
    )


def test_days_since_the_start(labemf, file):
    times = [f"{n // 24}d {n % 24:02}:00:00.00" for n in range(30)]
    path = file("Time,E (mV)", zip(times, relaxing(150, 30), strict=True))
    assert labemf("settle", path, "--json").json["steps"][-1]["end_s"] == 29 * 3600


def test_a_temperature_that_moves(labemf, file):
    rows = [(*row, 22 + row[0] % 1200 / 150) for row in log_with_entries(0)]
    path = file("time_s,E_mV,m_NaCl,T (°C)", rows)
    for command in ("settle", "calibrate"):
        assert "temperature" in " ".join(labemf(command, path, "--json").json["warnings"])
