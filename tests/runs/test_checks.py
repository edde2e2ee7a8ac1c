"""Before a run: its plan and what is refused. After it: checks, budget and exclusions."""

import math

import pytest

from labemf import runs
from rehearsing import SHORT, write


def test_the_plan_weighs_a_hydrate_and_counts_its_water(labemf, tmp_path):
    protocol = write(tmp_path, second_salt="CaCl2·2H2O", ionic_strength=3)
    plan = labemf("plan", protocol, "--json").json
    (recipe,) = (stock for stock in plan["stocks"] if stock["name"] == "1 mol/kg CaCl2")
    moles = recipe["weigh_g"]["CaCl2·2H2O"] / 147.014
    assert moles / (recipe["solvent_g"] + 36.03 * moles) == pytest.approx(0.001, rel=1e-4)
    assert plan["points"] == 9
    assert "YOU  Fill the cell" in labemf("plan", protocol).stdout


@pytest.mark.parametrize(
    ("salt", "second", "says"),
    [
        ("NaCl", "NaBr", "Br ions would ruin a AgCl electrode"),
        ("NaCl", "AgNO3", "AgCl is not soluble"),
        ("CaCl2", "Na2SO4", "CaSO4 is not soluble"),
        ("MgCl2", "NaOH", "Mg(OH)2 is not soluble"),
    ],
)
def test_what_would_harm_the_cell_is_refused(labemf, tmp_path, salt, second, says):
    text = SHORT + '[[stock]]\nsalt = "AgNO3"\nmolality = 1\ndensity_g_per_mL = 1.13' * (
        second == "AgNO3"
    )
    protocol = write(tmp_path, text, salt=salt, second_salt=second)
    for command in (["plan", protocol], ["run", protocol, "--sim"]):
        assert says in labemf(*command, status=2).stderr


def test_an_assayed_stock_is_used_as_it_really_is(labemf, tmp_path):
    assay = '[[stock]]\nsalt = "NaNO3"\nmolality = 1\nreal_molality = 0.99\nu_molality = 0.002'
    result = labemf("run", write(tmp_path, SHORT + assay), "--sim", "--json").json
    (harned,) = result["harned"]
    assert result["points"][6]["ionic_strength"] == pytest.approx(0.99275, abs=1e-4)
    assert harned["budget"]["stocks"] > 0.0005
    assert math.hypot(*harned["budget"].values()) == pytest.approx(harned["u_alpha"])


@pytest.mark.parametrize(
    ("sickness", "failed"),
    [
        ({}, []),
        ({"share_of_nernst": 0.93}, ["slope"]),
        ({"memory": 0.02}, ["overlap at I = 1"]),
        ({"E0_jump_mV": 2, "E0_jump_at_h": 3.9}, ["E0 at I = 1"]),
    ],
)
def test_a_sick_cell_is_named(tmp_path, sickness, failed):
    result = runs.rehearse(write(tmp_path, points=4), tmp_path / "run", runs.Simulation(**sickness))
    found = [check.name for check in result.checks if check.verdict != "passed"]
    assert set(found) >= set(failed) and bool(found) == bool(failed)


def test_drift_can_be_corrected_for_and_a_point_excluded(labemf, tmp_path):
    drifting = ["--sim", "--sim-set", "drift_mV_per_h=0.2", "--out", "run", "--json"]
    plain = labemf("run", write(tmp_path, points=4), *drifting).json
    corrected = labemf("analyse", "run", "--correct-drift", "--json").json

    def worst(result):
        return max(abs(p["ln_gamma"] - p["true_ln_gamma"]) for p in result["points"][3:])

    assert worst(corrected) < 0.8 * worst(plain)
    assert "Corrected for a steady drift" in " ".join(corrected["warnings"])
    labemf("exclude", "run", "--point", 6, "--reason", "a bubble")
    after = labemf("analyse", "run", "--json").json
    assert (after["harned"][0]["n"], after["points"][5]["E_mV"]) == (9, plain["points"][5]["E_mV"])
    assert "Point 6 is excluded: a bubble" in after["warnings"]
    labemf("exclude", "run", "--point", 6, "--undo")
    assert labemf("analyse", "run", "--json").json == plain
