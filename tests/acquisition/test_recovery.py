"""What goes wrong on a bench at night, and going on afterwards."""

import json
import sqlite3
import subprocess
import sys
from types import SimpleNamespace

import pytest
from pymeasure.test import expected_protocol

import campaigns
from labemf import runs
from labemf.acquisition import Journal, carry_out, events
from labemf.bench.traffic import transcript
from labemf.errors import InputError
from labemf_drivers import Keithley6517
from rehearsing import once, rehearsal, simulated, write


@pytest.fixture
def served(tmp_path, request):
    with simulated(write(tmp_path), **getattr(request, "param", {})) as sim:
        sim.bench_text = sim.serve_clock_and_operator()
        write(tmp_path, sim.bench_text, "bench.toml")
        yield sim


@pytest.mark.parametrize("seed", range(3))
def test_killed_and_resumed(tmp_path, seed):
    worst, landed, _ = campaigns.killed_run(tmp_path, seed)
    assert worst < 0.005
    assert landed


@pytest.mark.parametrize("seed", range(4))
def test_random_faults(tmp_path, seed):
    worst, faults, _ = campaigns.faulty_run(tmp_path, seed)
    assert worst < 0.005
    assert faults


@pytest.mark.parametrize(
    ("served", "word"), [({}, "operator"), ({"balance": "mt-sics"}, "balance")], indirect=["served"]
)
def test_a_burette_that_lost_power_in_mid_addition_is_not_believed(tmp_path, served, word):
    sleep, burette, cuts = served.sleep, served.instruments["doser"], [True]

    def cut_power(seconds):
        sleep(seconds)
        if cuts and burette.piston.counter_mL > 50:
            cuts.clear()
            burette.power_on()
            burette.hang_up()

    served.sleep = cut_power
    campaigns.go_on(tmp_path)
    assert campaigns.judged(tmp_path, served) < 0.005
    with Journal.open(tmp_path / "run") as journal:
        ended = [r for r in journal.records() if isinstance(r, events.AdditionEnded)]
    assert [(r.by, r.complete) for r in ended[1:3]] == [
        (word, False),
        (word.replace("operator", "counter"), True),
    ]
    if word == "balance":  # air buoyancy is 0.1 % of this
        assert ended[0].delivered_mL == pytest.approx(served.ledger[0], rel=1e-4)


@pytest.mark.parametrize(
    ("role", "says", "served"),
    [
        ("bath", "LOW LEVEL", {}),
        # Each try of a lost meter sits out the timeout. A reply that is merely late is asked again.
        ("voltmeter", "voltmeter (keithley-6517", {"timeout_s": 0.25}),
    ],
    indirect=["served"],
)
def test_an_alarm_or_a_lost_voltmeter_stops_the_run_until_it_is_mended(
    labemf, tmp_path, served, role, says
):
    def break_it(broken=True):
        served.instruments["bath"].alarm = broken and role == "bath"
        served.faults["voltmeter"].rates = {
            "corrupt": 0,
            "disconnect": float(broken and role == "voltmeter"),
        }

    assert says in campaigns.go_on(tmp_path, [once(events.Point, break_it, 2)]).stop_reason
    assert "labemf resume" in labemf("resume", "run", status=3).stderr
    break_it(False)
    assert labemf("resume", "run", "--json").json["status"] == "complete"
    assert campaigns.judged(tmp_path, served) < 0.005


def test_a_lost_monitor_does_not_stop_the_run(tmp_path, served):
    lose = once(events.Point, lambda: served.faults["monitor"].rates.update(disconnect=1))
    assert "goes on without it" in " ".join(campaigns.go_on(tmp_path, [lose]).warnings)
    assert campaigns.judged(tmp_path, served) < 0.005


def test_an_empty_reservoir_stops_the_run_and_resuming_refills_it(labemf, tmp_path, served):
    write(
        tmp_path, served.bench_text.replace("[doser]", "[doser]\nreservoir_mL = 200"), "bench.toml"
    )
    assert (
        "too little"
        in labemf("run", "protocol.toml", "--bench", "bench.toml", "--out", "run", status=3).stderr
    )
    labemf("resume", "run", status=3)
    labemf("resume", "run")
    assert campaigns.judged(tmp_path, served) < 0.005


def test_resuming_refuses_another_instrument(labemf, tmp_path, served):
    def interrupt():
        raise KeyboardInterrupt

    campaigns.go_on(tmp_path, [once(events.Point, interrupt)])
    served.instruments["voltmeter"].commands["*IDN?"] = lambda _: (
        "KEITHLEY INSTRUMENTS INC.,MODEL 6517A,1"
    )
    assert "but the run began with" in labemf("resume", "run", status=3).stderr


def test_a_rehearsal_can_be_resumed(labemf, tmp_path):
    controls = runs.Controls()
    runs.rehearse(
        write(tmp_path),
        tmp_path / "run",
        listeners=[once(events.AdditionBegun, controls.stop, 4)],
        controls=controls,
    )
    (harned,) = labemf("resume", "run", "--json").json["harned"]
    assert harned["alpha"] == pytest.approx(harned["true_alpha"], abs=0.003)


def test_two_programs_cannot_drive_one_run_or_one_bench(labemf, tmp_path, served):
    def intrude():
        assert "driving this run" in labemf("resume", "run", status=2).stderr
        assert (
            "is using it"
            in labemf("run", "protocol.toml", "--bench", "bench.toml", status=2).stderr
        )

    assert campaigns.go_on(tmp_path, [once(events.Point, intrude)]).complete


def test_a_held_journal_loses_nothing_and_a_full_disk_stops_the_run(tmp_path):
    with rehearsal(tmp_path) as (run, sim):
        other = sqlite3.connect(tmp_path / "run" / "journal.sqlite", isolation_level=None)
        shown = []
        run.listeners += [
            shown.append,
            once(events.Sample, lambda: other.execute("BEGIN IMMEDIATE"), 5),
            once(events.Sample, other.close, 12),
            once(
                events.Point, lambda: run.journal._database.execute("PRAGMA max_page_count = 1"), 2
            ),
        ]
        assert "disk is full" in carry_out(run)
        assert not sim.instruments["doser"].piston.moving
        assert list(run.journal.samples()) == [e for e in shown if isinstance(e, events.Sample)]
    assert "holds the journal" in runs.analyse(tmp_path / "run").warnings[0]


def test_a_bench_that_is_all_by_hand_and_a_correction(labemf, tmp_path):
    by_hand = [
        f"--sim-set={role}=manual" for role in ("voltmeter", "monitor", "bath", "doser", "balance")
    ]
    before = labemf("run", write(tmp_path), "--sim", *by_hand, "--out", "run", "--json").json
    assert before["harned"][0]["alpha"] == pytest.approx(0.071, abs=0.004)
    assert (
        "Steps to choose: 3 (200 mL)"
        in labemf("correct", "run", "--step=1", "--value=1", "--reason=x", status=2).stderr
    )
    labemf("correct", "run", "--step", 3, "--value", 210, "--reason", "misread")
    after = labemf("analyse", "run", "--json").json
    assert after["points"][1]["molality"]["NaCl"] == pytest.approx(0.3879, abs=5e-4)
    assert "Step 3 was corrected from 200 to 210 mL: misread" in after["warnings"]


def test_a_prompt_with_no_terminal_stops_the_run_and_the_notice_goes_out_as_text(
    labemf, tmp_path, monkeypatch
):
    notices, sent = [], SimpleNamespace(wait=lambda: 0)
    monkeypatch.setattr(subprocess, "Popen", lambda words, **_: notices.append(words) or sent)
    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "1")
    roles = "".join(f'[{role}]\ndriver = "manual"\n' for role in ("voltmeter", "bath", "doser"))
    write(tmp_path, f"{roles}[notify]\ncommand = [{sys.executable!r}, '$HOME; x']", "bench.toml")
    result = labemf(
        "run", write(tmp_path), "--bench", "bench.toml", status=3, typed="\n199,5\n170,2\n"
    )
    assert "Point 1: 170.200 mV" in result.stderr
    assert "no terminal" in result.stderr
    assert notices[-1] == [
        sys.executable,
        "$HOME; x",
        "The operator is needed, but there is no terminal to ask at.",
    ]


def test_traffic_can_be_replayed(tmp_path):
    runs.rehearse(write(tmp_path), tmp_path / "run")
    pairs = [
        p for p in transcript(tmp_path / "run" / "traffic.jsonl", "voltmeter") if p[0] == b":READ?"
    ]
    with Journal.open(tmp_path / "run") as journal, expected_protocol(Keithley6517, pairs) as meter:
        assert [meter.measure().E_mV for _ in pairs] == [
            sample.E_mV for sample in journal.samples()
        ]


def test_the_doctor_checks_each_instrument_and_moves_nothing(labemf, served):
    assert all(
        one["ok"] for one in labemf("doctor", "--bench", "bench.toml", "--json").json["instruments"]
    )
    served.instruments["bath"].remote = False
    result = labemf("doctor", "--bench", "bench.toml", status=2)
    assert "bath: FAILED" in result.stdout
    assert "Choose remote control" in result.stderr
    assert served.ledger == []


def test_the_sim_command_serves_a_bench_and_keeps_a_ledger(labemf, tmp_path):
    command = ["sim", write(tmp_path), "--write-bench", "bench.toml", "--ledger", "ledger"]
    with subprocess.Popen(
        [sys.executable, "-m", "labemf", *command], stderr=subprocess.PIPE
    ) as server:
        try:
            assert server.stderr.readline().startswith(b"Serving")
            assert labemf("run", "protocol.toml", "--bench", "bench.toml", "--json").json[
                "simulated"
            ]
        finally:
            server.terminate()
    lines = (tmp_path / "ledger").read_text(encoding="utf-8").splitlines()
    assert [json.loads(line)["volume_mL"] > 30 for line in lines] == [True] * 6
    with pytest.raises(InputError, match="Start labemf sim"):
        campaigns.go_on(tmp_path)
