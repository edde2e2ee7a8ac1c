"""A logged potential against time."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from labemf.files.table import read_table


def read_trace(path: Path) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Seconds and mV, in order of time. A missing reading is NaN."""
    table = read_table(path)
    time_s, E_mV = table.numbers("time_s"), table.numbers("E_mV", gaps=True)
    order = np.argsort(time_s, kind="stable")
    return time_s[order], E_mV[order]
