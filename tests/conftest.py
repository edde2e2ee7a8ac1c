import gc
import json
import os
from functools import cache
from types import SimpleNamespace

import pytest
import typer.testing
from hypothesis import settings
from serial.urlhandler import protocol_socket
from typer.testing import CliRunner

import cases
from labemf import thermo
from labemf.cli.app import app
from labemf.cli.entry import OBJECTS_BETWEEN_COLLECTIONS

pytest.register_assert_rewrite("schema_keys")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Else the runner builds every command anew for each call, which takes longer than most commands.
typer.testing._get_command = cache(typer.main.get_command)
gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than there are cores, since a test of the real clock leaves its core idle."""
    return (os.cpu_count() or 1) + 1


@pytest.fixture(scope="session", autouse=True)
def _workers_share_their_rehearsals(request, tmp_path_factory):
    """The temporary folders of pytest-xdist's workers lie in one that is new for each session."""
    if hasattr(request.config, "workerinput"):
        cases.keep_runs_in(tmp_path_factory.getbasetemp().parent)


@pytest.fixture(autouse=True)
def _sockets_close_at_once(monkeypatch):
    """pyserial sleeps for 0.3 s whenever it closes a socket."""
    monkeypatch.setattr(protocol_socket, "time", SimpleNamespace(sleep=lambda _: None))


@pytest.fixture(autouse=True)
def _a_run_awaits_its_last_notice_and_its_library(monkeypatch):
    """As it ends, a run gives each a few seconds, which a busy computer may use up."""
    monkeypatch.setattr("labemf.acquisition.endings._LAST_NOTICE_S", 60.0)
    monkeypatch.setattr("labemf.runs.streaming._LAST_WAIT_S", 60.0)


@pytest.fixture(autouse=True)
def _no_species_stays_declared():
    yield
    thermo.forget_species()


@pytest.fixture
def labemf(tmp_path, monkeypatch):
    """Call the command as a user would, from an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LABEMF_LIBRARY", str(tmp_path / "library.sqlite"))

    def call(*arguments, status=0, typed=None):
        result = CliRunner().invoke(app, list(map(str, arguments)), typed, catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        if "--json" in arguments and result.stdout:
            result.lines = [json.loads(line) for line in result.stdout.splitlines()]
            result.json = result.lines[0]
        return result

    return call


@pytest.fixture(autouse=True)
def _own_list_of_live_runs(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
