"""Corrections, signs and conditions reach every result."""

import math
import sqlite3
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from cases import NUMBERS, block_of, rehearsed, table
from labemf import analysis, runs, thermo
from labemf.acquisition import Controls, carry_out, events
from outside import METHANOL, METHANOL_EXPECTED, needs_methanol
from published import DATA, rows
from rehearsing import CALIBRATION, SHORT, once, rehearsal, simulated, write


def theta_of(folder):
    return runs.analyse(folder).fits[0].fit.parameters["theta"]


def test_selectivity_corrects_theta_as_it_does_alpha(labemf, tmp_path):
    folder = rehearsed("interfering-nitrate")
    result = runs.analyse(folder)
    assert result.harned[0].alpha == pytest.approx(result.true_alpha(result.harned[0]), abs=0.002)
    assert theta_of(folder).value == pytest.approx(0.016, abs=0.002)
    block = runs.export(folder, "phreeqc", tmp_path / "block").read_text(encoding="utf-8")
    assert list(block_of(block, "-THETA").values()) == pytest.approx([0.016], abs=0.002)
    # Without this, the fit takes an uncorrected K for the error that it allows every K to have.
    exact = "--uncertainty", "selectivity=0", "--json"
    corrected, uncorrected = (
        labemf("fit", folder, *given, *exact).json["parameters"]["theta"]["value"]
        for given in ((), ("--selectivity", "NO3=0"))
    )
    assert uncorrected > corrected + 0.002  # nitrate passes for chloride, as with a larger θ


def test_E0_is_not_carried_from_series_to_series():
    jumped = theta_of(rehearsed("two-strengths", E0_jump_mV=1, E0_jump_at_h=2))
    assert jumped.value == pytest.approx(0.016, abs=0.002)


@pytest.mark.parametrize("share", [0.99, -0.99])
def test_the_transfer_energy_keeps_its_sign_and_has_an_uncertainty(share):
    result = runs.analyse(rehearsed("ethanol", share_of_nernst=share))
    assert [one.transfer_kJ_per_mol is None for one in result.fits] == [True, False] * 2
    assert result.fits[1].transfer_kJ_per_mol == pytest.approx(2.33, abs=0.02)
    assert 0.03 < result.fits[1].u_transfer_kJ_per_mol < 0.3


def test_a_permittivity_is_scaled_to_other_temperatures():
    result = runs.analyse(rehearsed("ethanol"))
    assert result.fits[-1].fit.model.solvent.aphi_at(45) == pytest.approx(0.507, abs=0.002)
    at_25C, at_45C = result.points[10], result.points[22]
    assert at_45C.reading.molality["NaCl"] == pytest.approx(1, abs=0.003)
    assert result.true_ln_gamma(at_45C) < result.true_ln_gamma(at_25C)
    for point in result.points:
        assert abs(point.ln_gamma - result.true_ln_gamma(point)) < 2 * point.u_ln_gamma


@needs_methanol
def test_a_table_of_many_solvents_gives_the_published_E0_and_transfer(labemf, tmp_path):
    read = rows(METHANOL)
    path = table(
        tmp_path,
        "all.csv",
        solvent=[f"{row['weight_percent']} % methanol" for row in read],
        **{name: [row[name] for row in read] for name in ("m_NaBr", "E_mV")},
    )
    fits = labemf("analyse", path, "--json").json["fits"]
    expected = rows(METHANOL_EXPECTED)
    for fit, row in zip(fits, expected, strict=True):
        assert fit["parameters"]["E0"]["value"] == pytest.approx(
            float(row["E0_refitted_mV"]), abs=0.05
        )
        aphi = thermo.Solvent.named(fit["solvent"]).aphi_at(25)
        assert aphi == pytest.approx(float(row["A_phi"]), rel=0.003)
    assert fits[-1]["transfer_kJ_per_mol"] == pytest.approx(18.25, abs=0.03)


def test_the_tabulated_ethanol_mixtures_are_near_uspenskayas_aphi():
    """Uspenskaya et al. 2011 began from the pure liquids, which puts theirs up to 6 % lower."""
    found = [thermo.Solvent("ethanol", w).aphi_at(25) for w in (0.0999, 0.1998, 0.3996)]
    assert found == pytest.approx([0.4300, 0.4770, 0.6047], rel=0.07)


def test_where_the_data_cannot_show_polarity_the_usual_one_is_taken(labemf):
    def fitted(*options):
        return labemf("fit", NUMBERS / "glycine.csv", "--free", "lambda", *options, "--json").json

    usual, swapped = fitted(), fitted("--fix", "slope=-25.693")
    assert usual["parameters"]["lambda"]["value"] == pytest.approx(-0.050, abs=5e-4)
    assert swapped["parameters"]["lambda"]["value"] == pytest.approx(0.047, abs=5e-4)
    assert "E is taken to rise with activity" in " ".join(usual["warnings"])
    assert "swapped" not in " ".join(usual["warnings"])


def test_swapped_leads_change_no_result():
    swapped = runs.readings(rehearsed("calcium", share_of_nernst=-0.99))
    right = [replace(r, E_mV=-r.E_mV, drift_mV_per_min=-r.drift_mV_per_min) for r in swapped]
    one, other = (analysis.analyse(readings) for readings in (swapped, right))
    assert one.harned[0].budget == pytest.approx(other.harned[0].budget)
    assert one.harned[0].alpha == pytest.approx(other.harned[0].alpha)
    theta, again = (result.fits[0].fit.parameters["theta"] for result in (one, other))
    assert (theta.value, theta.u) == pytest.approx((again.value, again.u))
    assert abs(theta.value - 0.07) < 2 * theta.u


def test_drift_goes_by_elapsed_time_across_a_stop(tmp_path):
    protocol, controls = write(tmp_path, points=4), Controls()
    with simulated(protocol, seed=1, drift_mV_per_h=0.03) as sim:
        bench = write(tmp_path, sim.serve_clock_and_operator(), "bench.toml")
        stop = once(events.Point, controls.stop, 8)
        runs.run(protocol, bench, tmp_path / "run", listeners=[stop], controls=controls)
        sim.sleep(14 * 3600)
        plain = runs.resume(tmp_path / "run")
    hours = float(plain.harned[0].checks[1].detail.partition(" in ")[2].split()[0])
    assert 15.5 < hours < 18
    corrected = runs.analyse(tmp_path / "run", correct_drift=True)
    assert corrected.harned[0].alpha == pytest.approx(0.0712, abs=0.002)
    assert plain.bench_time_s < 6 * 3600


def test_a_real_runs_stop_shows_in_its_utc_and_evaporation_follows(tmp_path):
    with rehearsal(tmp_path) as (run, _):
        carry_out(run)
    before = runs.analyse(tmp_path / "run")
    with sqlite3.connect(tmp_path / "run" / "journal.sqlite") as journal:
        records = journal.execute("SELECT id, kind, json_extract(data, '$.time_s') FROM records")
        points = 0
        for row, kind, time_s in records.fetchall():  # as if stopped for 14 h after the 5th point
            utc = datetime(2026, 1, 1) + timedelta(seconds=time_s, hours=14 * (points >= 5))
            journal.execute("UPDATE records SET utc = ? WHERE id = ?", [utc.isoformat(), row])
            points += kind == "Point"
    after = runs.analyse(tmp_path / "run")
    lost_h = [(r.elapsed_s - r.time_s) / 3600 for r in after.readings]
    assert lost_h == pytest.approx([0] * 5 + [14] * 4, abs=1e-3)
    sixth, seventh = (
        [run.points[n].budget["evaporation"] for run in (before, after)] for n in (5, 6)
    )
    assert sixth[1] - sixth[0] == pytest.approx(0.5 * 14 / 430, rel=0.1)  # in 430 g of water
    assert seventh[1] == pytest.approx(seventh[0])  # which is of a fresh filling


def test_the_protocols_evaporation_reaches_the_budget(tmp_path):
    def part(g_per_h):
        text = SHORT.replace("[cell]", f"[cell]\nevaporation_g_per_h = {g_per_h}")
        result = runs.rehearse(write(tmp_path, text), tmp_path / f"{g_per_h}")
        return result.points[5].budget["evaporation"]

    assert part(4) == pytest.approx(4 * part(1), rel=0.01)


def test_a_forced_point_that_is_then_excluded_is_just_excluded(tmp_path):
    with rehearsal(tmp_path, CALIBRATION) as (run, _):
        run.listeners.append(once(events.Sample, lambda: run.controls.order("accept now", 3), 40))
        carry_out(run)
    assert "fitted all the same" in " ".join(runs.analyse(tmp_path / "run").warnings)
    runs.exclude(tmp_path / "run", 1, "too early")
    warnings = " ".join(runs.analyse(tmp_path / "run").warnings)
    assert "Point 1 is excluded" in warnings and "fitted all the same" not in warnings


def test_a_check_with_nothing_to_check_is_not_made(tmp_path):
    with rehearsal(tmp_path, CALIBRATION, bath="manual") as (run, sim):
        assert {check.verdict for check in runs.analyse(tmp_path / "run").checks} == {"not made"}
        lose = sim.faults["monitor"].rates.update
        run.listeners.append(once(events.Point, lambda: lose(disconnect=1)))
        carry_out(run)
    result = runs.analyse(tmp_path / "run")
    assert [reading.temperature_measured for reading in result.readings] == [True, False, False]
    temperature = next(check for check in result.checks if check.name == "temperature")
    assert (temperature.verdict, temperature.detail) == (
        "not made",
        "It was not measured at 2 of 3 points.",
    )
    with sqlite3.connect(tmp_path / "run" / "journal.sqlite") as journal:  # as 0.1.0 wrote it
        journal.execute("UPDATE records SET data = json_remove(data, '$.temperature_measured')")
    assert runs.readings(tmp_path / "run") == result.readings


@pytest.mark.parametrize(
    ("molality", "bend_mV", "verdict"),
    [([0.1, 0.3, 1], 0, "passed"), ([0.1, 0.3, 1], -20, "failed"), ([1, 1.1, 1.2], 0, "not made")],
)
def test_three_points_can_fail_the_check_of_linearity(molality, bend_mV, verdict):
    ln_gamma = thermo.model().activities({"NaCl": molality}).ln_gamma["NaCl"]
    E_mV = 51.2 * (np.log(molality) + ln_gamma) + [0, 0, bend_mV]
    readings = [analysis.Reading({"NaCl": m}, E) for m, E in zip(molality, E_mV, strict=True)]
    assert analysis.analyse(readings).checks[1].verdict == verdict


def test_mixtures_in_another_solvent_do_not_take_waters_gamma_for_known(labemf, tmp_path):
    read = rows("NaBr-NaNO3_I1.csv")
    columns = {name: [row[name] for row in read] for name in read[0]}
    path = table(tmp_path, "t.csv", solvent=["20 % ethanol"] * len(read), **columns)
    result = labemf("harned", path, "--slope", 25.465, "--json").json
    assert result["alpha"] == pytest.approx(0.0900, abs=1e-4)
    assert (result["solvent"], result["alpha_second_salt"]) == ("20 % ethanol", None)
    assert result["points"][1]["u_ln_gamma"] > 0.02
    assert math.exp(result["points"][0]["ln_gamma"]) < 0.65  # it is 0.687 in water


def in_solvents(folder, share_header="weight_percent", share=40, sign=1):
    """NaBr in water and in 40 % methanol, with E0 = 100 and 160 mV."""
    m, E_mV = np.array([0.01, 0.03, 0.1, 0.3, 1, 2]), []
    for solvent, E0_mV, polarity in (("water", 100, 1), ("40 % methanol", 160, sign)):
        model = thermo.model().in_solvent(thermo.Solvent.named(solvent))
        ln_gamma = model.activities({"NaBr": m}).ln_gamma["NaBr"]
        E_mV += list(polarity * (E0_mV + 2 * 25.6926 * (np.log(m) + ln_gamma)))
    names = {"solvent": ["water"] * 6 + ["methanol"] * 6, share_header: [0] * 6 + [share] * 6}
    return table(folder, "t.csv", **names, m_NaBr=[*m, *m], E_mV=E_mV)


@pytest.mark.parametrize(
    ("header", "share", "sign"),
    [("weight_percent", 40, 1), ("mass_fraction", 0.4, 1), ("wt%", 40, -1), ("w", 0.4, -1)],
)
def test_a_share_in_its_own_column_and_leads_swapped_in_one_solvent(tmp_path, header, share, sign):
    path = in_solvents(tmp_path, header, share, sign)
    mixed = analysis.analyse(analysis.read_readings(path)).fits[1]
    assert str(mixed.solvent) == "40 % methanol"
    assert mixed.transfer_kJ_per_mol == pytest.approx(96.485 * 0.060, abs=0.0002)


def test_a_share_that_may_be_by_volume_is_refused(labemf, tmp_path):
    path = in_solvents(tmp_path, "vol %")
    assert "not plainly by mass" in labemf("analyse", path, status=2).stderr


def test_a_temperature_picks_from_a_run_and_values_say_which_they_are_for(labemf):
    folder = rehearsed("ethanol")
    labemf("export", folder, "--out", "points.csv")
    warm = runs.analyse(folder).fits[2].fit.parameters["beta0"].value
    for source in (folder, "points.csv"):
        found = labemf("fit", source, "--temperature", 45, "--json").json
        assert found["parameters"]["beta0"]["value"] == pytest.approx(warm)
        assert "25 and 45 °C" in labemf("analyse", source, "--temperature", 35, status=2).stderr
    readings = runs.readings(folder)
    one, other = analysis.fit(readings), analysis.fit(readings[12:] + readings[:12])
    assert one.parameters["beta0"].value == pytest.approx(other.parameters["beta0"].value)
    assert "These values are for 25 °C" in " ".join(other.warnings)


def test_calibrations_that_contradict_each_other_widen_alpha(tmp_path):
    m = np.array([0.01, 0.03, 0.1, 0.3, 1])
    ln_a = 2 * (np.log(m) + thermo.model().activities({"NaCl": m}).ln_gamma["NaCl"])
    low, high = (
        analysis.read_readings(table(tmp_path, f"{S}.csv", m_NaCl=m, E_mV=300 + S * ln_a))
        for S in (25.0, 25.69)
    )
    mixtures = analysis.read_readings(DATA / "NaCl-NaNO3_I1.csv")
    one, other = (analysis.analyse(r + mixtures).harned[0] for r in (low + high, high + low))
    assert abs(one.alpha - other.alpha) < 2 * min(one.u_alpha, other.u_alpha)
    assert "differ by 0.69 mV" in " ".join(one.warnings)
