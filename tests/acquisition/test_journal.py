"""The journal's file and formats, and amounts in the unit in which they were typed."""

import hashlib
import multiprocessing
import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from cases import copy_of
from labemf import runs
from labemf.acquisition import Journal, carry_out, check_folder, events, journal
from labemf.bench import Prompt
from labemf.errors import InputError
from published import DATA
from rehearsing import CALIBRATION, once, rehearsal, write

OFF, NORMAL, FULL = range(3)  # as SQLite reports its PRAGMA synchronous
OLD = DATA / "releases" / "0.1.0" / "run"
SOLID = CALIBRATION.replace('"calibration"', '"solid"').replace("[cell]", 'fit = ["beta0"]\n[cell]')


def by_hand(tmp_path, text=CALIBRATION, **settings):
    simulation = runs.Simulation(doser="manual", **settings)
    return runs.rehearse(write(tmp_path, text), tmp_path / "run", simulation)


def ended(folder):
    with Journal.open(folder) as opened:
        return [r for r in opened.records() if isinstance(r, events.AdditionEnded)]


def correct(labemf, step, *options, status=0):
    return labemf("correct", "run", "--step", step, "--reason", "typo", *options, status=status)


def test_grams_are_corrected_in_grams(labemf, tmp_path):
    before = by_hand(tmp_path, balance="manual")
    first = ended(tmp_path / "run")[0]
    told = correct(labemf, 5, "--amount", first.amount).stdout
    assert f"{first.amount:g} g is now {first.amount:g} g" in told
    assert runs.readings(tmp_path / "run") == before.readings
    assert "taken as mL" in correct(labemf, 5, "--value", first.delivered_mL).stderr
    assert runs.readings(tmp_path / "run")[1].molality == pytest.approx(before.readings[1].molality)


def test_a_solid_has_no_volume(labemf, tmp_path):
    before = by_hand(tmp_path, SOLID)
    first = ended(tmp_path / "run")[0]
    assert (first.amount, first.unit, first.delivered_mL) == (1.16, "g", 0)
    correct(labemf, first.step + 1, "--amount", 1.276)
    after = runs.readings(tmp_path / "run")
    assert after[0].molality["NaCl"] == pytest.approx(1.1 * before.readings[0].molality["NaCl"])
    assert "is far from 1.16" in correct(labemf, first.step + 1, "--amount", 0.116, status=2).stderr
    assert "not possible" in correct(labemf, first.step + 1, "--amount", -1, status=2).stderr
    correct(labemf, first.step + 1, "--amount", 0.116, "--sure")


def test_a_resume_asks_about_a_solid_in_grams(tmp_path):
    controls, asked = runs.Controls(), []

    class Person:
        def ask(self, prompt, meanwhile):
            if prompt.job == "add" and not asked:
                controls.stop()
                meanwhile()
            return prompt.amount

    stop = {"operator": Person(), "controls": controls}
    runs.rehearse(write(tmp_path, SOLID), tmp_path / "run", **stop)
    with Journal.open(tmp_path / "run") as opened:
        begun = opened.progress().in_flight
    assert (begun.amount, begun.unit, begun.volume_mL) == (1.16, "g", 0)
    assert runs.resume(tmp_path / "run").complete
    assert [(one.amount, one.unit) for one in ended(tmp_path / "run")[:2]] == [
        (0, "g"),
        (1.16, "g"),
    ]


def test_a_typed_reading_is_corrected_against_what_the_cell_should_read(labemf, tmp_path):
    before = by_hand(tmp_path, voltmeter="manual")
    assert "is far from" in correct(labemf, 8, "--amount", 93, status=2).stderr
    correct(labemf, 8, "--amount", before.readings[2].E_mV + 0.1)
    assert runs.readings(tmp_path / "run")[2].E_mV == before.readings[2].E_mV + 0.1


def test_an_amendment_that_cannot_be_written_says_so(labemf, tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "_AMENDING_PATIENCE_S", 0)
    before = runs.readings(copy_of("six-points", tmp_path))
    with closing(sqlite3.connect(tmp_path / "run" / "journal.sqlite")) as other:
        other.execute("BEGIN IMMEDIATE")
        refusals = [
            labemf("exclude", "run", "--point", 2, "--reason", "x", status=2),
            correct(labemf, 3, "--amount", 201, status=2),
        ]
    assert all("nothing was changed" in one.stderr and not one.stdout for one in refusals)
    assert runs.readings(tmp_path / "run") == before


@pytest.mark.parametrize(
    ("simulation", "levels"), [(None, [FULL, NORMAL, FULL]), ({"seed": 0}, [OFF, OFF, OFF])]
)
def test_only_a_rehearsal_goes_without_syncing(tmp_path, monkeypatch, simulation, levels):
    monkeypatch.setattr(journal, "_SYNC_EVERY_S", 3600)
    with Journal.open(copy_of("two-strengths", tmp_path)) as old:
        header = replace(old.header, simulation=simulation)
    note, found = events.Noted(0, 0, "stirred"), []
    with Journal.create(tmp_path / "new", header) as new:
        for event in (note, events.Sample(1, 0, 271.3), note):
            new.write(event)
            found += new._database.execute("PRAGMA synchronous").fetchone()
    assert found == levels


def test_the_file_alone_is_a_true_copy_at_every_point_and_addition(tmp_path):
    counts = []

    def copy(event):
        if isinstance(event, events.Point | events.AdditionBegun | events.AdditionEnded):
            folder = Path(tempfile.mkdtemp(dir=tmp_path))
            shutil.copyfile(tmp_path / "run" / "journal.sqlite", folder / "journal.sqlite")
            with Journal.open(folder) as copied:
                counts.append(copied.records()[-1] == event)

    with rehearsal(tmp_path, CALIBRATION) as (run, _):
        run.listeners.append(copy)
        carry_out(run)
    assert counts == [True] * 7


@pytest.mark.parametrize("how", ["to another disk", "renamed", "replaced"])
def test_a_journal_that_is_taken_away_in_mid_run_loses_no_point(tmp_path, how):
    folder, elsewhere = tmp_path / "run", tmp_path / "elsewhere"

    def take_away():
        if how == "renamed":
            folder.rename(elsewhere)
            return
        elsewhere.mkdir()
        shutil.copyfile(folder / "journal.sqlite", elsewhere / "journal.sqlite")
        if how == "replaced":
            (elsewhere / "journal.sqlite").replace(folder / "journal.sqlite")
        else:
            shutil.rmtree(folder)

    with rehearsal(tmp_path, CALIBRATION) as (run, _):
        run.listeners.append(once(events.Point, take_away))
        assert carry_out(run) is None
    result = runs.analyse(folder)
    assert len(result.points) == 3 and "It is whole again" in " ".join(result.warnings)


def test_a_synced_folder_is_warned_of(tmp_path, monkeypatch):
    assert check_folder(tmp_path / "run") == []
    assert "synced by OneDrive" in check_folder(tmp_path / "OneDrive - Lab" / "run")[0]
    (tmp_path / "a" / ".stfolder").mkdir(parents=True)
    assert "Syncthing" in check_folder(tmp_path / "a" / "run")[0]
    monkeypatch.setenv("OneDrive", str(tmp_path))
    assert "OneDrive" in check_folder(tmp_path / "Documents" / "run")[0]


def read_without_the_right_to_write(folder):
    expected = len(runs.readings(folder.with_name("writable")))  # which also loads the modules
    if os.geteuid() == 0:
        os.seteuid(65534)
    with Journal.open(folder) as opened:
        assert len(opened.progress().points) == expected > 0
    with pytest.raises(InputError, match="cannot be written to"):
        Journal.open(folder, to_write=True)


def test_a_run_opens_in_a_read_only_folder():
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(OLD, Path(scratch, "run"))
        shutil.copytree(OLD, folder.with_name("writable"))
        for path in (*folder.iterdir(), folder, folder.parent):
            path.chmod(0o555)
        context = multiprocessing.get_context("spawn")
        child = context.Process(target=read_without_the_right_to_write, args=[folder])
        child.start()
        child.join()
        for path in (folder, folder.parent):
            path.chmod(0o755)
    assert child.exitcode == 0


def test_format_1_is_untouched_by_reading_and_upgraded_by_writing(tmp_path):
    def version():
        with closing(sqlite3.connect(path)) as database:
            return database.execute("PRAGMA user_version").fetchone()[0]

    path = shutil.copytree(OLD, tmp_path / "run") / "journal.sqlite"
    digest, before = hashlib.sha256(path.read_bytes()).digest(), runs.readings(path.parent)
    assert (hashlib.sha256(path.read_bytes()).digest(), version()) == (digest, 1)
    with Journal.open(path.parent, to_write=True):
        pass
    assert (runs.readings(path.parent), version()) == (before, 2)
    assert b'"state": "SETTLED"' in path.read_bytes()


def test_format_1_kept_grams_and_their_corrections_as_mL(tmp_path):
    """The journal is of release 0.1.0, which gave these molalities after a correction in mL."""
    folder = shutil.copytree(DATA / "journal-1-with-grams", tmp_path / "run")
    found = [reading.molality["NaCl"] for reading in runs.readings(folder)]
    assert found == pytest.approx(
        [0.1, 0.4072988454, 1.002848847, 0.102968168, 0.403427218, 1.0043453176]
    )
    kept = [(one.unit, one.delivered_mL > 0) for one in ended(folder)]
    assert kept == [("mL", True)] * 2 + [("g", False)] * 3
    assert ended(folder)[2].amount == pytest.approx(1.16)


@pytest.mark.parametrize("typed", ["no", "n", "wait", "0", "?"])
def test_only_enter_or_yes_confirms(typed):
    prompt = Prompt("prime", "Prime.")
    assert [prompt.answer_from(word) for word in ("", " Yes ", "y")] == [None] * 3
    with pytest.raises(InputError):
        prompt.answer_from(typed)
    with pytest.raises(InputError):
        Prompt("fill", "Fill.", 200, "mL").answer_from(typed)
    with pytest.raises(InputError):
        Prompt("choose", "Which?", choices={"a": "A", "stop": "Stop"}).answer_from("")
