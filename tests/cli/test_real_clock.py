"""The real command at a pseudo-terminal, on instruments that take their time."""

import os
import re
import sys

import pytest
import serial

from labemf import runs
from labemf.acquisition import events
from labemf.bench import parse_bench

if sys.platform == "win32":
    pytest.skip("Windows has no pseudo-terminals", allow_module_level=True)

from at_a_terminal import CTRL_C, CTRL_Q, CTRL_S, served_bench, until


def traffic_of(bench):
    return (bench.folder / "run" / "traffic.jsonl").read_text(encoding="utf-8")


def test_a_whole_run_with_keys_typed_ahead_and_a_frozen_screen(tmp_path):
    with served_bench(tmp_path) as bench:
        run = bench.go_on()
        run.type("\n\n\n")
        run.until(lambda: run.at_a_prompt)
        run.until(lambda: bench.sample_count() >= 3, "samples while the prompt stands")
        assert not bench.records(events.Prepared | events.Filled | events.Refilled)

        run.confirm_until(lambda: bench.records(events.Point))
        run.type(CTRL_S)
        run.until(lambda: any("is complete" in notice for notice in bench.notices), "the end")
        assert "Point 3" not in run.screen
        run.type(CTRL_Q)
        assert run.status() == 0
        assert "Point 3" in run.screen
    result = runs.analyse(tmp_path / "run")
    assert result.simulated
    assert len(bench.ledger) == 2
    assert 25.0 < result.calibrations[0].slope_mV < 25.9  # Nernst's is 25.69, so it was filled


def test_closing_the_terminal_in_mid_addition_stops_the_burette(tmp_path):
    with served_bench(tmp_path, doser_mL_per_min=2) as bench:
        run = bench.go_on()
        run.confirm_until(lambda: bench.records(events.AdditionBegun))
        run.hang_up()
        assert run.status() == 3
        (begun,), (stopped,) = bench.records(events.AdditionBegun), bench.records(events.Stopped)
        assert stopped.reason == "Stopped, because its terminal was closed."
        assert stopped.reason in bench.notices
        assert sum(bench.ledger) < begun.volume_mL / 2
        doser = parse_bench((tmp_path / "bench.toml").read_text(encoding="utf-8")).doser[0]
        with serial.Serial(doser.address, timeout=60) as port:
            port.write(b"01RS\r\n")
            assert b"READY" in port.readline()


def test_ctrl_c_again_and_again_at_a_prompt_leaves_the_6517_checked(tmp_path):
    """At a prompt the 6517 is reading for nine tenths of the time."""
    with served_bench(tmp_path) as bench:
        run = bench.go_on()
        run.until(lambda: run.at_a_prompt and bench.sample_count())
        run.until(lambda: run.type(CTRL_C) or run.ended)
        assert run.status() == 3
        assert [r.reason for r in bench.records(events.Stopped)] == ["Stopped by the operator."]
        assert not bench.records(events.Warned)
        assert re.search(r'":OUTP\?"\]\n\["voltmeter", "<", "0(\\r)?"\]\n$', traffic_of(bench))
        assert "Traceback" not in run.screen


def test_under_nohup_a_prompt_stops_the_run_and_a_broken_pipe_does_not(tmp_path):
    with served_bench(tmp_path) as bench:
        assert bench.go_on(through=["nohup"]).status() == 3
        assert "Traceback" not in (tmp_path / "nohup.out").read_text(encoding="utf-8")
        reason = "The operator is needed, but there is no terminal to ask at."
        until(lambda: reason in bench.notices)

        (answers, script), (reader, pipe) = os.pipe(), os.pipe()
        run = bench.go_on(through=["nohup"], stdin=answers, stdout=pipe, stderr=pipe)
        os.write(script, b"\n" * 10)
        for end in (answers, script, reader, pipe):
            os.close(end)
        run.until(lambda: bench.records(events.Filled))
        run.hang_up()
        assert run.status() == 0
        assert any("is complete" in notice for notice in bench.notices)
