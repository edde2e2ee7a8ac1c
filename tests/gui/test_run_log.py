"""The log of a run: slips are seen and corrected, and the plan is changed."""

from dataclasses import replace
from functools import partial

import pytest
from PySide6.QtCore import Qt

from at_the_window import (
    NEVER_SETTLES,
    ONE_POINT,
    asked_to,
    choose_entry,
    do_as_asked,
    fill_in,
    open_dialog,
    open_log,
    state,
)
from labemf import runs
from labemf.acquisition import Journal, events
from labemf.errors import InputError
from labemf.gui.run_log import RunLog
from labemf.gui.timeline import Temperatures
from labemf.gui.workspace import Workspace
from labemf.library import Library
from labemf.runs import rehearsal
from rehearsing import CALIBRATION, write

PLANNED = [0.1, 0.4, 1.0]


def molalities(points):
    return [point["molality"]["NaCl"] for point in points]


def messages(run):
    return [run.messages.item(row).text() for row in range(run.messages.count())]


def ended(user, tmp_path, text=CALIBRATION):
    run = user.start(write(tmp_path, text))
    user.until(lambda: run.study and not run.running)
    return run, open_log(user, run)


def test_a_mistyped_amount_is_queried_shown_and_corrected_while_the_run_goes_on(
    user, script, labemf, tmp_path, monkeypatch
):
    monkeypatch.setattr(rehearsal, "Trainee", partial(rehearsal.Trainee, decides=True))
    simulator = script(write(tmp_path, CALIBRATION), doser="manual")
    run, pour = user.window.page("Run"), simulator.ask
    do_as_asked(user, run, until=lambda: asked_to(run, "add")() and run.status.points_done == 2)
    user.until(lambda: not run.prompt.deaf.isActive())
    right = run.prompt.asked.amount
    wrong = round(1.11 * right, 2)  # as 45.05 is of 40.55
    simulator.ask = lambda prompt, meanwhile: pour(replace(prompt, amount=right), meanwhile)
    user.type(run.prompt.entry, f"{wrong:g}", enter=True)
    assert "11 % more than asked for" in run.prompt.question.text()
    assert not run.prompt.is_sent
    user.until(lambda: not run.prompt.deaf.isActive())
    user.click(run.prompt.done)
    user.until(lambda: run.prompt.asked and run.prompt.asked.choices)  # the cell disagrees
    simulator.ask = pour
    assert any(f"{wrong:g} mL was typed at step 7, 11 % more" in line for line in messages(run))

    log = open_log(user, run)
    assert user.window.height() == 700
    choose_entry(user, log, wrong)
    assert log.chosen.is_suspect
    user.click(log.correct)
    user.type(open_dialog(user).lines["value"], f"{right:g}")
    assert not open_dialog(user).yes.isEnabled()  # without a reason
    fill_in(user, reason="swapped <b>digits</b>")
    user.until(lambda: log.chosen.value == right)
    assert log.detail.text() == f"Corrected from {wrong:g} mL: swapped <b>digits</b>."
    user.until(lambda: not run.prompt.asked)  # the correction has answered it
    do_as_asked(user, run, until=lambda: not run.running)
    points = labemf("analyse", run.folder, "--json").json["points"]
    assert molalities(points) == pytest.approx(PLANNED, rel=1e-3)


def test_a_finished_run_is_corrected_and_its_results_and_the_library_follow(user, tmp_path):
    run, log = ended(user, tmp_path)
    library = Library(str(tmp_path / "library.sqlite"))
    before = molalities(library.points(run_id=run.study.run.id))
    choose_entry(user, log, log.entries[0].value)
    assert (log.chosen.source, log.correct.isEnabled()) == ("meter", False)
    choose_entry(user, log, 200)
    user.click(log.correct)
    assert "not a number" in fill_in(user, True, value="lots", reason="a flask").trouble.text()
    dialog = fill_in(user, True, value="100")
    assert dialog.trouble.text().endswith("Is it right? If so, tick “I am sure”.")
    assert str(tmp_path) not in dialog.trouble.text()
    dialog.sure.click()
    fill_in(user)
    user.until(lambda: run.study.points[1].reading.molality["NaCl"] > 1.3 * before[1])
    user.until(lambda: molalities(library.points(run_id=run.study.run.id))[1] > 1.3 * before[1])
    assert state(run) == "✓ Complete"


def test_a_typed_potential_is_corrected_in_a_log_that_stands_alone(user, qtbot, tmp_path):
    folder, address = tmp_path / "by eye", str(tmp_path / "other.sqlite")
    result = runs.rehearse(
        write(tmp_path, CALIBRATION), folder, runs.Simulation(voltmeter="manual")
    )
    typed = result.readings[0].E_mV
    log = RunLog(Workspace(tmp_path, address))
    log.setParent(user.window)
    log.resize(700, 500)
    log.show()
    log.show_run(folder)
    choose_entry(user, log, typed)
    assert (log.chosen.point, log.chosen.source) == (1, "typed")
    user.click(log.correct)
    with qtbot.waitSignal(log.amended, timeout=60_000):
        fill_in(user, value=f"{typed + 0.9:.3f}".replace(".", ","), reason="misread")
    assert runs.readings(folder)[0].E_mV == pytest.approx(typed + 0.9, abs=1e-3)
    user.click(log.sync)
    user.until(lambda: "has its 3 points" in log.strip.text())
    assert Library(address).points(run_id=result.id)[0]["E_mV"] == pytest.approx(
        typed + 0.9, abs=1e-3
    )


def test_a_run_is_extended_by_the_series_of_a_file(user, tmp_path):
    runs.rehearse(write(tmp_path, ONE_POINT), tmp_path / "run")
    run = user.go("Run")
    user.window.watch(tmp_path / "run")
    user.will_pick(write(tmp_path, '[[series]]\nkind = "log"\nmolality = 2.0', "more.toml"))
    user.click(open_log(user, run).extend)
    user.choose(open_dialog(user).form.itemAt(1).widget(), "of a file…")
    fill_in(user, reason="a stronger one")
    user.until(lambda: run.log.book.next_point == "Measure 2 NaCl (log)")


def test_the_last_point_is_measured_again_at_an_add_prompt_and_nothing_is_added_twice(
    user, script, labemf, tmp_path
):
    script(write(tmp_path, CALIBRATION), doser="manual")
    run = user.window.page("Run")
    do_as_asked(user, run, until=asked_to(run, "add"))
    with pytest.raises(InputError, match="only if none of it has gone in"):
        runs.tell(run.folder, "again")
    user.click(run.buttons.again)
    user.answer()
    user.until(lambda: any("Point 1 was measured again" in line for line in messages(run)))
    do_as_asked(user, run, until=lambda: not run.running)
    with Journal.open(run.folder) as journal:
        kinds = [type(record) for record in journal.records()]
    assert (kinds.count(events.Point), kinds.count(events.AdditionEnded)) == (4, 2)
    points = labemf("analyse", run.folder, "--json").json["points"]
    assert molalities(points) == pytest.approx(PLANNED, rel=1e-3)


def test_a_live_run_skips_the_point_that_was_named_and_takes_a_new_limit(user, script, tmp_path):
    script(write(tmp_path, NEVER_SETTLES))
    run = user.window.page("Run")
    user.until(lambda: run.status and run.status.verdict)
    log = open_log(user, run)
    user.click(log.skip)
    assert "0.1 NaCl" in open_dialog(user).text.text()
    runs.tell(run.folder, "accept")
    user.until(lambda: run.status.points_done == 1 and run.status.verdict)
    dialog = fill_in(user, True, reason="too late")
    assert "has passed, so nothing was done" in dialog.trouble.text()
    user.click(dialog.no)

    user.click(log.skip)
    assert "0.4 NaCl" in open_dialog(user).text.text()
    fill_in(user, reason="not needed")
    user.click(log.limits)
    fill_in(user, value="0,05", reason="old electrodes")
    user.until(lambda: not run.running)
    assert molalities(run.study.run.as_json()["points"]) == pytest.approx([0.1, 1], rel=3e-3)
    user.until(lambda: {"Skipped", "Limit changed"} <= {entry.what for entry in log.entries})


def test_a_finished_run_is_extended_and_redone_and_then_resumed(user, qtbot, tmp_path):
    run, log = ended(user, tmp_path, ONE_POINT)
    assert not (log.skip.isEnabled() or run.buttons.resume.isVisible())
    user.click(log.extend)
    user.choose(open_dialog(user).form.itemAt(1).widget(), "One solution")
    dialog = fill_in(user, True, reason="a stronger one", **{"log.molality": "9"})
    assert "solubility" in dialog.trouble.text()
    fill_in(user, **{"log.molality": "0,5"})
    user.until(lambda: state(run) == "○ More to measure")
    user.click(log.redo)
    user.type(open_dialog(user).lines["reason"], "a bubble")
    qtbot.keyClick(open_dialog(user).lines["reason"], Qt.Key.Key_Return)
    user.until(lambda: run.outlook.text() == "1 of 3 points")
    user.click(run.buttons.resume)
    user.until(lambda: state(run) == "✓ Complete" and not run.running)
    points = run.study.run.as_json()["points"]
    assert molalities(points) == pytest.approx([0.1, 0.1, 0.5], rel=1e-3)
    assert [bool(point["excluded"]) for point in points] == [True, False, False]


def test_the_temperature_is_drawn_as_the_journal_has_it(user, tmp_path, monkeypatch):
    monkeypatch.setattr("labemf.gui.timeline._LATEST", 20)
    folder = tmp_path / "warm"
    runs.rehearse(write(tmp_path, ONE_POINT, temperature_C=35.0), folder)
    with Journal.open(folder) as journal:
        samples = list(journal.samples())
    run = user.go("Run")
    user.window.watch(folder)
    user.until(lambda: not run.running)
    assert len(samples) > 20
    for view in ("Whole run", "Temperature"):
        user.click(run.trace.views[view])
        drawn_C = list(run.trace.plot.bath.getData()[1])
        assert drawn_C == [one.bath_C for one in samples][-len(drawn_C) :]
        assert len(drawn_C) == (len(samples) if view == "Whole run" else 20)
        low, high = run.trace.plot.below.viewRange()[1]
        assert low < drawn_C[-1] == pytest.approx(35, abs=0.1)
        assert drawn_C[-1] < high
    user.click(run.trace.views["Close up"])
    assert not run.trace.plot.bath.isVisible()


def test_no_line_is_drawn_where_the_probe_was_not_read():
    temperatures = Temperatures()
    for time_s, probe_C in enumerate([25.0, 25.0, None, None, 24.0, 24.5]):
        temperatures.add(time_s, 25.0, probe_C)
    time_s, _ = temperatures.probe.curve()
    assert list(time_s) == [0, 1, 4, 5]
    assert list(temperatures.probe.joined(time_s)) == [True, False, True, False]
