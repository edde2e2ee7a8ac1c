"""The plan beside a protocol, the bench's form, and changes that are not saved."""

import re
import sys
import tomllib

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QPushButton

from labemf import runs
from labemf.acquisition import Journal
from labemf.bench.catalogue import drivers_for, own_keys
from labemf.files.examples import shipped
from labemf.gui.dialogs import Question
from labemf.gui.form_words import DRIVER_KEYS, name_of
from rehearsing import CALIBRATION, SHORT, simulated, write

HOURS = "Mon-Fri 09:00-17:00"
BY_HAND = '[voltmeter]\ndriver = "manual"\n[bath]\ndriver = "manual"\n[doser]\ndriver = "manual"'


def planned_page(user, protocol=None):
    page = user.go("Protocol")
    if protocol:
        page.files.open(protocol)
    user.until(lambda: page.planned)
    return page


def own_bench(tmp_path, text):
    (tmp_path / "benches").mkdir()
    return write(tmp_path / "benches", text, "mine.toml")


def fill_in(user, form, place, **typed):
    for key, text in typed.items():
        editor = form.editors[*place, key]
        user.type(editor.lineEdit() if key == "address" else editor, text)


def add_series(page, name):
    (adder,) = (one for one in page.findChildren(QPushButton) if one.menu() and one.isVisible())
    next(one for one in adder.menu().actions() if one.text() == name).trigger()


def test_the_plan_says_what_the_terminal_says(user, labemf):
    page = planned_page(user)
    page.tabs.setCurrentWidget(page.visits)
    user.type(page.visits.hours, "Mon-Fri 9-17")
    user.until(lambda: "cannot be read as hours" in page.visits.ending.text())
    user.type(page.visits.hours, HOURS)
    user.type(page.visits.start, "Fri 14:00")
    user.until(page.plan.summary.toPlainText)
    options = "--sim-set", "layout=single", "--hours", HOURS, "--start", "Fri 14:00"
    terminal = labemf("plan", "nacl-nano3", *options, "--json").json
    clocks = [terminal["steps"][number - 1]["clock"] for number in terminal["visit_steps"]]
    assert "Mon 09:00" in clocks
    assert re.findall(r"\d\. (\w+ \d+:\d+)", page.visits.summary.toPlainText()) == clocks
    summary = page.plan.summary.toPlainText()
    assert f"u(θ) = {terminal['expected']['u_theta']:.2g}" in summary
    assert f"needs {terminal['reservoirs'][0]['volume_mL']:.0f} mL" in summary
    assert "▲" in summary
    assert "--" not in summary + page.trouble.text()


def test_a_protocol_is_shortened_and_that_is_undone(user, labemf, tmp_path):
    protocol = write(tmp_path, points=4)
    page = planned_page(user, protocol)
    user.click(page.plan.shorten)
    user.until(lambda: page.files.unsaved)
    labemf("plan", protocol, "--shorten", "short.toml")
    assert page.form.document.text == (tmp_path / "short.toml").read_text(encoding="utf-8")
    assert "It had 13 points" in page.strip.text()
    user.click(page.undo)
    assert not page.files.unsaved
    assert page.form.editors["series", 1, "points"].text() == "4"


def test_the_advice_of_a_better_order_is_followed(user):
    page = planned_page(user)
    page.tabs.setCurrentWidget(page.visits)
    user.type(page.visits.hours, HOURS)
    user.type(page.visits.start, "Mon 12:00")
    user.until(lambda: "Press “Reorder” on the tab Visits" in page.trouble.text())
    user.click(page.visits.reorder)
    user.until(lambda: page.files.unsaved and page.plan.summary.toPlainText())
    assert page.planned.protocol.series[1].references_first
    assert "Reorder" not in page.trouble.text()


def test_the_waits_go_by_an_earlier_run(user, labemf, tmp_path):
    protocol = write(tmp_path, CALIBRATION)
    runs.rehearse(protocol, tmp_path / "earlier", runs.Simulation(preset="fast"))
    page = planned_page(user, protocol)
    user.will_pick(tmp_path / "earlier")
    user.click(page.plan.choose_like)
    user.until(lambda: "The waits go by" in page.plan.summary.toPlainText())
    pace = labemf("plan", protocol, "--like", "earlier", "--json").json["waits_from"]["pace"]
    assert page.planned.pace == pytest.approx(pace) != 1


def test_a_bench_that_cannot_run_the_protocol_says_so(user, tmp_path):
    own_bench(tmp_path, shipped("benches")["keithley-julabo"].read_text(encoding="utf-8"))
    page = planned_page(user, shipped()["kumar-rani"])
    assert "This bench cannot run the protocol" in page.trouble.text()
    assert "Choose a balance on the page Bench" in page.trouble.text()
    assert not page.start.isEnabled()
    user.choose(user.go("Bench").form.editors["balance", "driver"], "By hand")
    user.click(user.window.page("Bench").files.save)
    user.go("Protocol")
    user.until(page.start.isEnabled)
    assert "cannot run" not in page.trouble.text()


def test_a_ratio_a_neutral_series_and_a_species_are_made_in_the_form(user):
    page = planned_page(user)
    user.click(page.files.new)
    add_series(page, "Two salts in a fixed ratio")
    fill_in(user, page.form, ("series", 1), second_salt="KCl", fraction="0.2; 0.5")
    fill_in(user, page.form, ("series", 1), ionic_strength="0.1; 0.5; 1")
    add_series(page, "Rising neutral solute")
    fill_in(user, page.form, ("series", 2), salt_molality="1", molality="0.2; 0.4")
    user.until(lambda: "Press “+ Neutral solute”" in page.trouble.text())
    user.press(page, "+ Neutral solute")
    fill_in(user, page.form, ("neutral",), name="sucrose", volume_mL_per_mol="211.5")
    user.until(lambda: "with “+ Declared species”" in page.trouble.text())
    user.press(page, "+ Declared species")
    fill_in(user, page.form, ("species", 0), name="sucrose", molar_mass_g_per_mol="342.3")
    user.until(lambda: page.planned)
    assert page.planned.plan.points == 4 + 2 * 3 + 3
    assert "1 mol/kg NaCl + 0.8 mol/kg sucrose" in page.weighing.cards
    user.until(lambda: "u(θ)" in page.plan.summary.toPlainText())


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"second_salt": "NaI"}, "“Anion electrode” to “other”. Tick “Show all settings”"),
        ({"second_salt": "NaBrO3"}, "Press “+ Measured stock”, and give NaBrO3, 1 mol/kg"),
    ],
)
def test_advice_names_the_forms_own_fields_and_buttons(user, tmp_path, changes, says):
    page = user.go("Protocol")
    page.files.open(write(tmp_path, **changes))
    user.until(page.trouble.text)
    assert says in page.trouble.text()


def test_parameters_are_shown_in_greek_and_saved_by_their_names(user):
    page = planned_page(user, shipped()["uspenskaya"])
    field = page.form.editors["fit",]
    assert field.text() == "β⁰; β¹"
    field.end(False)
    field.insert("; Cphi")
    assert page.form.document.get(("fit",)) == ["beta0", "beta1", "Cphi"]


def test_the_wheel_changes_no_field(user):
    for name, place in (("Protocol", ("equilibrium", "rule")), ("Bench", ("bath", "driver"))):
        page = user.go(name)
        box = page.form.editors[place]
        before, down, at = box.currentText(), QPoint(0, -120), QPointF(5, 5)
        box.setFocus()
        nothing = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
        wheel = QWheelEvent(at, at, QPoint(), down, *nothing, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(box, wheel)
        assert (box.currentText(), page.files.unsaved) == (before, False)


def test_a_rule_is_chosen_by_its_name_and_brings_its_field(user):
    page = planned_page(user)
    user.choose(page.form.editors["equilibrium", "rule"], "A fixed wait")
    user.type(page.form.editors["equilibrium", "wait_min"], "12")
    user.until(lambda: page.planned)
    rule = page.planned.protocol.equilibrium
    assert (rule.rule, rule.wait_min) == ("fixed-wait", 12)


def test_every_field_has_a_tooltip_and_every_driver_a_name(user):
    for name, path in (
        ("Protocol", shipped()["kumar-rani"]),
        ("Bench", shipped("benches")["automatic"]),
    ):
        page = user.go(name)
        page.files.open(path)
        page.form.everything.click()
        assert len(page.form.editors) > 50
        assert [at for at, editor in page.form.editors.items() if not editor.toolTip()] == []
    for role in ("meter", "bath", "doser", "balance"):
        for slug, driver in drivers_for(role).items():
            assert name_of(slug) != slug
            assert own_keys(driver).keys() <= DRIVER_KEYS.keys()


def test_a_message_does_not_move_the_form(user, tmp_path):
    user.will_pick(tmp_path / "mine")
    for name in ("Protocol", "Bench"):
        page = user.go(name)
        before = page.form.pos()
        user.click(page.files.save)
        user.until(page.strip.isVisible)
        page.layout().activate()
        assert page.form.pos() == before


def test_a_whole_bench_is_made_in_the_form(user, tmp_path):
    page = user.go("Bench")
    form = page.form
    user.click(page.files.new)
    user.choose(form.editors["voltmeter", "driver"], "Keithley 6517 electrometer")
    fill_in(user, form, ("voltmeter",), address="COM9", prologix="27")
    user.press(page, "+ Another doser")
    for number, stock in enumerate(("NaCl", "solvent")):
        user.choose(form.editors["doser", number, "driver"], "Titronic burette")
        fill_in(user, form, ("doser", number), address=f"COM{number + 1}", stock=stock)
    user.choose(form.editors["drain", "driver"], "Dosimat")
    fill_in(user, form, ("drain",), address="COM3", residual_mL="0,8")
    user.press(page, "+ Your hours")
    fill_in(user, form, ("operator",), hours=HOURS)
    user.press(page, "+ Electrodes")
    fill_in(user, form, ("electrodes",), slow_tau_min="5")
    user.press(page, "+ Notices")
    script, got = tmp_path / "notify.py", tmp_path / "got.txt"
    script.write_text(f"import sys; open({str(got)!r}, 'w').write(sys.argv[1])", encoding="utf-8")
    fill_in(user, form, ("notify",), command=f"{sys.executable}; {script}")
    user.click(page.try_notice)
    user.until(lambda: "was sent" in page.strip.text())
    assert "trial notice" in got.read_text(encoding="utf-8")
    user.will_pick(tmp_path / "mine")
    user.click(page.files.save)
    assert tomllib.loads((tmp_path / "mine.toml").read_text(encoding="utf-8")) == {
        "voltmeter": {"driver": "keithley-6517", "address": "COM9", "prologix": 27},
        "bath": {"driver": "manual"},
        "doser": [
            {"driver": "titronic", "address": "COM1", "stock": "NaCl"},
            {"driver": "titronic", "address": "COM2", "stock": "solvent"},
        ],
        "drain": {"driver": "dosimat-765", "address": "COM3", "residual_mL": 0.8},
        "operator": {"hours": HOURS},
        "electrodes": {"slow_tau_min": 5},
        "notify": {"command": [sys.executable, str(script)]},
    }


@pytest.mark.parametrize(("answer", "bath"), [("yes", "manual"), ("other", "julabo")])
def test_start_asks_about_a_bench_that_is_not_saved(user, tmp_path, answer, bath):
    with simulated(protocol := write(tmp_path, CALIBRATION)) as sim:
        own_bench(tmp_path, sim.serve_clock_and_operator())
        bench = user.go("Bench")
        user.click(bench.files.save)
        assert ("Saved" in bench.strip.text(), bench.files.mark.text()) == (True, "")
        user.choose(bench.form.editors["bath", "driver"], "By hand")
        assert (bench.strip.text(), bench.files.mark.text()) == ("", "● Not saved")
        page = planned_page(user, protocol)
        assert page.bench.currentText() == "Bench: mine (changes not saved)"
        user.click(page.start)
        user.answer(button="no")
        assert page.isVisible()
        user.click(page.start)
        user.answer(button=answer)
        user.until(lambda: user.window.page("Run").status)
        with Journal.open(user.window.page("Run").folder) as journal:
            assert tomllib.loads(journal.header.bench_text)["bath"]["driver"] == bath
        assert not bench.files.unsaved


def test_the_queue_asks_about_its_bench_too(user, tmp_path):
    own_bench(tmp_path, BY_HAND)
    page = planned_page(user)
    user.click(page.enqueue)
    user.until(lambda: page.queue.keys)
    user.choose(user.go("Bench").form.editors["monitor", "driver"], "By hand")
    user.choose(user.go("Protocol").bench, "Simulated bench")
    user.click(page.start)
    user.answer(button="no")
    assert (page.isVisible(), len(page.queue.keys)) == (True, 1)


def test_the_bench_is_tested_while_the_meter_is_connected(user, tmp_path):
    with simulated() as sim:
        own_bench(tmp_path, sim.serve_clock_and_operator())
        meter = user.go("Meter")
        user.click(meter.connect_button)
        user.until(lambda: meter.latest)
        page = user.go("Bench")
        user.click(page.test)
        user.until(lambda: "counter" in page.reports["doser"].text() or page.trouble.text())
        assert (page.trouble.text(), meter.connect_button.text()) == ("", "Connect")
        user.click(page.test)
        user.until(lambda: not page.watcher.busy)


@pytest.mark.parametrize("leaving", ["new", "close"])
def test_enter_saves_changes_that_would_be_lost(user, qtbot, tmp_path, leaving):
    page = planned_page(user, path := write(tmp_path, SHORT))
    user.type(page.form.editors["title",], "Kept")
    user.click(page.files.new) if leaving == "new" else user.window.close()
    (question,) = user.window.findChildren(Question)
    assert (question.yes.text(), question.other.text()) == ("Save", "Discard")
    qtbot.keyClick(question, Qt.Key.Key_Return)
    assert 'title = "Kept"' in path.read_text(encoding="utf-8")
    user.until(lambda: user.window.isHidden() or page.files.path.stem == "untitled")


def test_the_window_stays_if_saving_is_called_off(user):
    page = planned_page(user)
    user.type(page.form.editors["title",], "Kept")
    user.will_pick("")
    user.window.close()
    user.answer()
    user.until(lambda: page.planned)
    assert (user.window.isVisible(), page.files.unsaved) == (True, True)
    user.window.close()
    user.answer(button="other")
    user.until(user.window.isHidden)
