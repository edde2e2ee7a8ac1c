"""Trying an instrument again. Only for what is harmless to repeat: never for an addition."""

from collections.abc import Callable
from typing import TypeVar

from labemf.acquisition.run import Run
from labemf.bench import BenchFault
from labemf.bench.roles import Device
from labemf.bench.station import Station

_Role = TypeVar("_Role", bound=Device)
_Answer = TypeVar("_Answer")
_PAUSES_S = (1, 2, 4, 8, 15, 30, 60, 60, 60, 60)
_PAUSES_WHILE_ENDING_S = (1, 2, 4)
_MOST_REREADINGS = 10  # without two in a row that agree, the display is not steady


def patiently(run: Run, station: Station[_Role], action: Callable[[_Role], _Answer]) -> _Answer:
    """Do `action` on the instrument, and try again after each fault for five minutes.

    The station connects and sets up afresh for each try. A run that is ending gives up after a few
    seconds.
    """
    for pause_s in _PAUSES_WHILE_ENDING_S if run.is_ending else _PAUSES_S:
        try:
            with station.in_use() as device:
                answer = action(device)
        except BenchFault as fault:
            if fault.lasting:
                raise
            run.note_fault(station.role, str(fault))
        else:
            run.note_answer(station.role)
            return answer
        run.wait(pause_s)
    with station.in_use() as device:
        return action(device)


def twice(
    run: Run, station: Station[_Role], read: Callable[[_Role], float], within: float
) -> float:
    """Read a number until two readings in a row differ by at most `within`.

    This is for one that matters too much to rest on one reply, in which a digit may be garbled.
    """
    last = patiently(run, station, read)
    for _ in range(_MOST_REREADINGS):
        before = last
        last = patiently(run, station, read)
        if abs(last - before) <= within:
            return last
    raise BenchFault(f"{station}: its readings keep changing. Check its display and its cable.")
