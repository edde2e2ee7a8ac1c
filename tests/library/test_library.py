import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from labemf import runs
from labemf.acquisition import events, never_blocks
from labemf.library import Library, database, schema
from postgres import PROGRAMS, postgres
from published import DATA
from rehearsing import write


def test_the_migrations_build_the_schema(tmp_path):
    database.migrate(engine := database.engine_for(str(tmp_path / "new" / "library.sqlite")))
    with engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_a_run_streams_in_once_and_is_marked_as_simulated(labemf, tmp_path):
    run = labemf(
        "run", write(tmp_path, title="x'); DROP TABLE runs; --"), "--sim", "--out", "run", "--json"
    ).json
    labemf("library", "sync", "run")
    (listed,) = labemf("library", "list", "--json").json["runs"]
    assert (listed["id"], listed["points"], listed["title"]) == (run["id"], 9, run["title"])
    mixed = labemf(
        "library", "show", "--salt", "NaNO3", "--salt", "NaCl", "--temperature", 25, "--json"
    )
    assert [p["E_mV"] for p in mixed.json["points"]] == [p["E_mV"] for p in run["points"][3:]]
    assert "simulated" in labemf("library", "show", run["id"][:6]).stdout
    assert "no real" in labemf("library", "fit", "NaCl", "NaNO3", status=2).stderr
    labemf("library", "export")
    assert len((tmp_path / "library.csv").read_text(encoding="utf-8").splitlines()) == 10


def test_the_bench_is_told_where_a_point_lies(tmp_path):
    told, heard = [], threading.Event()
    with runs.Streamer(
        tmp_path / "run",
        Library(str(tmp_path / "l")),
        lambda text: told.append(text) or ("lies" in text and heard.set()),
    ) as streamer:
        runs.rehearse(write(tmp_path), tmp_path / "run")
        streamer(events.Connected(0, 0, {}, ""))
        assert heard.wait(60)
    assert told[0].startswith("Check of slope passed")
    assert any(text.startswith("Point 8 lies") for text in told)


def test_published_tables_become_a_versioned_parameter_set(labemf, tmp_path):
    for strength in (1, 3, 3):
        labemf(
            "library",
            "add",
            DATA / f"NaBr-NaNO3_I{strength}.csv",
            "--citation",
            "Haghtalab 1990",
            "--slope",
            25.465,
        )
    fitted = labemf("library", "fit", "NaBr", "NaNO3", "--name", "ours", "--json").json
    assert fitted["n"] == 47
    assert (
        "ours@2"
        in labemf("library", "fit", "NaBr", "NaNO3", "--name", "ours", "--free", "theta").stderr
    )
    solution = ["gamma", "NaBr=1", "NaNO3=1", "--json", "--parameters"]
    assert labemf(*solution, "library:ours@1").json["warnings"] == []
    assert "psi" in labemf(*solution, "library:ours").json["warnings"][0]
    labemf("run", write(tmp_path), "--sim", "--out", "run", "--parameters", "library:ours@1")
    assert (
        runs.analyse(tmp_path / "run").model.parameters["theta(Br,NO3)"].value
        == fitted["parameters"]["theta"]["value"]
    )


def test_a_library_that_is_down_stops_nothing_and_shows_no_password(labemf, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"postgresql://lab:s3cret@127.0.0.1:{closed.getsockname()[1]}/emf"
        result = labemf("run", write(tmp_path), "--sim", "--out", "run", "--library", url, "--json")
    assert "labemf library sync" in result.json["warnings"][-1]
    assert "s3cret" not in result.stdout + result.stderr
    assert not any(b"s3cret" in path.read_bytes() for path in (tmp_path / "run").iterdir())


@pytest.mark.skipif(not PROGRAMS, reason="PostgreSQL is not installed")
def test_eight_runs_stream_at_once_while_the_server_restarts(tmp_path, monkeypatch):
    # Eight final analyses share one interpreter, and may outlast a single run's patience.
    monkeypatch.setattr(runs.streaming, "_LAST_WAIT_S", 300.0)
    protocol, told = write(tmp_path, interval_s=30), []
    with postgres() as (url, control):
        actions = iter(["stop", "start"])
        together = threading.Barrier(8, lambda: control(next(actions)), timeout=120)

        def one(seed):
            @never_blocks  # or the run would not wait for the server
            def meet(event):
                if isinstance(event, events.Point) and event.step in (5, 14):
                    together.wait()

            with runs.Streamer(tmp_path / f"{seed}", Library(url), told.append) as streamer:
                result = runs.rehearse(
                    protocol,
                    tmp_path / f"{seed}",
                    runs.Simulation(seed=seed),
                    listeners=[streamer, meet],
                )
            assert streamer.trouble is None
            return result

        with ThreadPoolExecutor(8) as pool:
            results = list(pool.map(one, range(8)))
        assert next(actions, None) is None
        assert any("wait in the journal" in text for text in told)
        for result in results:
            assert [p["E_mV"] for p in Library(url).points(run_id=result.id)] == [
                p.reading.E_mV for p in result.points
            ]
