"""A run in this process, seen and steered through its folder as another process would."""

import json
import os
import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import asdict

import pytest
from lxml import html

from at_a_terminal import until
from labemf import runs
from labemf.acquisition import Journal, events
from labemf.acquisition.listeners import never_blocks
from labemf.errors import InputError
from labemf.library import Library
from labemf.live import orders, telling
from published import DATA
from rehearsing import CALIBRATION, SHORT, write


@never_blocks
class Live:
    """Its clock is held to 20 times real time while a test looks, and else jumps."""

    def __init__(self, folder, controls):
        self.folder, self.controls, self.hold_at = folder, controls, None

    def __call__(self, event):
        if self.hold_at and self.hold_at(event):
            self.controls.speed, self.hold_at = 20, None

    def status_once(self, condition):
        def now():
            if (self.folder / "status.json").exists() and condition(s := runs.status(self.folder)):
                return s
            return None

        return until(now, "a status")

    def prompt(self, job):
        return self.status_once(lambda s: s.prompt and s.prompt["job"] == job)

    def tell(self, *words, **options):
        return runs.tell(self.folder, *words, **options)

    def records(self, kind):
        with Journal.open(self.folder) as journal:
            return [record for record in journal.records() if isinstance(record, kind)]

    def finish(self):
        self.controls.speed = float("inf")
        self.status_once(lambda s: not s.is_live)
        return runs.analyse(self.folder)


class Absent:
    def ask(self, prompt, meanwhile):
        while True:
            meanwhile()


@contextmanager
def live_run(folder, text=CALIBRATION, hold_at=None, person=None, listeners=(), **settings):
    live = Live(folder / "run", runs.Controls(20 if person else float("inf")))
    live.hold_at = hold_at
    options = {"operator": person, "listeners": [live, *listeners], "controls": live.controls}
    arguments = write(folder, text), live.folder, runs.Simulation(**settings)
    thread = threading.Thread(target=runs.rehearse, args=arguments, kwargs=options)
    thread.start()
    try:
        yield live
    finally:
        live.controls.stop()
        thread.join()


def measuring(step):
    """Once the rule has a drift to show, at that step counted from 1."""
    return lambda e: (
        isinstance(e, events.Status)
        and e.step == step - 1
        and e.verdict
        and e.verdict.drift_mV_per_min
    )


def in_wait(step):
    return lambda status: status.step == step and status.drift_mV_per_min is not None


def test_the_status_has_its_keys_and_the_buttons_work(labemf, tmp_path):
    with live_run(tmp_path, SHORT, measuring(6), slow_tau_min=20, slow_share=0.2) as live:
        live.status_once(in_wait(6))
        found = labemf("status", "run", "--json").json
        assert (found["state"], found["do"], found["points_done"], found["prompt"]) == (
            "running",
            "measure",
            1,
            None,
        )
        assert 200 < found["E_mV"] < 300 and 0 < found["next_visit_s"] < found["time_left_s"]
        assert [one["folder"] for one in labemf("status", "--json").json["runs"]] == [
            str(tmp_path / "run")
        ]
        assert "nothing to answer" in labemf("tell", "run", "answer", status=2).stderr
        assert "not at step 5" in labemf("tell", "run", "accept", "--step", 5, status=2).stderr
        labemf("tell", "run", "continue", status=2)
        labemf("tell", "run", "pause")
        assert runs.status(live.folder).state == "paused"
        labemf("tell", "run", "accept", status=2)
        labemf("tell", "run", "note", "-5", "=SUM(A1)")
        labemf("tell", "run", "continue")
        seen = live.status_once(in_wait(6))
        labemf("tell", "run", "longer")
        labemf("tell", "run", "accept")
        live.status_once(lambda status: status.points_done == 2)
        for order in ("accept", "skip", "again"):
            with pytest.raises(InputError, match="has passed"):
                live.tell(order, seen=seen)
        labemf("tell", "run", "stop")
        stopped = live.status_once(lambda status: not status.is_live)
    assert (stopped.state, stopped.stop_reason) == ("stopped", "Stopped by the operator.")
    result = runs.analyse(tmp_path / "run")
    assert [reading.forced for reading in result.readings] == [False, True]
    assert [note.text for note in result.notes] == ["-5 =SUM(A1)"]
    assert "is not going" in labemf("tell", "run", "pause", status=2).stderr
    assert labemf("status").stdout == "No run is live on this computer.\n"


def test_a_new_limit_counts_for_the_wait_in_hand(tmp_path):
    with live_run(
        tmp_path, hold_at=measuring(6), drift_mV_per_h=0.01, slow_tau_min=30, slow_share=0.1
    ) as live:
        live.status_once(in_wait(6))
        live.tell("set", "drift_mV_per_min=1")
        second = live.finish().readings[1]
    assert second.settled and second.rule["drift_mV_per_min"] == 1 and second.wait_s < 600


def test_the_point_in_hand_is_skipped_and_the_run_extended_while_it_goes(tmp_path):
    more = write(tmp_path, '[[series]]\nkind = "log"\nmolality = 2', "more.toml")
    with live_run(tmp_path, hold_at=measuring(6)) as live:
        seen = live.status_once(in_wait(6))
        with ThreadPoolExecutor() as pool:
            tries = [pool.submit(live.tell, "skip", seen=seen) for _ in range(3)]
        assert sum(one.exception() is None for one in tries) == 1
        live.tell("extend", more)
        found = [reading.molality["NaCl"] for reading in live.finish().readings]
    assert found == pytest.approx([0.1, 1, 2], abs=2e-4)


def test_many_answers_at_once_are_one_and_none_reaches_the_next_prompt(tmp_path):
    with live_run(tmp_path, person=Absent(), doser="manual") as live:
        seen = live.prompt("fill")
        assert seen.state == "waiting" and seen.next_visit_s == 0
        for wrong, says in (("no", "not a possible value"), ("20", "add --sure")):
            with pytest.raises(InputError, match=says):
                live.tell("answer", wrong)
        with ThreadPoolExecutor(6) as pool:
            tries = {mL: pool.submit(live.tell, "answer", mL, seen=seen) for mL in range(197, 203)}
        (taken,) = [mL for mL, one in tries.items() if one.exception() is None]
        live.hold_at = lambda event: isinstance(event, events.AdditionBegun)
        live.controls.speed = float("inf")
        following = live.prompt("add")
        with pytest.raises(InputError, match="has passed"):
            live.tell("answer", 39, seen=seen)
        with pytest.raises(InputError, match="only just come up"):
            telling.addressed(orders.Order("answer"), following, decided=seen.written)
        assert [one.volume_mL for one in live.records(events.Filled)] == [taken]
        assert live.records(events.AdditionEnded) == []


def test_a_live_run_is_corrected_and_a_point_excluded(labemf, tmp_path):
    library = Library(str(tmp_path / "library.sqlite"))
    with (
        runs.Streamer(tmp_path / "run", library) as streamer,
        live_run(tmp_path, hold_at=measuring(8), listeners=[streamer]) as live,
    ):
        live.status_once(in_wait(8))
        told = labemf("correct", "run", "--step", 3, "--amount", 200.2, "--reason", "misread")
        assert "200 mL is now 200.2 mL" in told.stdout
        labemf("correct", "run", "--step", 3, "--amount", 20, "--reason", "x", status=2)
        labemf("exclude", "run", "--point", 1, "--reason", "cold")
        now = runs.readings(live.folder)
        until(
            lambda: library.points() and library.readings(now[0].source)[:2] == now[:2],
            "the library",
        )
        assert now[0].excluded == "cold" and now[1].molality["NaCl"] < 0.3999
        assert live.finish().complete


def test_files_that_are_no_orders_are_ignored_with_a_warning(tmp_path):
    with live_run(tmp_path, person=Absent()) as live:
        status, folder = live.prompt("prime"), live.folder / "orders"
        whole = json.dumps(asdict(telling.addressed(orders.Order("stop"), status)))
        strays = {
            "torn.order": whole[:30],
            "list.order": "[1]",
            "typed.order": whole.replace('"value": ""', '"value": 1'),
            "<img src=x onerror=alert(1)>.txt": whole,
        }
        for name, text in strays.items():
            (tmp_path / "stray").write_text(text, encoding="utf-8")
            (tmp_path / "stray").rename(folder / name)
        os.mkfifo(folder / "pipe.order")
        (folder / "folder.order").mkdir()
        live.status_once(lambda now: len(now.warnings) == 6)
        with pytest.raises(InputError, match="start of the run"):
            orders.send(orders.Order("stop", process="an earlier one"), status)
        with pytest.raises(InputError, match="cannot 'launch'"):
            orders.send(telling.addressed(orders.Order("launch"), status), status)
        assert runs.status(live.folder).state == "waiting"
    page = html.parse(live.folder / "status.html")
    assert "<img src=x" in page.getroot().text_content() and not page.findall(".//img")


def test_an_order_that_is_not_taken_in_time_is_never_carried_out(tmp_path, monkeypatch):
    release = threading.Event()

    class Deaf:
        def ask(self, prompt, meanwhile):
            release.wait()
            meanwhile()
            return prompt.amount

    monkeypatch.setattr(orders, "_PATIENCE_S", 0.3)
    with live_run(tmp_path, person=Deaf()) as live:
        try:
            live.prompt("prime")
            with pytest.raises(InputError, match="Nothing was done"):
                live.tell("skip", "series")
        finally:
            release.set()
        assert len(live.finish().points) == 3


def test_a_copy_of_a_live_run_is_not_live_and_an_old_run_has_a_status(labemf, tmp_path):
    with live_run(tmp_path, person=Absent()) as live:
        live.prompt("prime")
        shutil.copytree(live.folder, tmp_path / "copy", ignore=shutil.ignore_patterns(".*"))
        assert labemf("status", "copy", "--json").json["state"] == "crashed"
        live.tell("pause")
        assert "Somebody has paused" in labemf("status", "run").stdout
    shutil.copytree(DATA / "releases" / "0.1.0" / "run", tmp_path / "old")
    found = labemf("status", "old", "--json").json
    assert found["state"] == "stopped" and 0 < found["points_done"] < found["points"] == 9
    assert "holds no journal" in labemf("status", ".", status=2).stderr


def test_the_page_has_the_state_the_trace_and_the_result(tmp_path):
    runs.rehearse(write(tmp_path, CALIBRATION, title="<script>x</script>"), tmp_path / "run")
    page = html.parse(tmp_path / "run" / "status.html")
    text = page.getroot().text_content()
    assert all(
        words in text for words in ("Complete", "3 of 3", "Simulated", "% of Nernst", "Written")
    )
    assert (
        len(page.findall(".//script")) == 1
        and page.find(".//meta[@http-equiv='refresh']") is not None
    )
    assert len(page.find(".//polyline").get("points").split()) > 50
    assert (tmp_path / "run" / "status.html").stat().st_size < 12_000


def test_a_pause_that_a_crash_cut_off_is_said_to_have_ended(tmp_path):
    with live_run(tmp_path, hold_at=measuring(6)) as live:
        live.status_once(in_wait(6))
        live.tell("pause")
        until(lambda: live.records(events.Paused))
        (tmp_path / "copy").mkdir()
        with closing(sqlite3.connect(live.folder / "journal.sqlite")) as journal:
            journal.execute("VACUUM INTO ?", [str(tmp_path / "copy" / "journal.sqlite")])
    result = runs.resume(tmp_path / "copy")
    assert result.complete and "has ended that pause" in " ".join(result.warnings)
