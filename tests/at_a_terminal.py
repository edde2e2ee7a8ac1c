"""The real commands as processes: `labemf sim` on the real clock, and runs at pseudo-terminals."""

import json
import os
import re
import select
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress

from labemf.acquisition import Journal, events
from labemf.errors import InputError
from rehearsing import write

LABEMF = [sys.executable, "-m", "labemf"]
CTRL_C, CTRL_Q, CTRL_S = "\x03", "\x11", "\x13"
PROMPT = r"Step \d+: [^\n]*\n(?:[^\n]*\n)*?[^\n]*Press Enter[^\n]*[.:] $"
QUICK = """
title = "A quick run"
temperature_C = 25.0

[cell]
salt = "NaCl"
start_volume_mL = 20
max_volume_mL = 50

[equilibrium]
rule = "fixed-wait"
wait_min = 0.02
interval_s = 0.6

[[series]]
kind = "calibration"
molality = [0.1, 0.2, 0.3]
stock_molality = 2.0
"""
QUICK_CELL = {
    "room_temperature_C": 25,
    "fast_tau_min": 0.001,
    "slow_tau_min": 0.001,
    "bath": "manual",
    "doser_mL_per_min": 40,
    "doser_filling_s": 0.2,
}
_PATIENCE_S = 60
_ESCAPES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\r\a]")
# The first process of a session takes the terminal that it opens as its own, as a shell does.
_AT_A_TERMINAL = """
import os, signal, sys
signal.signal(signal.SIGHUP, signal.SIG_DFL)
signal.signal(signal.SIGINT, signal.SIG_DFL)
os.close(os.open(sys.argv[1], os.O_RDWR))
os.execvp(sys.argv[2], sys.argv[2:])
"""


def until(condition, what="the condition", meanwhile=lambda: time.sleep(0.01)):
    """Wait for something true, and return it."""
    deadline = time.monotonic() + _PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline, (
            f"Waited in vain for {what() if callable(what) else what}"
        )
        meanwhile()
    return found


def with_notices(folder, bench_text):
    """A bench file whose notices become the lines of a file, for `notices` to read."""
    program = "import sys; print(sys.argv[2], file=open(sys.argv[1], 'a', encoding='utf-8'))"
    command = [sys.executable, "-S", "-c", program, str(folder / "notices")]
    return f"{bench_text}\n[notify]\ncommand = {json.dumps(command)}\n"


def notices(folder):
    path = folder / "notices"
    return path.read_text(encoding="utf-8").splitlines() if path.exists() else []


class Session:
    """A command at a terminal of its own. `streams` can send its output elsewhere."""

    def __init__(self, command, folder, **streams):
        self._master, slave = os.openpty()
        self.process = subprocess.Popen(
            [sys.executable, "-S", "-c", _AT_A_TERMINAL, os.ttyname(slave), *command],
            cwd=folder,
            env=os.environ
            | {"TERM": "xterm", "COLUMNS": "200", "LABEMF_LIBRARY": str(folder / "library.sqlite")},
            start_new_session=True,
            **{"stdin": slave, "stdout": slave, "stderr": slave} | streams,
        )
        os.close(slave)
        self._output, self._seen = b"", 0

    @property
    def screen(self):
        """All that it has shown, as plain text."""
        return _ESCAPES.sub("", self._output.decode("utf-8", "replace"))

    @property
    def at_a_prompt(self):
        return re.search(PROMPT, self.screen[self._seen :])

    def type(self, keys):
        with suppress(OSError):  # it may just have ended
            os.write(self._master, keys.encode())

    def answer(self, typed=""):
        """Wait for the next prompt, and answer it."""
        self.until(lambda: self.at_a_prompt, "a prompt")
        self._seen = len(self.screen)
        self.type(f"{typed}\n")

    def until(self, condition, what="the condition"):
        """Wait for something true, reading the screen meanwhile."""
        return until(condition, lambda: f"{what}. It shows:\n{self.screen[-2000:]}", self._read)

    def confirm_until(self, condition):
        """Press Enter at each prompt, until the condition holds or the command has ended."""
        while True:
            self.until(lambda: condition() or self.ended or self.at_a_prompt)
            if condition() or self.ended:
                return
            self.answer()

    @property
    def ended(self):
        return self.process.poll() is not None

    def status(self):
        """Wait for its end."""
        self.until(lambda: self.ended, "its end")
        while self._read():
            pass
        return self.process.returncode

    def finish(self):
        """Confirm every prompt, and return the exit status."""
        self.confirm_until(lambda: False)
        return self.status()

    def hang_up(self):
        """Close the terminal, as closing its window or losing the ssh connection does."""
        if self._master is not None:
            os.close(self._master)
            self._master = None

    def close(self):
        self.process.kill()
        self.process.wait()
        self.hang_up()

    def _read(self):
        with suppress(OSError):  # nothing has the terminal open any more
            if self._master is not None and select.select([self._master], [], [], 0.01)[0]:
                self._output += (more := os.read(self._master, 65536))
                return more
        time.sleep(0.01)
        return b""


class ServedBench:
    """A folder with `protocol.toml`, `bench.toml` and, once it is started, `run`."""

    def __init__(self, folder, held):
        self.folder, self._held = folder, held

    def start(self, *arguments, through=(), **streams):
        """Any labemf command, at a new terminal. `through` is a program that starts it."""
        session = Session([*through, *LABEMF, *arguments], self.folder, **streams)
        self._held.callback(session.close)
        return session

    def go_on(self, **options):
        """Start the run, or resume it if it has been started."""
        if (self.folder / "run" / "journal.sqlite").exists():
            return self.start("resume", "run", **options)
        return self.start(
            "run", "protocol.toml", "--bench", "bench.toml", "--out", "run", **options
        )

    def records(self, kind=events.Record):
        with suppress(InputError), Journal.open(self.folder / "run") as journal:
            return [record for record in journal.records() if isinstance(record, kind)]
        return []

    def sample_count(self):
        with Journal.open(self.folder / "run") as journal:
            return journal.sample_count()

    @property
    def ledger(self):
        """The volume of each addition that has ended, as it really went in."""
        lines = (self.folder / "ledger").read_text(encoding="utf-8").splitlines()
        return [json.loads(line)["volume_mL"] for line in lines]

    @property
    def notices(self):
        return notices(self.folder)


@contextmanager
def served_bench(folder, protocol=QUICK, seed=0, **settings):
    """`labemf sim --pty --real-time` with a quick cell. What is started on it ends with it."""
    write(folder, protocol)
    command = ["sim", "protocol.toml", "--pty", "--real-time", f"--seed={seed}"]
    command += ["--write-bench=bench.toml", "--ledger=ledger"]
    command += [f"--sim-set={key}={value}" for key, value in (QUICK_CELL | settings).items()]
    with ExitStack() as held:
        server = held.enter_context(
            subprocess.Popen([*LABEMF, *command], cwd=folder, stderr=subprocess.PIPE)
        )
        held.callback(server.send_signal, signal.SIGTERM)
        said = server.stderr.readline()
        assert said.startswith(b"Serving"), said + server.stderr.read()
        bench_text = (folder / "bench.toml").read_text(encoding="utf-8")
        write(folder, with_notices(folder, bench_text), "bench.toml")
        yield ServedBench(folder, held)
