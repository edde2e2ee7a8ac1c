"""The weighing sheet, filled in by hand and from a balance."""

import tomllib

import pytest
from PySide6.QtPrintSupport import QPrintDialog

from labemf.files.examples import shipped
from rehearsing import SHORT, simulated, write

NACL_G_PER_MOL = 58.443


def sheet_of(user, protocol=None):
    page = user.go("Protocol")
    if protocol:
        page.files.open(protocol)
    page.tabs.setCurrentWidget(page.weighing)
    user.until(lambda: page.planned)
    return page, page.weighing.cards


def wrong(editors):
    return [key for key, editor in editors.items() if editor.property("wrong")]


def test_a_new_protocols_stock_is_weighed_saved_and_known_to_the_terminal(user, labemf, tmp_path):
    user.click(user.go("Protocol").files.new)
    page, cards = sheet_of(user)
    card = cards["2 mol/kg NaCl"]
    for part, grams in {"NaCl": "35,1", "water": "301.2", "u_purity": "0.0008"}.items():
        user.type(card.fields[part], grams)
    user.until(lambda: page.planned)
    molality = 35.1 / NACL_G_PER_MOL / 0.3012
    assert card.outcome.text() == f"✓ It holds {molality:.4f} ± 0.0020 mol/kg NaCl."
    assert [one.text() for one in card.to_weigh.values()] == ["made", "made"]
    assert not card.remark.text()
    assert card.fields["NaCl"].text() == "35,1"
    assert page.form.editors["stock", 0, "solid_g"].text() == "35.1"
    user.will_pick(tmp_path / "mine")
    user.click(page.files.save)
    stock = labemf("plan", "mine.toml", "--json").json["stocks"][0]
    assert stock["molality"]["NaCl"] == pytest.approx(molality, rel=1e-5)


def test_wrong_grams_are_marked_and_the_recipes_stay(user):
    page, cards = sheet_of(user)
    card, text = cards["1 mol/kg NaCl"], page.form.document.text
    recipe = card.to_weigh["water"].text()
    user.type(card.fields["NaCl"], "44.2")
    user.until(lambda: f"needs {44200 / NACL_G_PER_MOL:.2f} g of water" in card.outcome.text())
    user.type(card.fields["water"], "576.3")
    user.until(lambda: "give 1.312 mol/kg" in card.outcome.text())
    assert wrong(card.fields) == ["water"]
    assert wrong(page.form.editors) == [("stock", 0, "solvent_g")]
    assert (page.weighing.cards, card.to_weigh["water"].text()) == (cards, recipe)
    assert not page.start.isEnabled()
    for part in ("NaCl", "water"):
        user.type(card.fields[part], "")
    user.until(page.start.isEnabled)
    assert tomllib.loads(page.form.document.text) == tomllib.loads(text)


def test_a_measured_stock_is_added_in_the_form(user):
    page, cards = sheet_of(user)
    user.press(page, "+ Measured stock")
    for typed, marked in (
        ({}, "salt"),
        ({"salt": "NaNO3"}, "molality"),
        ({"molality": "3"}, "molality"),
        ({"molality": "1", "real_molality": "1.2"}, "real_molality"),
    ):
        for key, text in typed.items():
            user.type(page.form.editors["stock", 0, key], text)
        user.until(page.weighing.print.isEnabled)
        assert wrong(page.form.editors) == [("stock", 0, marked)]
        assert page.weighing.cards == cards
    user.type(page.form.editors["stock", 0, "real_molality"], "1.01")
    user.until(lambda: page.planned)
    card = cards["1 mol/kg NaNO3"]
    assert card.outcome.text() == "✓ It holds 1.01 mol/kg NaNO₃."
    assert card.to_weigh["NaNO3"].text() == "made"


def test_a_hydrate_is_weighed_beside_a_neutral_solute(user):
    page, cards = sheet_of(user, shipped()["kumar-rani"])
    card = cards["1 mol/kg MgCl2 + 0.2 mol/kg glycine"]
    for part, grams in {"glycine": "33", "water": "1960", "MgCl2": "447"}.items():
        user.type(card.fields[part], grams)
    user.until(lambda: page.planned)
    mol = 447 / 203.30
    water_kg = 1.960 + 6 * mol * 0.018015
    expected = {"MgCl2": mol / water_kg, "glycine": 33 / 75.067 / water_kg}
    assert card.recipe.molality == pytest.approx(expected, rel=1e-4)


def test_a_recipe_in_ethanol_has_the_grams_of_both_liquids(user):
    _, cards = sheet_of(user, shipped()["uspenskaya"])
    grams = {name: float(one.text()[:-2]) for name, one in cards["20 % ethanol"].to_weigh.items()}
    assert grams["ethanol"] / grams["water"] == pytest.approx(20 / 80, rel=1e-4)
    assert sum(grams.values()) == pytest.approx(660 * 0.9664, rel=2e-3)  # CRC Handbook, at 25 °C


def test_grams_are_taken_from_the_balance(user, tmp_path):
    (tmp_path / "benches").mkdir()
    with simulated(balance="mt-sics") as sim:
        write(tmp_path / "benches", sim.serve_clock_and_operator(), "mine.toml")
        page, cards = sheet_of(user, write(tmp_path, SHORT))
        card = cards["1 mol/kg NaCl"]
        for part, grams in {"NaCl": 44.1234, "water": 754.321}.items():
            sim._rig.on_balance_g = grams
            user.click(card.from_balance[part])
            user.until(lambda: card.fields[part].text() == str(grams))  # noqa: B023
    user.until(lambda: page.planned)
    assert card.recipe.molality["NaCl"] == pytest.approx(44123.4 / NACL_G_PER_MOL / 754.321)


def test_a_bench_without_a_balance_says_where_to_choose_one(user, tmp_path):
    user.will_pick(tmp_path / "mine")
    files = user.go("Bench").files
    user.click(files.new)
    user.click(files.save)
    page, cards = sheet_of(user)
    user.click(cards["1 mol/kg NaCl"].from_balance["water"])
    user.until(lambda: "Choose a balance on the page Bench" in page.weighing.strip.text())


def test_the_sheet_is_printed_and_saved_as_a_pdf(user, tmp_path, monkeypatch):
    def choose_a_printer(dialog):
        dialog.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
        return True

    monkeypatch.setattr(QPrintDialog, "exec", choose_a_printer)
    page, _ = sheet_of(user)
    user.click(page.weighing.print)
    user.will_pick(tmp_path / "saved")
    user.click(page.weighing.save_pdf)
    for name in ("printed", "saved"):
        content = (tmp_path / f"{name}.pdf").read_bytes()
        assert content.startswith(b"%PDF")
        assert b"/FontDescriptor" in content  # so it has text
        assert content.rstrip().endswith(b"%%EOF")
