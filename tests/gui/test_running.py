"""Clicking through runs."""

import json
import os
import signal
import subprocess
import sys

import pytest

from at_the_window import NEVER_SETTLES, ONE_POINT, asked_to, do_as_asked, state
from labemf.acquisition import Journal, events
from rehearsing import CALIBRATION, write


def test_a_whole_run_with_a_pause_additions_by_hand_a_disconnect_and_a_resume(
    user, script, labemf, tmp_path
):
    simulator = script(write(tmp_path), doser="manual", timeout_s=0.5)
    run = user.window.page("Run")
    do_as_asked(user, run, until=asked_to(run, "add"))
    assert run.banner.isVisible()
    assert (state(run), run.buttons.again.isEnabled()) == ("➜ Your turn", True)
    user.until(lambda: len(run.trace.timeline.wait) > 20 and not run.prompt.deaf.isActive())
    user.type(run.prompt.entry, "much", enter=True)
    assert "not a possible value" in run.prompt.question.text()
    user.type(run.prompt.entry, "400", enter=True)
    assert "is far from" in run.prompt.question.text()

    user.click(run.buttons.pause)
    user.until(lambda: run.buttons.pause.text() == "Continue")  # though the prompt still stands
    do_as_asked(user, run, until=lambda: state(run) == "▲ Paused")
    user.click(run.buttons.note)
    user.answer("<b>stirrer</b> rattles")
    user.until(lambda: len(run.trace.timeline.wait) > 400)  # over the longest wait
    assert run.status.points_done == 1
    user.click(run.buttons.pause)

    do_as_asked(user, run, until=lambda: run.status.points_done == 4 and asked_to(run, "add")())
    simulator.faults["voltmeter"].rates["disconnect"] = 1
    do_as_asked(user, run, until=lambda: not run.running)
    assert state(run) == "✕ Stopped"
    assert "voltmeter (keithley-6517" in run.strip.text()
    user.click(run.buttons.resume)
    user.until(lambda: run.running)
    do_as_asked(user, run, until=lambda: not run.running)
    assert (state(run), user.window.width()) == ("✓ Complete", 1366)

    same = labemf("analyse", run.study.path, "--json").json
    assert json.loads(json.dumps(run.study.run.as_json())) == same
    assert [note["text"] for note in same["notes"]] == ["<b>stirrer</b> rattles"]
    assert "<b>stirrer</b>" in run.summaries.toPlainText()
    unbroken = labemf("run", "protocol.toml", "--sim", "--json").json
    for ours, theirs in zip(same["points"], unbroken["points"], strict=True):
        assert ours["molality"] == pytest.approx(theirs["molality"], rel=1e-9)
        assert ours["ln_gamma"] == pytest.approx(theirs["ln_gamma"], abs=0.003)
    assert [series.name for series in run.chart.charts[-1].series] == ["from NaCl", "from NaNO3"]
    run.points.selectRow(2)
    user.until(lambda: run.trace.past)
    assert run.trace.past.points[0][1] == same["points"][2]["E_mV"]
    assert run.trace.past.drifts


def test_one_click_starts_a_simulated_titration_and_closing_asks_first(user, labemf):
    user.click(user.window.page("Home").demo)
    run = user.window.page("Run")
    user.until(lambda: run.status and run.status.points_done)
    assert run.banner.isVisible()
    user.window.close()
    user.answer(button="no")
    assert run.running and user.window.isVisible()
    user.window.close()
    user.answer(button="other")
    user.until(user.window.isHidden)
    assert labemf("analyse", run.study.path, "--json").json["status"] == "stopped"


def test_a_run_that_was_begun_in_the_window_is_resumed_in_the_terminal(user, labemf, tmp_path):
    run = user.start(write(tmp_path, CALIBRATION), "adding by hand")
    do_as_asked(user, run, until=asked_to(run, "add"))
    user.click(run.buttons.stop)
    user.until(lambda: not run.running)
    points = labemf("resume", run.study.path, "--json").json["points"]
    assert [point["molality"]["NaCl"] for point in points] == pytest.approx([0.1, 0.4, 1], rel=1e-3)


def test_after_a_crash_the_next_start_offers_to_resume(user, tmp_path):
    command = [
        "run",
        write(tmp_path, CALIBRATION),
        "--sim",
        "--out",
        tmp_path / "runs" / "a",
        "--library",
        tmp_path / "l",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "labemf", *command], stderr=subprocess.PIPE
    ) as terminal:
        assert any(line.startswith(b"Point 1:") for line in terminal.stderr)
        os.kill(terminal.pid, signal.SIGKILL)
    user.open_window()
    home = user.window.page("Home")
    user.until(lambda: "has crashed" in home.offer_text.text())
    user.click(home.resume)
    run = user.window.page("Run")
    user.until(lambda: run.study and not run.running)
    assert (state(run), len(run.trace.timeline.points)) == ("✓ Complete", 3)


def test_queued_protocols_run_in_turn(user, tmp_path):
    page = user.go("Protocol")
    for name in ("first", "second"):
        page.files.open(write(tmp_path, ONE_POINT, f"{name}.toml", title=name))
        user.click(page.enqueue)
    user.click(page.start)
    run = user.window.page("Run")
    user.until(lambda: run.study and run.study.title == "second" and not run.running)
    user.until(lambda: not page.queue.keys)
    assert state(run) == "✓ Complete"
    assert len(list((tmp_path / "runs").iterdir())) == 2


def test_stop_does_not_wait_for_a_hung_instrument(user, script, tmp_path):
    simulator = script(write(tmp_path, NEVER_SETTLES), timeout_s=3600)
    run = user.window.page("Run")
    user.until(lambda: run.status and run.status.verdict)
    (faults := simulator.faults["voltmeter"]).coming.append("drop")
    user.until(lambda: not faults.coming)
    user.click(run.buttons.stop)
    user.until(lambda: not run.running)
    assert state(run) == "○ Stopped"


def test_the_buttons_reach_the_point_in_hand(user, tmp_path):
    run = user.start(write(tmp_path, NEVER_SETTLES))
    user.click(run.buttons.longer)
    user.until(lambda: run.status.verdict.waited_s > 1200)
    waited_s, at_s = run.status.verdict.waited_s, run.status.time_s
    user.click(run.buttons.again)
    user.answer()
    user.until(
        lambda: (v := run.status.verdict) and run.status.time_s - v.waited_s > at_s - waited_s + 600
    )
    user.click(run.buttons.accept)
    user.answer()
    user.until(lambda: run.study and run.study.points)
    assert run.study.table[""][0].startswith("forced")
    assert "forced" in run.strip.text().lower()
    with Journal.open(run.study.path) as journal:
        assert [r.by for r in journal.records() if isinstance(r, events.Point)] == ["force"]


def test_a_bench_that_does_not_answer_is_reported(user, tmp_path):
    (tmp_path / "benches").mkdir()
    roles = f"[voltmeter]\ndriver = \"orion-star\"\naddress = '{tmp_path / 'no port'}'\n"
    write(
        tmp_path / "benches",
        roles + '[bath]\ndriver = "manual"\n[doser]\ndriver = "manual"',
        "mine.toml",
    )
    run = user.start(write(tmp_path), "mine")
    user.until(lambda: not run.running)
    assert (state(run), run.banner.isVisible()) == ("✕ Not started", False)
    assert "cannot open the port" in run.strip.text()
