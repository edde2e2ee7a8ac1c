"""Notices, through real programs."""

import json
import sys

import pytest

from at_a_terminal import notices, until, with_notices
from labemf import runs
from labemf.acquisition import carry_out, events
from labemf.bench import parse_bench
from labemf.bench.notices import Notices
from labemf.library import Library
from rehearsing import CALIBRATION, once, rehearsal, simulated, write

BY_HAND = "".join(f'[{role}]\ndriver = "manual"\n' for role in ("voltmeter", "bath", "doser"))
FAILING = json.dumps([sys.executable, "-S", "-c", "import sys; sys.exit('no route')"])


def test_an_unexpected_error_is_told(tmp_path):
    with rehearsal(tmp_path, CALIBRATION, lambda text: with_notices(tmp_path, text)) as (run, sim):
        sim.ask = lambda *_: 1 / 0
        assert carry_out(run) in notices(tmp_path)


@pytest.mark.parametrize("streamed", [False, True])
def test_a_failed_check_is_told_once_and_as_it_arises_if_the_run_is_streamed(tmp_path, streamed):
    def told():
        return [notice for notice in notices(tmp_path) if "Check of slope failed" in notice]

    protocol, folder, in_time = write(tmp_path), tmp_path / "run", []
    with (
        simulated(protocol, share_of_nernst=0.9) as sim,
        runs.Streamer(folder, Library(str(tmp_path / "library.sqlite"))) as streamer,
    ):

        def wait_for_it(prompt, meanwhile=None, ask=sim.ask):
            if streamed and prompt.job == "fill" and len(sim.ledger) == 4:  # the last half-curve
                in_time.append(until(told))
            return ask(prompt)

        sim.ask = wait_for_it
        bench = write(tmp_path, with_notices(tmp_path, sim.serve_clock_and_operator()), "b.toml")
        assert runs.run(protocol, bench, folder, listeners=[streamer] * streamed).complete
    assert (len(told()), len(in_time)) == (1, streamed)
    assert f"The run in {folder} is complete." in notices(tmp_path)


def test_a_notice_that_fails_is_warned_of_while_the_run_goes_on(tmp_path):
    def add_notify(text):
        return f"{text}[notify]\ncommand = {FAILING}\n"

    with rehearsal(tmp_path, CALIBRATION, add_notify) as (run, _):
        heard = []
        run.listeners += [once(events.Filled, lambda: run.bench.notices.wait(60)), heard.append]
        assert carry_out(run) is None
    kinds = [type(event) for event in heard]
    assert kinds.index(events.Warned) < kinds.index(events.Point)
    (warning,) = runs.analyse(tmp_path / "run").warnings
    assert "(status 1: no route)" in warning
    assert "no route" in (tmp_path / "run" / "labemf.log").read_text(encoding="utf-8")


def test_the_doctor_tries_the_notice(labemf, tmp_path):
    write(tmp_path, with_notices(tmp_path, BY_HAND), "bench.toml")
    assert labemf("doctor", "--bench", "bench.toml", "--json").json["notice"]["ok"]
    assert notices(tmp_path) == ["This is a trial notice from labemf doctor."]
    write(tmp_path, f"{BY_HAND}[notify]\ncommand = {FAILING}", "bench.toml")
    result = labemf("doctor", "--bench", "bench.toml", status=2)
    assert "notify: FAILED" in result.stdout
    assert "no route" in result.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="a shell script stands in for the batch file")
def test_a_batch_file_is_found_by_its_bare_name_and_gets_nothing_for_cmd_to_parse(
    tmp_path, monkeypatch
):
    script = write(
        tmp_path, '#!/bin/sh\nprintf "%s\\n" "$1" "$LABEMF_MESSAGE" >"$0.out"', "tell.cmd"
    )
    script.chmod(0o755)
    monkeypatch.setattr("labemf.bench.notices._ON_WINDOWS", True)
    monkeypatch.setenv("PATHEXT", ".exe;.cmd")
    monkeypatch.setenv("PATH", str(tmp_path))
    sender = Notices(parse_bench(f'{BY_HAND}[notify]\ncommand = ["tell"]').notify.command)
    sender.send(text := 'Add "A&B" (40 % ethanol) | <25 °C> ^!x!')
    assert sender.wait(60)
    assert (tmp_path / "tell.cmd.out").read_text(encoding="utf-8").splitlines() == [
        "Add A B 40 percent ethanol 25 °C x",
        text,
    ]
