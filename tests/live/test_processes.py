"""Runs as processes of their own, on the real clock."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

import steered
from at_a_terminal import CTRL_C, LABEMF, served_bench, until
from labemf import runs
from labemf.acquisition import events
from labemf.live import states
from rehearsing import CALIBRATION, write

RUN = ["run", "protocol.toml", "--bench", "bench.toml", "--out", "run"]


@contextmanager
def ended_afterwards(folder):
    try:
        yield
    finally:
        if (status := states.published(folder)) and status.is_live:
            with suppress(ProcessLookupError):
                os.kill(status.pid, signal.SIGKILL)


def status_once(labemf, *wanted):
    def now():
        found = labemf("status", "run", "--json").json
        return found if found["state"] in wanted else None

    return until(now, f"one of {wanted}")


def test_a_detached_run_is_killed_and_completed_through_status_and_tell(labemf, tmp_path):
    with served_bench(tmp_path) as bench, ended_afterwards(tmp_path / "run"):
        session = bench.start(*RUN, "--detach")
        assert session.status() == 0
        session.hang_up()
        assert "driving this run" in labemf("resume", "run", "--detach", status=2).stderr
        for _ in range(2):
            status_once(labemf, "waiting")
            labemf("tell", "run", "answer")
        os.kill(status_once(labemf, "waiting")["pid"], signal.SIGKILL)
        assert status_once(labemf, "crashed")["prompt"] is None
        labemf("tell", "run", "answer", status=2)
        assert labemf("resume", "run", "--detach", "--json").json["state"] in ("running", "waiting")
        assert "Fill it with 20 mL" in status_once(labemf, "waiting")["prompt"]["text"]
        labemf("tell", "run", "answer", "20,1")
        assert status_once(labemf, "complete", "stopped", "waiting")["points_done"] == 3
        assert len(bench.ledger) == 2
    assert [one.volume_mL for one in bench.records(events.Filled)] == [20.1]
    assert labemf("library", "list", "--json").json["runs"][0]["points"] >= 2


def test_detaching_refuses_bad_input_as_a_run_does(labemf, tmp_path):
    write(tmp_path, molality=[0.1, 1, 9])
    refusal = labemf("run", "protocol.toml", "--sim", "--detach", "--out", "run", status=2).stderr
    assert refusal == labemf("run", "protocol.toml", "--sim", status=2).stderr
    assert not (tmp_path / "run").exists()


def test_a_headless_run_waits_and_is_answered_from_a_terminal_that_follows_it(labemf, tmp_path):
    with served_bench(tmp_path) as bench:
        service = bench.start(*RUN, "--headless", stdin=subprocess.DEVNULL)
        service.until(lambda: (tmp_path / "run" / "status.json").exists())
        status_once(labemf, "waiting")
        first = bench.start("status", "run", "--follow")
        first.answer()
        first.until(lambda: "prime the burette" in first.screen)
        first.type(CTRL_C)
        assert first.status() == 0 and not service.ended
        second = bench.start("status", "--follow")
        second.answer("note from afar")
        second.until(lambda: "It is noted" in second.screen)
        second.type("\n")
        second.until(lambda: "Fill it" in second.screen)
        assert (second.finish(), service.status()) == (0, 0)
    assert [note.text for note in bench.records(events.Noted)] == ["from afar"]


def test_the_runs_own_terminal_has_keys_and_yields_to_an_answer_from_elsewhere(labemf, tmp_path):
    with served_bench(tmp_path) as bench:
        session = bench.go_on()
        session.answer()
        session.until(lambda: "prime the burette" in session.screen)
        status_once(labemf, "waiting")
        until(lambda: runs.status(tmp_path / "run").prompt["job"] == "prime")
        labemf("tell", "run", "answer")
        session.until(lambda: "Fill it" in session.screen and session.at_a_prompt)
        session.type("p\n")
        session.until(lambda: "The run is paused" in session.screen)
        session.type("\n")
        until(lambda: runs.status(tmp_path / "run").step == 4)
        session.type("skip series because of lunch\n")
        assert session.status() == 0
    assert [one.reason for one in bench.records(events.Replanned)] == ["of lunch"]
    assert bench.ledger == []


@pytest.fixture
def inbox():
    """A server on loopback that keeps the JSON that is posted to it."""
    posted = []

    class Keep(BaseHTTPRequestHandler):
        def do_POST(self):
            posted.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Keep) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server.server_port, posted
        server.shutdown()


def test_the_manuals_recipe_for_apprise(labemf, tmp_path, monkeypatch, inbox):
    port, posted = inbox
    page = (Path(__file__).parents[2] / "docs" / "steering.md").read_text(encoding="utf-8")
    recipe = re.search(r"```toml notify.toml\n(.*?)```", page, re.DOTALL)[1]
    recipe, replaced = re.subn(r'"\w+://[^"]+"', f'"json://127.0.0.1:{port}"', recipe)
    assert replaced == 1
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "1")
    roles = "".join(f'[{role}]\ndriver = "manual"\n' for role in ("voltmeter", "bath", "doser"))
    write(tmp_path, roles + recipe, "bench.toml")
    write(tmp_path, CALIBRATION)
    subprocess.run([*LABEMF, *RUN], stdin=subprocess.DEVNULL, capture_output=True, check=False)
    until(lambda: len(posted) == 2, "two notices")
    assert {(one["title"], one["message"]) for one in posted} == {
        ("labemf", "Set the bath to 25 °C."),
        ("labemf", "The operator is needed, but there is no terminal to ask at."),
    }


@pytest.mark.parametrize("seed", range(2))
def test_kills_with_orders_in_flight_double_nothing(tmp_path, seed):
    orders, kills = steered.steered_run(tmp_path, seed)
    assert orders and kills.total()
