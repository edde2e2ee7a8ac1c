"""The library as a place to work: many tables at once, corrections, pulls, plots and reports."""

import shutil

import pytest
import sqlalchemy as sa
from alembic import command, config

from labemf.library import Change, Library, database
from postgres import PROGRAMS, postgres
from published import DATA

NAMES = "calibration_NaBr", "NaBr-NaNO3_I0.3", "NaBr-NaNO3_I1", "NaBr-NaNO3_I3", "NaBr-NaNO3_I5"
TABLES = [DATA / f"{name}.csv" for name in NAMES]
SYSTEM = "NaBr", "NaNO3"


@pytest.fixture
def ids(labemf):
    added = labemf("library", "add", *TABLES, "--citation", "Haghtalab 1990", "--json").json[
        "added"
    ]
    return [one["id"] for one in added]


def alpha(labemf, entry):
    return labemf("harned", f"library:{entry}", "--json").json["alpha"]


def theta(labemf, *options):
    return labemf("library", "fit", *SYSTEM, *options, "--json").json["parameters"]["theta"][
        "value"
    ]


def test_tables_take_their_calibrations_slope_and_are_told_apart(labemf, ids):
    assert alpha(labemf, ids[3]) == pytest.approx(0.127, abs=0.001)  # the thesis's, at 25.465 mV
    listed = {one["id"]: one for one in labemf("library", "list", "--json").json["runs"]}
    assert listed[ids[3]]["systems"] == ["NaBr NaNO3"]
    assert listed[ids[3]]["ionic_strength"] == pytest.approx([3, 3], rel=0.01)
    assert labemf("library", "show", ids[3], "--json").json["points"][5]["ln_gamma"] < 0


def test_a_corrected_calibration_lends_its_slope_anew_and_the_old_is_kept(labemf, ids):
    before, dilute = alpha(labemf, ids[3]), [f"--exclude={n}" for n in range(1, 8)]
    changed = labemf("library", "correct", ids[0], *dilute, "--reason", "a step", "--json").json
    assert sorted(changed["changed"]) == sorted(ids)
    slope = labemf("calibrate", f"library:{ids[0]}", "--json").json["slope_mV"]
    own = labemf("harned", TABLES[3], "--slope", slope, "--json").json["alpha"]
    assert alpha(labemf, ids[3]) == pytest.approx(own) != pytest.approx(before, abs=0.001)
    (change,) = labemf("library", "history", ids[3], "--json").json["history"]
    assert (change["reason"], len(change["before"]["points"])) == ("a step", 25)
    assert change["before"]["slope_mV"] == pytest.approx(25.465, abs=0.001)
    again = labemf("library", "add", *TABLES, "--citation", "Haghtalab 1990")
    assert "stays as it is" in again.stderr
    assert alpha(labemf, ids[3]) == pytest.approx(own)


def test_a_withdrawn_entry_is_in_no_fit_until_it_is_taken_in_again(labemf, ids):
    whole, without = theta(labemf, "--name", "ours"), theta(labemf, "--without", ids[4][:8])
    assert "library:ours@1" in labemf("library", "withdraw", ids[4], "--reason", "doubtful").stderr
    assert theta(labemf) == pytest.approx(without) != pytest.approx(whole, abs=0.001)
    assert "doubtful" in labemf("harned", f"library:{ids[4]}", status=2).stderr
    assert len(labemf("library", "list", "--json").json["runs"]) == 4
    labemf("library", "withdraw", ids[4], "--undo", "--reason", "sound after all")
    assert theta(labemf) == pytest.approx(whole)


def test_a_replacement_keeps_the_citation_and_the_slope(labemf, tmp_path, ids):
    lines = TABLES[3].read_text(encoding="utf-8").splitlines()
    (tmp_path / "new.csv").write_text("\n".join(lines[:-1]), encoding="utf-8")
    new = labemf("library", "replace", ids[3], "new.csv", "--reason", "a typo", "--json").json["id"]
    listed = {one["id"]: one for one in labemf("library", "list", "--json").json["runs"]}
    assert ids[3] not in listed
    assert (listed[new]["title"], listed[new]["points"]) == ("Haghtalab 1990", 24)
    assert listed[new]["slope_mV"] == pytest.approx(25.465, abs=0.001)


def test_the_series_that_pulls_most_moves_the_fit_as_foretold(labemf, tmp_path):
    for table in TABLES[1:]:
        labemf("library", "add", table, "--citation", "H", "--slope", 25.465, "--u-slope", 0.1)
    result = labemf("library", "fit", *SYSTEM, "--free", "theta", "--json").json
    pull, whole = result["pulls"][0], result["parameters"]["theta"]["value"]
    moved = theta(labemf, "--free", "theta", "--without", pull["source"]) - whole
    assert pull["shifts"]["theta"] == pytest.approx(moved, rel=0.35)


def test_a_fit_builds_on_an_earlier_set(labemf, ids):
    first = theta(labemf, "--free", "theta", "--fix", "psi(Br,NO3,Na)=0.01", "--name", "first")
    assert theta(labemf, "--free", "theta", "--parameters", "library:first") == pytest.approx(
        first, abs=1e-4
    )
    assert theta(labemf, "--free", "theta") != pytest.approx(first, abs=0.005)


def test_a_selection_is_plotted_reported_and_exported(labemf, tmp_path, ids):
    labemf("library", "plot", *SYSTEM, "--out", "system.svg")
    assert (tmp_path / "system.svg").read_text(encoding="utf-8").count("I = ") >= 4
    for form in ("csv", "xlsx", "phreeqc", "thermoml"):
        labemf("export", "library:NaNO3+NaBr", "--format", form)
    assert len((tmp_path / "points.csv").read_text(encoding="utf-8").splitlines()) == 99
    labemf("report", "library:NaBr+NaNO3")
    page = (tmp_path / "report" / "report.html").read_text(encoding="utf-8")
    for words in (
        "<h1>Haghtalab 1990",
        "Harned coefficients",
        "Definitions",
        "Pitzer &amp; Mayorga",
    ):
        assert words in page
    assert "selects no points" in labemf("report", "library:KCl+NaCl", status=2).stderr


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (("correct", "--reason", "x"), "Nothing is to be corrected"),
        (("correct", "--exclude", 99, "--reason", "x"), "has no point 99"),
        (("withdraw", "--reason", " "), "Say why"),
        (("withdraw", "--undo", "--reason", "x"), "is not withdrawn"),
        (("replace", TABLES[1], "--reason", "x"), "has the same readings"),
    ],
)
def test_what_cannot_be_changed_leaves_no_trace(labemf, words, says):
    entry = labemf("library", "add", TABLES[1], "--citation", "H", "--json").json["id"]
    assert says in labemf("library", words[0], entry, *words[1:], status=2).stderr
    assert labemf("library", "history", "--json").json["history"] == []


def assert_upgraded(library):
    entries = library.runs()
    assert entries and all(entry["ionic_strength"] for entry in entries)
    library.withdraw(entries[0]["id"], Change("withdrawn", "to try it"))
    assert (len(library.runs()), len(library.history())) == (len(entries) - 1, 1)


@pytest.fixture
def released(tmp_path):
    return shutil.copy(next((DATA / "releases").glob("0.1.0/*.sqlite")), tmp_path / "old.sqlite")


def test_the_first_schema_is_upgraded_in_sqlite(released):
    assert_upgraded(Library(str(released)))


@pytest.mark.skipif(not PROGRAMS, reason="PostgreSQL is not installed")
def test_the_first_schema_is_upgraded_in_postgresql(released):
    old = sa.create_engine(f"sqlite:///{released}", poolclass=sa.NullPool)
    with postgres() as (url, _):
        with database.engine_for(url).begin() as connection, old.connect() as source:
            settings = config.Config(attributes={"connection": connection})
            settings.set_main_option("script_location", "labemf.library:migrations")
            command.upgrade(settings, "0001")
            (tables := sa.MetaData()).reflect(source, only=["runs", "points"])
            for table in tables.sorted_tables:
                connection.execute(
                    table.insert(), list(map(dict, source.execute(table.select()).mappings()))
                )
        assert_upgraded(Library(url))


def test_tables_go_without_the_slope_of_a_withdrawn_calibration(labemf, ids):
    before = alpha(labemf, ids[3])
    assert (
        "is a calibration"
        in labemf("library", "correct", ids[0], "--slope", 25, "--reason", "x", status=2).stderr
    )
    labemf("library", "withdraw", ids[0], "--reason", "a bad electrode")
    assert "Nernst's" in labemf("harned", f"library:{ids[3]}").stderr
    assert (
        "--undo"
        in labemf("library", "replace", ids[0], TABLES[1], "--reason", "x", status=2).stderr
    )
    labemf("library", "withdraw", ids[0], "--undo", "--reason", "it was sound")
    assert alpha(labemf, ids[3]) == pytest.approx(before)


def test_a_table_that_is_added_again_by_itself_keeps_its_slope(labemf, ids):
    before = alpha(labemf, ids[3])
    assert "was there already" in labemf("library", "add", TABLES[3], "--citation", "B").stderr
    assert alpha(labemf, ids[3]) == pytest.approx(before)


@pytest.mark.parametrize("words", [["export"], ["library", "add", "--citation", "Hamer & Wu 1972"]])
def test_a_table_of_gamma_alone_is_sent_to_the_commands_that_take_it(labemf, tmp_path, words):
    rows = "m_NaCl,gamma\n0.1,0.779\n0.5,0.681\n1,0.657\n2,0.668\n3,0.714\n"
    (tmp_path / "gamma.csv").write_text(rows, encoding="utf-8")
    refusal = labemf(*words, "gamma.csv", status=2).stderr
    assert "gamma.csv: has γ± but no potentials" in refusal
    for cure in ("fit", "table"):
        assert f"labemf {cure}" in refusal
        labemf(cure, "gamma.csv")
