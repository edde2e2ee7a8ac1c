"""No number depends on the way that it came: a run, its exports, the library, or a script."""

import shutil
import sqlite3

import pytest

from cases import NUMBERS, copy_of, rehearsed, table
from labemf import analysis, runs, thermo
from labemf.library import Library
from published import DATA
from rehearsing import SHORT, write

SYSTEMS = {
    "two-strengths": ["NaCl", "NaNO3"],
    "interfering-nitrate": ["NaCl", "NaNO3"],
    "neutral": ["NaCl", "MgCl2", "glycine"],
    "ethanol": ["NaCl"],
}


def numbers(keys, path=""):
    """Every number in a result, by its place."""
    if isinstance(keys, dict):
        parts = [numbers(value, f"{path}/{key}") for key, value in keys.items()]
    elif isinstance(keys, list | tuple):
        parts = [numbers(value, f"{path}/{index}") for index, value in enumerate(keys)]
    else:
        return {path: keys} if isinstance(keys, int | float) and "true_" not in path else {}
    return {place: number for part in parts for place, number in part.items()}


def results_in(keys):
    return numbers({key: keys[key] for key in ("points", "calibrations", "harned", "fits")})


@pytest.mark.parametrize("name", SYSTEMS)
def test_exports_and_the_library_give_the_runs_own_numbers(labemf, tmp_path, name):
    copy_of(name, tmp_path)
    labemf("exclude", "run", "--point", 9, "--reason", "0")  # a reason that reads like "no"
    run = labemf("analyse", "run", "--json").json
    labemf("export", "run", "--out", "run.csv")
    labemf("export", "run", "--format", "xlsx", "--out", "run.xlsx")
    labemf("library", "sync", "run")
    labemf("library", "export", run["id"], "--out", "library.csv")
    added = labemf("library", "add", "run.xlsx", "--citation", "ours", "--json").json["id"]
    assert run["fits"] and run["simulated"]
    for source in (
        "run.csv",
        "run.xlsx",
        "library.csv",
        f"library:{run['id']}",
        f"library:{added}",
    ):
        again = labemf("analyse", source, "--json").json
        assert results_in(again) == pytest.approx(results_in(run), rel=1e-6, abs=1e-8), source
        assert (again.keys(), again["checks"]) == (run.keys(), run["checks"])
        assert again["simulated"]


@pytest.mark.parametrize("name", SYSTEMS)
def test_every_command_that_fits_agrees_with_analyse(labemf, tmp_path, name):
    copy_of(name, tmp_path)
    labemf("export", "run")
    labemf("library", "sync", "run")
    for fit in labemf("analyse", "run", "--json").json["fits"]:
        where = ["--solvent", fit["solvent"], "--temperature", fit["temperature_C"], "--json"]
        commands = [["library", "fit", *SYSTEMS[name], "--simulated", *where]]
        if name != "ethanol":  # where `fit` takes both temperatures together
            commands += [["fit", "run", "--json"], ["fit", "run/points.csv", "--json"]]
        for command in commands:
            found = labemf(*command).json["parameters"]
            assert numbers(found) == pytest.approx(numbers(fit["parameters"]), rel=1e-6), command


@pytest.mark.parametrize("name", ["interfering-nitrate", "neutral"])
def test_harned_and_calibrate_take_an_export_as_the_run_was_taken(labemf, tmp_path, name):
    run = runs.analyse(copy_of(name, tmp_path)).as_json()
    labemf("export", "run")
    for command, key in (("harned", "harned"), ("calibrate", "calibrations")):
        lines = labemf(command, "run/points.csv", "--json").lines
        assert numbers(lines) == pytest.approx(numbers(run[key]), rel=1e-6, abs=1e-8)


def test_a_reading_goes_to_a_row_and_back_without_loss(tmp_path):
    for name in ("ethanol", "neutral"):
        exported = runs.export(rehearsed(name), "csv", tmp_path / "points.csv")
        assert analysis.read_readings(exported) == runs.readings(rehearsed(name))


def test_a_runs_own_parameters_and_sizes_of_errors_travel_too(labemf, tmp_path):
    write(tmp_path, "parameter,species,value\nbeta0,NaCl,0.09", "mine.csv")
    protocol = write(tmp_path, SHORT + "[uncertainty]\nfilling_mV = 0.5")
    run = labemf(
        "run", protocol, "--sim", "--parameters", "mine.csv", "--out", "run", "--json"
    ).json
    labemf("export", "run")
    assert run["points"][3]["ln_gamma"] == pytest.approx(-0.4223 + 2 * 0.0135, abs=1e-4)
    assert run["harned"][0]["budget"]["E0 by filling"] > 0.008
    again = labemf("analyse", "run/points.csv", "--json").json
    assert results_in(again) == pytest.approx(results_in(run), rel=1e-6, abs=1e-8)


def test_a_point_counts_once_however_often_it_is_given(labemf, tmp_path):
    copy_of("two-strengths", tmp_path)
    labemf("export", "run")
    once, twice = (labemf("fit", *s, "--json").json for s in (["run"], ["run", "run/points.csv"]))
    assert (twice["n"], twice["parameters"]) == (once["n"], once["parameters"])
    assert "28 readings were given twice" in twice["warnings"][0]


def test_the_mark_of_simulated_data_survives_every_route(labemf, tmp_path):
    copy_of("two-strengths", tmp_path)
    labemf("export", "run", "--format", "xlsx")
    labemf("library", "add", "run/results.xlsx", "--citation", "not real")
    assert labemf("library", "list", "--json").json["runs"][0]["simulated"]
    assert "no real" in labemf("library", "fit", "NaCl", "NaNO3", status=2).stderr
    mixed = labemf(
        "fit", "run/results.xlsx", DATA / "NaCl-NaNO3_I1.csv", "--save", "p.csv", "--json"
    )
    assert mixed.json["simulated"] and "Simulated readings are mixed" in mixed.stderr
    assert "simulated" in labemf("gamma", "NaCl=1", "NaNO3=1", "--parameters", "p.csv").stderr
    for command in ("harned", "calibrate", "fit", "analyse"):
        assert "imulated" in labemf(command, "run/results.xlsx").stdout
    for form in ("phreeqc", "thermoml"):
        assert "imulated, not measured" in runs.export(tmp_path / "run", form).read_text("utf-8")


def test_a_table_gets_the_checks_of_a_run_and_its_half_curves_count(labemf):
    options = [NUMBERS / "two-half-curves.csv", "--slope", 25.693, "--json"]
    alone, whole = labemf("harned", *options).json, labemf("analyse", *options).json
    assert alone["alpha"] == pytest.approx(0.071, abs=5e-4)
    assert whole["harned"] == [alone]
    assert {check["name"]: check["verdict"] for check in whole["checks"]} == {
        "overlap at I = 1": "passed",
        "E0 at I = 1": "failed",
        "temperature": "not made",
        "equilibrium": "not made",
    }


@pytest.mark.parametrize(("share", "verdict"), [(0.96, "failed"), (0.975, "passed")])
def test_the_slope_has_one_limit(labemf, tmp_path, share, verdict):
    run = runs.analyse(rehearsed("six-points", share_of_nernst=share))
    plain = {"m_NaCl": [r.molality["NaCl"] for r in run.readings]}
    path = table(tmp_path, "t.csv", **plain, E_mV=[reading.E_mV for reading in run.readings])
    found = labemf("calibrate", path, "--json").json
    assert run.checks[0].verdict == found["checks"][0]["verdict"] == verdict
    assert bool(found["warnings"]) == (verdict == "failed")


def test_a_table_of_a_calibration_lends_its_slope(labemf):
    tables = DATA / "calibration_NaCl.csv", DATA / "NaCl-NaNO3_I1.csv"
    result = labemf("analyse", *tables, "--json").json
    assert result["harned"][0]["alpha"] == pytest.approx(0.110, abs=5e-4)  # Haghtalab's S = 25.20
    assert "The slope of calibration_NaCl is used" in " ".join(result["warnings"])
    assert labemf("harned", *tables, "--json").json["u_alpha"] == result["harned"][0]["u_alpha"]


def test_one_table_of_several_ionic_strengths_is_several_titrations(labemf, tmp_path):
    texts = [(DATA / f"NaBr-NaNO3_I{n}.csv").read_text(encoding="utf-8") for n in (1, 3)]
    write(tmp_path, texts[0] + texts[1].partition("\n")[2], "both.csv")
    found = labemf("analyse", "both.csv", "--slope", 25.465, "--json").json["harned"]
    assert [one["alpha"] for one in found] == pytest.approx([0.0900, 0.1265], abs=1e-4)


def test_the_library_of_the_first_release_gives_its_runs_numbers(tmp_path):
    shutil.copytree(DATA / "releases" / "0.1.0", tmp_path, dirs_exist_ok=True)
    run = runs.analyse(tmp_path / "run")
    stored = analysis.analyse(Library(str(tmp_path / "library.sqlite")).readings(run.id))
    assert stored.harned[0].alpha == pytest.approx(run.harned[0].alpha)
    assert "evaporation" in stored.as_json()["harned"][0]["not_assessed"]


def test_a_library_entry_without_a_setup_takes_its_selectivity_from_the_protocol(tmp_path):
    library = Library(str(tmp_path / "library.sqlite"))
    run = runs.sync(rehearsed("interfering-nitrate"), library)
    newer = "'$.setup', '$.group', '$.point_id', '$.aim_C', '$.filling', '$.preparation'"
    with sqlite3.connect(tmp_path / "library.sqlite") as database:
        database.execute(f"UPDATE points SET data = json_remove(data, {newer})")
    stored = analysis.analyse(library.readings(run.id))
    assert [h.alpha for h in stored.harned] == pytest.approx([h.alpha for h in run.harned])


def test_the_bare_fitter_gets_the_solvent_and_the_corrections_too(tmp_path):
    datasets = runs.analyse(rehearsed("interfering-nitrate")).datasets()
    theta = thermo.fit(thermo.model(), datasets, ["slope", "theta", "psi"]).parameters["theta"]
    assert theta.value == pytest.approx(0.016, abs=0.003)
    path = table(
        tmp_path, "t.csv", solvent=["20 % ethanol"] * 3, m_NaCl=[0.1, 0.3, 1], E_mV=[170, 220, 275]
    )
    fit = thermo.fit(thermo.model(), [analysis.read_dataset(path)], ["beta0"])
    assert str(fit.model.solvent) == "20 % ethanol"


def test_a_system_from_the_library_takes_its_runs_slope_along(labemf, tmp_path):
    run = runs.analyse(copy_of("two-strengths", tmp_path))
    labemf("library", "sync", "run")
    labemf("library", "export", "--salt", "NaCl", "--salt", "NaNO3")
    found = labemf("analyse", "library.csv", "--json").json["harned"][0]
    assert (found["alpha"], found["u_alpha"]) == pytest.approx(
        (run.harned[0].alpha, run.harned[0].u_alpha)
    )


def test_an_export_of_the_first_release_keeps_its_mark_and_says_what_it_lacks(labemf, tmp_path):
    points = runs.analyse(rehearsed("interfering-nitrate")).as_json()["points"]
    columns = {key: [p[key] for p in points] for key in ("series", "E_mV", "true_ln_gamma")}
    salts = {f"m_{s}": [p["molality"].get(s, 0) for p in points] for s in ("NaCl", "NaNO3")}
    found = labemf("analyse", table(tmp_path, "old.csv", **salts, **columns), "--json").json
    assert found["simulated"] and "give --selectivity" in found["warnings"][0]


def test_parameters_saved_by_the_first_release_are_used_with_a_warning(labemf, tmp_path):
    write(tmp_path, "parameter,species,value,source\ntheta,Ca Na,4.1,fitted to a table", "old.csv")
    gamma = ["gamma", "--parameters", "old.csv", "NaCl=1"]
    assert "theta(Ca,Na): saved without solvent" in labemf(*gamma, "CaCl2=1").stderr
    assert labemf(*gamma).stderr == ""


def test_a_slip_in_the_name_of_a_half_curve_is_harmless_or_named(labemf, tmp_path):
    text = (NUMBERS / "two-half-curves.csv").read_text(encoding="utf-8")
    spaced = write(tmp_path, text.replace("from ", "from\N{NO-BREAK SPACE}", 1), "a.csv")
    assert labemf("harned", spaced, "--json").json["alpha"] == pytest.approx(0.071, abs=5e-4)
    mistyped = write(tmp_path, text.replace("from ", "form ", 1), "b.csv")
    assert "There are 3 half-curves" in labemf("harned", mistyped).stderr
