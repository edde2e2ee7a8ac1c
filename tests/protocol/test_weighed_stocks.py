"""From grams to molalities. The molar masses here are the CRC Handbook's."""

import math
import tomllib

import pytest

from labemf import runs
from labemf.bench import BenchFile
from labemf.errors import SettingError
from labemf.files.examples import shipped
from labemf.protocol import Fill, Protocol, parse_protocol
from labemf.protocol.outlook import recipes
from labemf.protocol.weighing import bottles
from labemf.report.weighing_sheet import takes_grams
from labemf.runs.rehearsal import plan_rehearsal
from labemf.runs.starting import plan_text
from labemf.runs.weighing import with_grams
from rehearsing import SHORT, write

NACL, CACL2, CACL2_2H2O, GLYCINE = 58.443, 110.984, 147.015, 75.067
ONE_MOLAL = '[[stock]]\nsalt = "NaCl"\nmolality = 1\n'


def bottle(entry):
    (found,) = bottles(parse_protocol(SHORT + entry))
    return found


def test_the_molality_and_its_uncertainty_follow_from_the_grams():
    grams = "solid_g = 23.5\nsolvent_g = 400.2\nu_solid_g = 0.02\nu_solvent_g = 0.3\n"
    pure = bottle(ONE_MOLAL + grams + "u_purity = 0")
    assert pure.molality == {"NaCl": pytest.approx(23.5 / NACL / 0.4002, rel=1e-5)}
    assert pure.u_relative == pytest.approx(math.hypot(0.02 / 23.5, 0.3 / 400.2, 0.0006))
    assert bottle(ONE_MOLAL + grams).u_relative == pytest.approx(math.hypot(pure.u_relative, 0.003))


def test_a_hydrates_water_counts_as_solvent_in_the_molality_and_its_uncertainty():
    def molality(solid_g, water_g):
        mol = solid_g / CACL2_2H2O
        return 1000 * mol / (water_g + mol * (CACL2_2H2O - CACL2))

    found = bottle(
        '[[stock]]\nsalt = "CaCl2·2H2O"\nmolality = 3\nsolid_g = 44.1\nsolvent_g = 89.5\n'
        "u_solid_g = 0.2\nu_solvent_g = 0.1\nu_purity = 0"
    )
    m = molality(44.1, 89.5)
    assert found.molality["CaCl2"] == pytest.approx(m, rel=2e-5)
    shifts = molality(44.3, 89.5) / m - 1, molality(44.1, 89.6) / m - 1
    assert found.u_relative == pytest.approx(math.hypot(*shifts, 0.0006), rel=2e-3)


def test_a_neutral_solute_has_the_molality_of_its_own_grams():
    found = bottle(
        ONE_MOLAL + "others = {glycine = 0.2}\nsolid_g = 29.3\nothers_g = {glycine = 7.45}\n"
        "solvent_g = 500"
    )
    expected = {"NaCl": 29.3 / NACL / 0.5, "glycine": 7.45 / GLYCINE / 0.5}
    assert found.molality == pytest.approx(expected, rel=2e-5)


def weighed_by_the_recipes(planned, off):
    """Each solid is off by that share, by turns too much and too little."""
    typed = []
    for number, recipe in enumerate(recipes(planned.protocol, planned.plan), 1):
        solids = [
            g * (1 + off * (-1) ** (number + n)) for n, g in enumerate(recipe.weigh_g.values())
        ]
        if takes_grams(recipe):
            typed.append(f"{number}={'+'.join(map(str, [*solids, recipe.solvent_g]))}")
    return with_grams(planned, typed)


@pytest.mark.parametrize("layout", ["single", "automatic"])
@pytest.mark.parametrize("name", ["nacl-nano3", "kumar-rani", "neutral", "ratio"])
def test_every_stock_can_be_weighed_and_the_plan_keeps_its_shape(name, layout):
    planned, _ = plan_rehearsal(name, runs.Simulation(layout=layout))
    before = recipes(planned.protocol, planned.plan)
    for off in (0, 0.002):
        weighed = weighed_by_the_recipes(planned, off)
        after = recipes(weighed.protocol, weighed.plan)
        assert [bool(one.made) for one in after] == list(map(takes_grams, before))
        for old, new in zip(before, after, strict=True):
            assert new.nominal == pytest.approx(old.molality, rel=1e-5)
            assert new.molality == pytest.approx(old.molality, rel=1.5 * off + 1e-5)
        visits = planned.equipment.visits
        assert visits(weighed.plan.steps) == visits(planned.plan.steps)
        plan_text(weighed.text, name)  # as a run does before it knows its bench


@pytest.mark.parametrize(
    ("more", "key", "says"),
    [
        ("solid_g = 23.377", "solvent_g", "needs 400.00 g of water"),
        ("solvent_g = 400", "solid_g", "grams of NaCl are missing"),
        ("solid_g = 23.377\nsolvent_g = 40", "solvent_g", "give 10 mol/kg NaCl"),
        ("solid_g = 23.4\nsolvent_g = 400\nreal_molality = 1", "real_molality", "from the grams"),
        ("solid_g = 23.4\nsolvent_g = 400\nothers = {KCl = 1}", "others_g", "KCl are missing"),
        ("solid_g = 23.4\nsolvent_g = 400\nothers_g = {KCl = 1}", "others", "Add it"),
        (f"solid_g = 23.4\nsolvent_g = 400\n{ONE_MOLAL}", "molality", "twice"),
        ("real_molality = 1.1", "real_molality", "over 1.5 %"),
    ],
)
def test_a_wrong_stock_is_refused_at_its_key(more, key, says):
    with pytest.raises(SettingError, match=says) as refusal:
        plan_text(SHORT + ONE_MOLAL + more, "mine.toml")
    assert refusal.value.path == ("stock", 0, key)
    assert str(refusal.value).startswith("mine.toml, stock 1")


def test_a_solution_that_the_dosers_cannot_mix_is_poured_as_it_was_weighed(tmp_path):
    bench = shipped("benches")["automatic"].read_text(encoding="utf-8").replace("NaBr", "NaCl")
    bench = write(tmp_path, bench.replace("= 10000", "= 400"), "bench.toml")
    planned = weighed_by_the_recipes(runs.plan_on_bench(write(tmp_path), bench), 0.005)
    (by_hand,) = (step for step in planned.plan.steps if isinstance(step, Fill))
    assert abs(by_hand.stock.salt_molality / 0.1 - 1) == pytest.approx(0.005, rel=0.01)
    assert not [warning for warning in planned.plan.warnings if "not used" in warning]


def test_grams_that_no_step_uses_are_warned_of():
    entry = '[[stock]]\nsalt = "NaCl"\nmolality = 3\nsolid_g = 17.533\nsolvent_g = 100'
    (warning,) = plan_text(SHORT + entry, "mine").plan.warnings
    assert "No step uses the 3 mol/kg NaCl that was weighed" in warning


def test_the_terminal_takes_grams_and_a_run_uses_them(labemf, tmp_path):
    protocol = write(tmp_path, title="<b>brine")
    assert "Stock 3, 550 mL of 1 mol/kg NaNO3: 45.246 g" in labemf("plan", protocol).stdout
    shown = labemf(
        "plan", protocol, "--weighed", "3=45,0+533", "--save", protocol, "--sheet", "sheet.html"
    ).stdout
    real = 45 / 84.995 / 0.533
    assert f"made from 45 g NaNO3 + 533 g water. It holds {real:.4f} ± 0.0030 mol/kg" in shown
    assert "45.246" not in shown
    assert tomllib.loads(protocol.read_text(encoding="utf-8"))["stock"] == [
        {"salt": "NaNO3", "molality": 1, "solid_g": 45, "solvent_g": 533}
    ]
    sheet = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;brine" in sheet
    assert "533 g" in sheet
    last = labemf("run", protocol, "--sim", "--json").json["points"][5]["molality"]
    assert last["NaCl"] + last["NaNO3"] / real == pytest.approx(1, abs=2e-5)


@pytest.mark.parametrize(
    ("typed", "says"),
    [("9=1+2", "3 is 550 mL of 1 mol/kg NaNO3"), ("3=45", "NaNO3 + water"), ("3=x+1", "not do")],
)
def test_the_terminal_refuses_wrong_grams_and_writes_nothing(labemf, tmp_path, typed, says):
    result = labemf("plan", write(tmp_path), "--weighed", typed, "--save", "new.toml", status=2)
    assert says in result.stderr
    assert not (tmp_path / "new.toml").exists()


def test_too_little_of_a_stock_is_warned_of(labemf, tmp_path):
    result = labemf("plan", write(tmp_path), "--weighed", "3=8.5+100", "--json").json
    assert result["stocks"][2]["made"]["weighed_g"] == {"NaNO3": 8.5, "water": 100}
    assert "Only 103 mL" in result["warnings"][0]


def test_stocks_that_are_a_little_off_give_the_simulators_lambda(tmp_path):
    text = shipped()["neutral"].read_text(encoding="utf-8") + "[equilibrium]\ninterval_s = 30\n"
    planned = weighed_by_the_recipes(plan_text(text, "neutral"), 0.006)
    (fit,) = runs.rehearse(planned, tmp_path, runs.Simulation(preset="fast")).as_json()["fits"]
    assert fit["parameters"]["lambda"]["value"] == pytest.approx(-0.08, abs=0.001)


def tables_in(schema):
    return [schema, *schema.get("$defs", {}).values()]


@pytest.mark.parametrize("file", [Protocol, BenchFile])
def test_every_key_is_described_in_a_sentence(file):
    keys = {
        (table["title"], key): about.get("description", "")
        for table in tables_in(file.model_json_schema())
        for key, about in table["properties"].items()
    }
    assert len(keys) > 50
    assert not [key for key, text in keys.items() if not (text[:1].isupper() and text[-1] == ".")]
