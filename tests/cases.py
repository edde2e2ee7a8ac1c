"""Inputs that once gave wrong numbers, and their runs, each made once for all the tests."""

import hashlib
import math
import shutil
import tempfile
from functools import cache
from pathlib import Path

from filelock import FileLock

from labemf import runs
from published import DATA

NUMBERS = DATA / "numbers"
AS_USPENSKAYA_ASSUMES = {"E0_mV": 300, "share_of_nernst": 1}
_OWN_FOLDER = tempfile.TemporaryDirectory()
_kept_in = Path(_OWN_FOLDER.name)


def keep_runs_in(folder):
    """Processes that name the same folder make each run once between them, and copy it."""
    global _kept_in
    _kept_in = folder


@cache
def rehearsed(name, **settings):
    """The folder of a run of one of these protocols, or of a shipped one. Do not change it."""
    protocol, simulation = NUMBERS / f"{name}.toml", runs.Simulation(**{"seed": 1} | settings)
    home = _kept_in / hashlib.sha256(f"{name} {simulation}".encode()).hexdigest()[:16]
    home.mkdir(exist_ok=True)
    with FileLock(home / "lock"):
        if not (home / "made").exists():
            shutil.rmtree(home / "run", ignore_errors=True)
            runs.rehearse(protocol if protocol.exists() else name, home / "run", simulation)
            (home / "made").touch()
        return shutil.copytree(home / "run", Path(tempfile.mkdtemp(dir=_OWN_FOLDER.name), "run"))


def copy_of(name, parent, **settings):
    return shutil.copytree(rehearsed(name, **settings), parent / "run")


def table(folder, name, **columns):
    rows = [",".join(map(str, row)) for row in zip(*columns.values(), strict=True)]
    (folder / name).write_text("\n".join([",".join(columns), *rows]), encoding="utf-8")
    return folder / name


def block_of(text, option):
    """The values at 25 °C under one option of a PHREEQC block, by the set of their species."""
    lines = text.partition(f"\n{option}\n")[2].partition("\n-")[0].splitlines()
    species = [[word for word in line.split() if word[0].isalpha()] for line in lines]
    return {
        frozenset(own): float(line.split()[len(own)])
        for own, line in zip(species, lines, strict=True)
    }


def ln_gamma_in_phreeqc(block, solution, cation, anion):
    from phreeqc import Phreeqc

    phreeqc = Phreeqc()
    phreeqc.LoadBuiltInDatabase("pitzer.dat")
    amounts = "".join(f"{element} {m}\n" for element, m in solution.items())
    ask = (
        "SELECTED_OUTPUT\n-reset false\nUSER_PUNCH\n-headings g\n"
        f'10 PUNCH (LG("{cation}") + LG("{anion}")) / 2\nEND'
    )
    failed = phreeqc.RunString(f"{block}SOLUTION\nunits mol/kgw\n{amounts}{ask}")
    assert not failed, phreeqc.GetErrorString()
    return math.log(10) * phreeqc.GetSelectedOutput()["g"][0]
