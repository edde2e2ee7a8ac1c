"""What `plan` says that a bench makes of a protocol."""

import socket

import pytest

from labemf import runs
from labemf.runs.previewing import preview
from labemf.runs.rehearsal import plan_rehearsal
from rehearsing import SHORT, write

AUTOMATIC = ("--sim-set", "layout=automatic")


def test_a_bench_file_is_planned_for_without_connecting(labemf, tmp_path, monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", pytest.fail)
    text = runs.Simulation(layout="automatic", dosers=3).file_text()
    found = labemf("plan", "nacl-nano3", "--bench", write(tmp_path, text, "b.toml"), "--json").json
    assert found == labemf("plan", "nacl-nano3", *AUTOMATIC, "--json").json
    assert (found["points"], found["visits"], len(found["reservoirs"])) == (27, 1, 3)


def test_a_bench_that_run_would_refuse_is_refused(labemf):
    said = labemf("plan", "haghtalab", "--bench", "keithley-julabo", status=2).stderr
    assert "keithley-julabo, voltmeter: the protocol reads 5 channels" in said
    assert "not both" in labemf("plan", "log", "--bench", "b", *AUTOMATIC, status=2).stderr


def test_reservoirs_and_bottle_of_the_sizes_given_just_last(tmp_path):
    protocol = write(tmp_path, SHORT)

    def visits(**sizes):
        planned, _ = plan_rehearsal(protocol, runs.Simulation(layout="automatic", **sizes))
        return len(preview(planned).visits)

    found = preview(plan_rehearsal(protocol, runs.Simulation(layout="automatic"))[0])
    reservoir_mL = max(one.volume_mL for one in found.reservoirs)
    assert visits(reservoir_mL=reservoir_mL, waste_mL=found.waste.bottle_mL) == 1
    unspared_mL = found.waste.bottle_mL - 500 / 2  # the bottle has room for half a cell more
    assert visits(reservoir_mL=reservoir_mL - 2) == visits(waste_mL=unspared_mL - 2) == 2
    made_mL = {recipe.name: recipe.volume_mL for recipe in found.stocks}
    assert all(made_mL[one.stock] > one.volume_mL for one in found.reservoirs)


def test_an_exchange_is_one_line_and_the_summary_comes_last(labemf):
    lines = labemf("plan", "nacl-nano3", *AUTOMATIC).stdout.splitlines()
    assert sum("Drain" in line for line in lines) == 4
    assert any("1 visit." in line for line in lines[-5:])
