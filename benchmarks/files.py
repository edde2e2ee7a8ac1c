"""Reading long traces, and refusing what is too large. Usage: files.py [ROWS]"""

import datetime
import resource
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from labemf.errors import InputError
from labemf.files.text import MOST_TABLE_BYTES
from labemf.files.trace import read_trace

START = datetime.datetime(2026, 1, 1)
FORMS = {
    "time_s,E_mV": lambda n: f"{n / 2},{200 + n % 997 / 1000:.3f}",
    "Time,E_mV": lambda n: f"{START + datetime.timedelta(seconds=n)},{200 + n % 997 / 1000:.3f}",
    "Zeit;E (mV)": lambda n: f"{START + datetime.timedelta(seconds=n):%d.%m.%Y %X};200,{n % 9973}",
}


def seconds_to_read(path):
    began = time.perf_counter()
    with suppress(InputError):
        rows = len(read_trace(path)[0])
        return time.perf_counter() - began, rows
    return time.perf_counter() - began, 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trace.csv")
        most, plain_s = int(sys.argv[1]) if sys.argv[1:] else 10_000_000, None
        for header, row in FORMS.items():
            took_s = []
            for count in (most // 10, most):
                with path.open("w", encoding="utf-8") as file:
                    print(header, file=file)
                    file.writelines(f"{row(n)}\n" for n in range(count))
                seconds, rows = seconds_to_read(path)
                assert rows == count
                took_s.append(seconds)
            peak_GB = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
            ratio = took_s[1] / took_s[0]
            plain_s = plain_s or seconds
            print(
                f"{row(1)}: {most:,} rows in {seconds:.1f} s, {ratio:.1f} × a tenth of them, "
                f"{seconds / plain_s:.2f} × plain numbers, {peak_GB:.1f} GB"
            )
        with path.open("wb") as file:
            file.truncate(MOST_TABLE_BYTES + 1)
        print(f"Over the limit: refused in {1000 * seconds_to_read(path)[0]:.1f} ms")
