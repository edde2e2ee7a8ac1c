"""Home, the Meter and the Run page, as somebody who stands at the bench uses them."""

import csv
import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QPushButton, QWidget

from at_the_window import (
    NEVER_SETTLES,
    ONE_POINT,
    asked_to,
    click_row,
    do_as_asked,
    fill_in,
    state,
)
from labemf import runs
from labemf.acquisition import Journal, events
from labemf.equilibrium import State, Verdict
from labemf.errors import InputError
from labemf.gui import readouts
from labemf.gui.dialogs import Question
from labemf.gui.pages import meter
from labemf.gui.wording import advised
from labemf.library import Library
from rehearsing import CALIBRATION, simulated, write


def needed(window):
    shown = (one for one in window.findChildren(QWidget) if one.isVisible())
    return [one for one in shown if one.property("tone") == "needed"]


def test_the_run_names_its_bench_and_is_resumed_on_the_changed_file(user, tmp_path):
    protocol = write(tmp_path, NEVER_SETTLES)
    (tmp_path / "benches").mkdir()
    with simulated(protocol) as sim:
        text = sim.serve_clock_and_operator()
        bench = write(tmp_path / "benches", text, "corner.toml")
        run = user.start(protocol, "corner")
        user.until(lambda: run.bench.text() == "Bench: corner" and run.status)
        manual = re.sub(r"\[bath\][^\[]*", '[bath]\ndriver = "manual"\n', text)
        bench.write_text(manual, encoding="utf-8")
        user.go("Home")
        user.go("Run")
        user.until(lambda: "its file has changed since" in run.bench.text())
        elsewhere = write(tmp_path, text, "spare.toml")
        user.will_pick(elsewhere)
        for way, name, has_bath in (
            ("other", "▲ Bench: corner, but its file has changed since", True),
            ("yes", "Bench: corner", False),
            (None, "Bench: spare", True),
        ):
            user.click(run.buttons.stop)
            user.click(run.buttons.resume if way else run.buttons.elsewhere)
            if way:
                user.until(lambda: any(q.isVisible() for q in user.window.findChildren(Question)))
                user.answer(button=way)
            user.until(lambda name=name: run.running and run.status and run.bench.text() == name)
            with Journal.open(run.folder) as journal:
                connected = [r for r in journal.records() if isinstance(r, events.Connected)]
            assert ("bath" in connected[-1].instruments) == has_bath
        user.click(run.buttons.stop)
        user.until(lambda: not run.running)


def test_the_meter_refuses_a_blank_molality_and_its_points_can_be_put_right(user, monkeypatch):
    monkeypatch.setattr(meter, "_SIMULATED_SPEED", 300)
    page = user.go("Meter")
    points = page.points

    def saved():
        with points.log.path.open(encoding="utf-8-sig", newline="") as file:
            return [(row["m_NaCl"], row["note"]) for row in csv.DictReader(file)]

    user.click(page.connect_button)
    for typed, says in (("", "is blank"), ("0", "above zero")):
        user.type(points.molality, typed)
        user.click(points.record)
        assert says in page.strip.text()
    assert not points.log.path.exists()
    for typed in ("0.1", "2"):
        user.type(points.molality, typed)
        user.click(points.record)
    click_row(points.table, 1)
    user.click(points.correct)
    fill_in(user, refused=True, molality="-3")
    fill_in(user, molality="0,2", note="mistyped")
    assert saved() == [("0.1", ""), ("0.2", "mistyped")]
    for button, left in (("no", 2), ("yes", 1)):
        click_row(points.table, 0)
        user.click(points.delete)
        user.answer(button=button)
        assert len(saved()) == len(page.trace.timeline.points) == left
    assert saved() == [("0.2", "mistyped")]
    click_row(points.table, 0)
    user.click(points.delete)
    user.answer()
    assert not points.log.path.exists()


@pytest.mark.parametrize("wanted", ["yes", "other", "no"])
def test_enter_presses_the_button_of_a_question_that_tab_has_reached(user, qtbot, wanted):
    pressed = []
    other = ("Third", lambda: pressed.append("other"))
    question = Question(user.window, "Well?", "Yes", lambda _: pressed.append("yes"), other=other)
    question.no.clicked.connect(lambda: pressed.append("no"))
    question.activateWindow()
    user.until(question.isActiveWindow)
    for _ in range(3):
        qtbot.keyClick(question.focusWidget(), Qt.Key.Key_Tab)
        if question.focusWidget() is getattr(question, wanted):
            break
    qtbot.keyClick(question.focusWidget(), Qt.Key.Key_Return)
    assert pressed == [wanted]


def test_the_keyboard_stays_with_a_prompt_and_nothing_moves_when_it_comes(
    user, script, qtbot, tmp_path
):
    script(write(tmp_path, CALIBRATION), doser="manual")
    run = user.window.page("Run")
    user.window.activateWindow()
    run.tabs.setCurrentWidget(run.points)
    do_as_asked(user, run, until=asked_to(run, "add"))
    user.until(lambda: run.study and run.study.points and not run.prompt.deaf.isActive())
    places = run.tabs.pos(), run.buttons.pos()
    click_row(run.points, 0)
    user.until(lambda: run.trace.past)
    user.click(run.trace.views["This point"])
    qtbot.keyClicks(user.window.focusWidget(), f"{run.prompt.asked.amount:g}")
    qtbot.keyClick(user.window.focusWidget(), Qt.Key.Key_Return)
    assert run.prompt.is_sent
    user.until(lambda: not run.prompt.isVisible())
    run.strip.tell("Something is amiss.", "bad")
    run.layout().activate()
    assert (run.tabs.pos(), run.buttons.pos()) == places


def test_amber_and_a_sound_mean_that_you_are_needed_and_the_sound_can_be_switched_off(
    user, script, tmp_path, monkeypatch
):
    beeps = []
    monkeypatch.setattr(QApplication, "beep", lambda: beeps.append(True))
    script(write(tmp_path, NEVER_SETTLES), doser="manual")
    run = user.window.page("Run")
    user.until(lambda: run.prompt.asked)
    assert (run.prompt in needed(user.window), len(beeps)) == (True, 1)
    home = user.go("Home")
    user.until(lambda: needed(home))
    assert (home.runs.model().rowCount(), home.offer.isVisible()) == (0, False)
    assert home.live.model().cells[0] == ["waiting for you"]
    user.go("Run")
    user.click(run.buttons.sound)
    do_as_asked(user, run, until=lambda: run.state.verdict)
    assert (needed(user.window), len(beeps)) == ([], 1)
    user.click(run.buttons.pause)
    user.until(lambda: state(run) == "▲ Paused")
    assert not needed(user.window)
    user.open_window()
    assert not user.window.page("Run").buttons.sound.isChecked()


def test_a_run_is_discarded_after_asking_and_its_points_leave_the_library(user, tmp_path):
    library, folder = Library(str(tmp_path / "library.sqlite")), tmp_path / "runs" / "botched"
    runs.rehearse(write(tmp_path, ONE_POINT), folder)
    run_id = runs.sync(folder, library).id
    user.go("Run")
    home = user.go("Home")
    user.until(lambda: home.runs.model().rowCount() == 1)
    click_row(home.runs, 0)
    user.click(home.discard)
    user.answer(button="no")
    user.click(home.discard)
    assert folder.exists()
    user.answer()
    user.until(lambda: home.runs.model().rowCount() == 0)
    assert f"withdrawn from the library, as entry {run_id[:8]}" in home.strip.text()
    assert (folder.exists(), library.runs()) == (False, [])
    assert len(runs.analyse(tmp_path / "discarded" / "botched").points) == 1


def test_a_run_that_is_live_or_cannot_be_moved_is_not_discarded(user, script, tmp_path):
    library, folder = Library(str(tmp_path / "library.sqlite")), tmp_path / "done"
    runs.rehearse(write(tmp_path, ONE_POINT), folder)
    run_id = runs.sync(folder, library).id
    with pytest.raises(InputError, match="cannot be moved"):
        runs.discard(folder, tmp_path / "protocol.toml" / "discarded", library)
    assert (folder.exists(), [one["id"] for one in library.runs()]) == (True, [run_id])
    script(write(tmp_path, NEVER_SETTLES))
    with pytest.raises(InputError, match="is still going"):
        runs.discard(tmp_path / "runs" / "scripted", tmp_path / "discarded", library)


@pytest.mark.parametrize("name", ["Home", "Meter", "Run"])
def test_every_button_has_a_tooltip(user, name):
    buttons = user.go(name).findChildren(QPushButton)
    assert len(buttons) > 5
    assert [one.text() for one in buttons if not one.toolTip()] == []


@pytest.mark.parametrize("said", State)
def test_a_wait_is_headed_in_the_chemists_words(said):
    verdict = Verdict(said, waited_s=100, limit_mV_per_min=0.01)
    tone, headline = readouts.of_verdict(verdict)
    assert tone != "needed"
    assert said is State.SETTLED or headline.lower() != said.value
    assert (tone == "bad") == verdict.fault
    assert tone in ("good", "busy") or readouts.advice_on(verdict)


@pytest.mark.parametrize(
    "advice",
    [
        "Correct a mistyped amount with labemf correct, or start a new run.",
        "Resume at a terminal to say what really went in, or use labemf correct --step 7 --amount.",
        "Check which burette is at which port, and resume with --bench if they have moved.",
        'It is locked. Later, send the points with: labemf library sync "C:\\runs\\a b"',
        "Use labemf correct or labemf exclude on its folder, or withdraw it.",
        "Go on with labemf resume, or choose another --out.",
        "It could meet drift_mV_per_min = 0.05.",
        "If the probe is off, set probe_offset_C = -0.31 for it.",
        "Use labemf tell DIR extend.",
    ],
)
def test_advice_names_buttons_that_the_window_has(user, advice):
    pages = user.go("Run"), user.go("Results")
    buttons = {one.text() for page in pages for one in page.findChildren(QPushButton)}
    named = re.findall("“(.*?)”", shown := advised(advice))
    assert named
    assert set(named) <= buttons
    assert not re.search("labemf|--|_|terminal", shown)
