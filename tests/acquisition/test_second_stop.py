"""A second Ctrl-C while a run that has stopped covers its electrodes."""

import signal

import pytest

from labemf.acquisition import carry_out, events
from rehearsing import CALIBRATION, once, rehearsal


@pytest.fixture(autouse=True)
def _as_in_a_script():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(("pressed_twice_s", "is_cut_short"), [(0.0, True), (3600.0, False)])
def test_it_breaks_the_covering_off_unless_it_comes_at_once(
    tmp_path, monkeypatch, pressed_twice_s, is_cut_short
):
    monkeypatch.setattr("labemf.acquisition.controls._PRESSED_TWICE_S", pressed_twice_s)
    with rehearsal(tmp_path, CALIBRATION, layout="automatic") as (run, sim):
        run.listeners += [once(events.Drained, press_ctrl_c), once(events.Covered, press_ctrl_c)]
        assert carry_out(run) == "Stopped by the operator."
        assert sim.cell.is_bare == is_cut_short
        warnings = [one.text for one in run.journal.records() if isinstance(one, events.Warned)]
        assert ("If they are dry" in warnings[-1]) == is_cut_short
        pistons = [one.piston for one in sim.instruments.values() if hasattr(one, "piston")]
        assert not any(piston.moving for piston in pistons)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
