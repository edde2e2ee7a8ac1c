"""A PostgreSQL server of our own, reached through a socket in a temporary folder."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

PROGRAMS = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)


@contextmanager
def postgres():
    """Yields its URL, and a function that takes pg_ctl's start, stop or restart."""
    user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            words = [PROGRAMS / program, "-D", f"{folder}/data", *arguments]
            subprocess.run(words, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        def control(action):
            run(
                "pg_ctl",
                action,
                "-m",
                "immediate",
                "-l",
                f"{folder}/log",
                "-o",
                f"-k {folder} -h ''",
            )

        run("initdb", "-U", "lab", "-A", "trust", "-E", "UTF8", "--no-sync")
        control("start")
        try:
            yield f"postgresql://lab@/postgres?host={folder}", control
        finally:
            control("stop")
