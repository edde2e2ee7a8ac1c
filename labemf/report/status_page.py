"""The small page that shows a run on a phone. It needs no other file, and no server of ours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path

import jinja2
import numpy as np

from labemf.analysis import Results
from labemf.live.states import RunStatus
from labemf.report import status_words, summaries

FILE_NAME = "status.html"

_WIDTH, _HEIGHT = 300, 100  # of the trace, in the units of its view box
_TRACED_S = 3600.0
_LEAST_SPAN_MV, _MOST_MV = 0.1, 5000.0
_MOST_SUMMARIES = 6


@dataclass(frozen=True)
class _Trace:
    line: str
    low_mV: float
    high_mV: float
    minutes: float


def as_html(
    status: RunStatus, trace: Sequence[tuple[float, float]], results: Results | None
) -> str:
    """Return the page. `trace` has the seconds and the mV of the latest samples."""
    return _template().render(
        status=status,
        headline=status_words.HEADLINES[status.state],
        facts=status_words.facts(status),
        written=f"{datetime.fromtimestamp(status.written).astimezone():%a %d %b, %H:%M:%S %Z}",
        trace=_drawn(trace),
        box=f"0 0 {_WIDTH} {_HEIGHT}",
        summaries=summaries.of_results(results, ())[-_MOST_SUMMARIES:] if results else [],
        failed=[check for check in results.checks if check.verdict == "failed"] if results else [],
    )


def _drawn(trace: Sequence[tuple[float, float]]) -> _Trace | None:
    recent = [(s, mV) for s, mV in trace if s > trace[-1][0] - _TRACED_S and abs(mV) < _MOST_MV]
    if len(recent) < 2 or recent[-1][0] <= recent[0][0]:
        return None
    every = math.ceil(len(recent) / _WIDTH)
    time_s, E_mV = np.array(recent[::-every][::-1]).T
    span_mV = max(float(np.ptp(E_mV)), _LEAST_SPAN_MV)
    low_mV = (E_mV.min() + E_mV.max() - span_mV) / 2
    x, y = _WIDTH * (time_s - time_s[0]) / np.ptp(time_s), _HEIGHT * (1 - (E_mV - low_mV) / span_mV)
    line = " ".join(f"{across:.1f},{down:.1f}" for across, down in zip(x, y, strict=True))
    return _Trace(line, low_mV, low_mV + span_mV, float(np.ptp(time_s)) / 60)


@cache
def _template() -> jinja2.Template:
    text = (Path(__file__).parent / "status.html.jinja").read_text(encoding="utf-8")
    return jinja2.Environment(autoescape=True).from_string(text)
