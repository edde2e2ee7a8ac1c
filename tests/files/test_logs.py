"""From one long trace with steps in it to verdicts, and to points."""

import math

import numpy as np
import pytest

from labemf import runs
from labemf.acquisition import Journal
from labemf.equilibrium import judge_steps
from labemf.equilibrium.steps import find_steps
from outside import TRACES, needs_traces
from published import DATA
from rehearsing import CALIBRATION, write

STAIRCASE = DATA / "files" / "staircase.csv"
LEVELS_MV = [120.3, 174.1, 232.6, 285.9]


def staircase(path, change):
    """Its rows, each a list of time, potential and molality, as `change` leaves them."""
    rows = [line.split(",") for line in STAIRCASE.read_text(encoding="utf-8").split()]
    path.write_text("".join(",".join(change(n, row)) + "\n" for n, row in enumerate(rows)), "utf-8")
    return path


def test_each_step_has_its_verdict_and_the_first_stands_for_the_file(labemf):
    found = labemf("settle", STAIRCASE, "--json", "--plot").json
    steps = found["steps"]
    assert [step["start_s"] for step in steps] == [0, 900, 1800, 2700]
    assert [step["E_mV"] for step in steps] == pytest.approx(LEVELS_MV, abs=0.01)
    assert all(step["held"] and step["start_s"] < step["at_s"] < step["end_s"] for step in steps)
    assert (found["at_s"], found["E_mV"]) == (steps[0]["at_s"], steps[0]["E_mV"])


@needs_traces
@pytest.mark.parametrize(
    ("name", "held"),
    [("R75", [None] * 3), ("R117", [None, True, None]), ("R120", [None, None, False])],
)
def test_real_electrodes(labemf, name, held):
    found = labemf("settle", TRACES / "ise" / f"scise_{name}.csv", "--json").json
    assert [step["start_s"] for step in found["steps"]] == [0, 270, 2080]
    assert [step["held"] for step in found["steps"]] == held
    if name == "R120":
        assert found["steps"][2]["moved_mV"] == pytest.approx(-0.92, abs=0.03)
        assert "step 3 contradicts" in found["warnings"][0]


@needs_traces
@pytest.mark.parametrize("pattern", ["l*.csv", "gitt*.csv", "cell*.csv", "entropy_soc*0C.csv"])
def test_a_real_relaxation_is_one_step(pattern):
    for path in TRACES.glob(pattern):
        time_s, E_mV = np.loadtxt(path, delimiter=",", skiprows=1).T
        assert find_steps(time_s, E_mV) == [0], path.name


@pytest.mark.parametrize(
    ("interval_s", "noise_mV", "resolution_mV"), [(1, 0.05, 0.001), (30, 0.01, 0.1)]
)
@pytest.mark.parametrize("tau_s", [5, 60, 200])
def test_small_slow_steps_are_found_and_spikes_are_not(interval_s, noise_mV, resolution_mV, tau_s):
    time_s = np.arange(0.0, 6000, interval_s)
    E_mV = np.random.default_rng(tau_s).normal(100, noise_mV, len(time_s))
    for start_s, size_mV in ((1500, -2), (3000, 40), (4500, 3)):
        E_mV -= size_mV * np.expm1(-np.maximum(time_s - start_s, 0) / tau_s)
    E_mV[(time_s >= 2400) & (time_s < 2430)] += 5
    starts = find_steps(time_s, (E_mV / resolution_mV).round() * resolution_mV)
    assert time_s[starts] == pytest.approx([0, 1500, 3000, 4500], abs=interval_s + tau_s / 4)


def test_a_late_move_is_seen_though_the_limit_would_allow_it_over_the_hours():
    time_s = np.arange(0.0, 20_000, 10)
    E_mV = np.random.default_rng(0).normal(100, 0.004, len(time_s))
    assert judge_steps(time_s, E_mV)[0].held is True
    (step,) = judge_steps(time_s, E_mV + np.clip((time_s - 15_000) / 600, 0, 1))
    assert (step.held, step.moved_mV) == (False, pytest.approx(1, abs=0.02))


@pytest.mark.parametrize(
    ("change", "read"),
    [
        (lambda n, row: row, []),
        (lambda n, row: [*row[:2], row[2] if n % 60 == 1 or not n else ""], []),
        (
            lambda n, row: [
                *row[:2],
                (n and str([0.01, 0.03, 0.1, 0.3][min(3, (n + 25) // 60)])) or row[2],
            ],
            [],
        ),
        (lambda n, row: row[:2], ["m_NaCl=0.01,0.03,0.1,0.3"]),
        (lambda n, row: row[:2], ["m_NaCl=0,01 0,03 0,1 0,3"]),
    ],
    ids=["in every row", "in the first row", "typed early", "as a list", "with decimal commas"],
)
def test_a_log_gives_one_point_for_each_step(labemf, tmp_path, change, read):
    path = staircase(tmp_path / "log.csv", change)
    options = [word for one in read for word in ("--read", one)]
    for command in ("calibrate", "analyse"):
        found = labemf(command, path, *options, "--json").json
        assert [p["E_mV"] for p in found["points"]] == pytest.approx(LEVELS_MV, abs=0.01)
        assert [p["molality"]["NaCl"] for p in found["points"]] == [0.01, 0.03, 0.1, 0.3]
        assert any("each of 4 steps" in warning for warning in found["warnings"])


def test_a_list_must_match_the_steps_and_may_leave_one_out(labemf, tmp_path):
    path = staircase(tmp_path / "log.csv", lambda _, row: row[:2])
    assert "4 steps, from 0.0, 15.0, 30.0, 45.0 min" in labemf("calibrate", path, status=2).stderr
    assert "lists 3" in labemf("calibrate", path, "--read", "m_NaCl=1,2,3", status=2).stderr
    found = labemf("calibrate", path, "--read", "m_NaCl=0.01,-,0.1,0.3", "--json").json
    assert [p["E_mV"] for p in found["points"]] == pytest.approx([120.3, 232.6, 285.9], abs=0.01)


def test_a_step_that_drifts_is_marked_and_not_fitted(labemf, tmp_path):
    def drifting(n, row):
        return [row[0], f"{float(row[1]) + 0.02 * (n - 60):.3f}", row[2]] if 60 < n <= 120 else row

    found = labemf("calibrate", staircase(tmp_path / "log.csv", drifting), "--json").json
    assert [p["settled"] for p in found["points"]] == [True, False, True, True]
    assert found["n"] == 3
    assert any("step 2: not settled" in warning for warning in found["warnings"])


def test_a_logged_titration_gives_the_thesis_coefficient(labemf, tmp_path):
    strengths, others, levels = np.loadtxt(DATA / "NaBr-NaNO3_I1.csv", delimiter=",", skiprows=1).T
    noise = np.random.default_rng(1).normal(0, 0.003, 60 * len(levels))
    rows = [
        f"{15 * n},{levels[n // 60] + 0.5 * math.exp(-(n % 60) / 3) + noise[n]:.3f}"
        for n in range(len(noise))
    ]
    (tmp_path / "log.csv").write_text("\n".join(["time_s,E_mV", *rows]), encoding="utf-8")
    lists = [
        f"I_{salt}={','.join(map(str, own))}"
        for salt, own in (("NaBr", strengths), ("NaNO3", others))
    ]
    own = [f"{row},{strengths[n // 60]},{others[n // 60]}" for n, row in enumerate(rows)]
    (tmp_path / "own.csv").write_text("\n".join(["time_s,E_mV,I_NaBr,I_NaNO3", *own]), "utf-8")
    assert labemf("harned", "own.csv", "--slope", 25.465, "--json").json["alpha"] == pytest.approx(
        0.09, abs=3e-4
    )
    options = "--read", lists[0], "--read", lists[1], "--fix", "slope=25.465", "--json"
    assert labemf("fit", "log.csv", *options).json["n"] == len(levels)


@pytest.mark.parametrize("preset", [None, "fast", "rough"])
def test_a_runs_samples_give_its_calibration(labemf, tmp_path, preset):
    protocol = write(tmp_path, CALIBRATION, molality=[0.1, 0.2, 0.4, 0.7, 1.0], interval_s=4)
    simulation = runs.Simulation(preset=preset) if preset else runs.Simulation()
    run = runs.rehearse(protocol, tmp_path / "run", simulation)
    with Journal.open(run.folder) as journal:
        rows = [f"{sample.time_s},{sample.E_mV}" for sample in journal.samples()]
    (tmp_path / "log.csv").write_text("\n".join(["time_s,E_mV", *rows, ""]), encoding="utf-8")
    listed = ",".join(str(reading.molality["NaCl"]) for reading in run.readings)
    found = labemf("calibrate", "log.csv", "--read", f"m_NaCl={listed}", "--json").json
    (own,) = run.calibrations
    assert found["n"] == 5
    assert found["slope_mV"] == pytest.approx(own.slope_mV, abs=own.u_slope_mV)
    assert found["E0_mV"] == pytest.approx(own.E0_mV, abs=own.u_E0_mV)
