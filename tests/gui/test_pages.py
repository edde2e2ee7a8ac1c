"""Setting up, the meter, and what comes afterwards."""

import tomllib

import numpy as np
import pytest
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QPushButton

from labemf.acquisition import events
from labemf.files.examples import shipped
from labemf.gui.pages import meter
from labemf.gui.timeline import Envelope, Timeline
from published import DATA
from rehearsing import simulated, write


def named(parent, text):
    return [
        one for one in parent.findChildren(QPushButton) if one.text() == text and one.isVisible()
    ]


def shown_errors(form):
    return {place: error.text() for place, error in form.errors.items() if not error.isHidden()}


def test_a_protocol_is_changed_in_its_form_and_keeps_its_comments(user, labemf, tmp_path):
    page = user.go("Protocol")
    user.type(page.form.editors["series", 1, "ionic_strength"], "0,5; 2")
    user.type(page.form.editors["series", 1, "points"], "4")
    user.click(named(page, "Remove")[0])
    user.click(named(page, "+ Measured stock")[0])
    for key, typed in {"salt": "NaCl", "molality": "2", "real_molality": "2.01"}.items():
        user.type(page.form.editors["stock", 0, key], typed)
    user.until(lambda: page.planned)
    assert page.headline.text().startswith("20 points")
    assert "2 mol/kg NaNO3" in page.weighing.cards
    user.will_pick(tmp_path / "mine")
    user.click(page.files.save)
    text = (tmp_path / "mine.toml").read_text(encoding="utf-8")
    assert "ionic_strength = [0.5, 2]       # mol/kg, or a list" in text
    assert "# what the pair of electrodes senses" in text
    assert labemf("plan", "mine.toml", "--json").json["points"] == 20


def test_the_stocks_on_show_are_those_of_the_chosen_bench(user):
    page = user.go("Protocol")
    user.until(lambda: "1 mol/kg NaCl" in page.weighing.cards)
    user.choose(page.bench, "Simulated bench, automatic")
    user.until(lambda: "water" in page.weighing.cards)
    assert "1 mol/kg NaCl" not in page.weighing.cards


@pytest.mark.parametrize(
    ("place", "typed", "at", "says"),
    [
        (("series", 1, "second_salt"), "NaNo3", None, "Did you mean NaNO3?"),
        (("series", 1, "ionic_strength"), "7", None, "above its solubility"),
        (("series", 0, "molality"), "0.1 x 1", None, "'x' will not do"),
        (("cell", "salt"), "", None, "is missing"),
        (("temperature_C",), "120", None, "less than 100"),
        (("cell", "max_volume_mL"), "300", ("cell", "start_volume_mL"), "Lower “Each filling”"),
    ],
)
def test_an_error_is_shown_at_its_field(user, place, typed, at, says):
    page = user.go("Protocol")
    user.type(page.form.editors[place], typed)
    user.until(lambda: shown_errors(page.form))
    assert list(shown_errors(page.form)) == [at or place]
    assert says in shown_errors(page.form)[at or place]
    assert not page.start.isEnabled()
    user.choose(page.files.choice, "log")
    user.answer(button="other")
    user.until(page.start.isEnabled)


def test_every_example_can_be_typed_back_in_unchanged(user):
    page = user.go("Protocol")
    page.form.everything.setChecked(True)
    for path in shipped().values():
        page.files.open(path)
        user.until(lambda: page.planned)
        before = page.planned.protocol
        for editor in page.form.editors.values():
            if hasattr(editor, "textEdited"):
                editor.textEdited.emit(editor.text())
        user.until(lambda: page.planned)
        assert page.planned.protocol == before


def test_a_bench_is_set_up_tested_and_saved(user, tmp_path):
    page = user.go("Bench")
    with simulated(voltmeter="keithley-6514") as sim:
        address = tomllib.loads(sim.file_text)["voltmeter"]["address"]
        user.choose(page.form.editors["voltmeter", "driver"], "keithley-6514")
        user.choose(page.form.editors["monitor", "driver"], "none")
        user.choose(page.form.editors["bath", "driver"], "manual")
        user.click(named(page, "+ Another doser")[0])
        user.choose(page.form.editors["doser", 0, "driver"], "manual")
        user.type(page.form.editors["voltmeter", "address"].lineEdit(), "")
        assert list(shown_errors(page.form)) == [("voltmeter", "address")]
        user.type(page.form.editors["voltmeter", "address"].lineEdit(), address)
        user.will_pick(tmp_path / "mine.toml")
        user.click(page.files.save)
        assert tomllib.loads((tmp_path / "mine.toml").read_text(encoding="utf-8")) == {
            "voltmeter": {"driver": "keithley-6514", "address": address},
            "bath": {"driver": "manual"},
            "doser": [{"driver": "manual"}] * 2,
        }
        sim.instruments["bath"].remote = False
        page.files.open(write(tmp_path, sim.serve_clock_and_operator(), "served.toml"))
        user.click(page.test)
        user.until(
            lambda: "counter at 0.00 mL" in page.reports["doser"].text() or page.trouble.text()
        )
        assert not page.trouble.text()
        first = page.reports["voltmeter"].text()
        assert "MODEL 6514" in first
        assert "Choose remote control" in page.reports["bath"].text()
        user.until(lambda: page.reports["voltmeter"].text() != first)
        assert user.go("Protocol").bench.currentText() == "Bench: served"
        user.until(lambda: not page.watcher.busy)


def test_the_meter_records_points_that_calibrate_can_read(user, labemf, monkeypatch):
    monkeypatch.setattr(meter, "_SIMULATED_SPEED", 3000)
    page = user.go("Meter")
    user.click(page.connect_button)
    user.type(page.points.molality, "-1")
    user.click(page.points.record)
    assert "will not do" in page.strip.text()
    user.type(page.points.molality, "50")
    user.click(page.points.record)
    assert "far above its solubility" in page.strip.text()
    user.until(lambda: page.latest[1].settled)
    user.type(page.points.molality, "0,1")
    user.type(page.points.note, "=1+1")
    user.click(page.points.record)
    path = page.points.log.path
    header, row = path.read_text(encoding="utf-8-sig").splitlines()
    assert header.startswith("m_NaCl,E_mV,")
    assert "'=1+1" in row
    assert "needs 3 settled readings, not 1" in labemf("calibrate", path, status=2).stderr


def test_a_run_is_looked_at_afterwards(user, labemf, tmp_path, monkeypatch):
    labemf("run", write(tmp_path), "--sim", "--out", "run")
    monkeypatch.setattr(QDesktopServices, "openUrl", (opened := []).append)
    page = user.go("Results")
    user.will_pick(tmp_path / "run")
    user.click(named(page, "Open a run…")[0])
    user.until(lambda: page.study)
    page.tabs.setCurrentIndex(1)
    page.points.selectRow(4)
    user.click(page.exclude)
    user.answer("a bubble")
    user.until(lambda: page.exclude.text() == "Take it in again")
    assert labemf("analyse", "run", "--json").json["points"][4]["excluded"] == "a bubble"
    page.tabs.setCurrentIndex(2)
    user.until(lambda: page.models.fits)
    (best, chart), terminal = page.models.fits[0], labemf("fit", "run", "--json").json
    assert (best.n, best.rms_mV) == (8, pytest.approx(terminal["rms_mV"]))
    drawn = np.concatenate([one.residual for one in chart.series])
    assert np.sort(drawn) == pytest.approx(
        np.sort(np.concatenate(terminal["residuals_mV"])), abs=1e-4
    )
    user.will_pick(tmp_path / "out.xlsx")
    page.formats["xlsx"].trigger()
    user.click(page.report)
    user.until(lambda: opened)
    assert (tmp_path / "out.xlsx").exists()
    assert "a bubble" in (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    library = user.go("Library")
    user.click(library.views["Entries"])
    user.until(library.export.isEnabled)
    assert library.points.model().cells[-1][4] == "simulated, left out"


def test_a_published_table_is_analysed_as_the_terminal_does(user, labemf, tmp_path):
    page, table = user.go("Results"), DATA / "NaBr-NaNO3_I3.csv"
    page.open(tmp_path / "missing.csv")
    user.until(lambda: "cannot be read" in page.strip.text())
    page.open(write(tmp_path, table.read_text(encoding="utf-8").replace("E_mV", "E"), "t.csv"))
    user.until(lambda: "Read: E_unit=mV" in page.strip.text())
    user.type(page.hints, "E_unit=mV", enter=True)
    user.until(lambda: page.study.points)
    alpha = labemf("harned", table, "--json").json["alpha"]
    assert page.study.summaries[0].values["α"].startswith(f"{alpha:.4f}")
    page.tabs.setCurrentIndex(1)
    page.points.selectRow(3)
    user.click(page.exclude)
    user.answer("misprint")
    user.until(lambda: page.study.points[3].reading.excluded)
    user.will_pick(tmp_path / "out.csv")
    page.formats["csv"].trigger()
    user.click(page.add)
    user.answer("Haghtalab 1990")
    user.until(lambda: "in the library" in page.strip.text())
    assert labemf("harned", "out.csv", "--json").json["n"] == len(page.study.points) - 1
    assert labemf("library", "list", "--json").json["runs"][0]["title"] == "Haghtalab 1990"


def test_the_axis_is_painted_with_the_potentials_that_are_shown(user, monkeypatch):
    plot, painted = user.go("Run").trace.plot, []
    axis = plot.above.getAxis("left")
    draw = axis.drawPicture
    monkeypatch.setattr(
        axis, "drawPicture", lambda *a: painted.append([t[2] for t in a[-1]]) or draw(*a)
    )
    for E_mV, expected in ((266.5, "266.50"), (-174.0, "−174.00")):
        (timeline := Timeline()).add(events.Sample(0, 0, E_mV))
        plot.draw(timeline, "Close up")
        plot.grab()
        assert expected in painted[-1]


def test_every_page_fits_a_small_screen(user):
    for name in user.window.tabs:
        user.go(name)
    assert (
        user.window.minimumSizeHint().boundedTo(user.window.size()) == user.window.minimumSizeHint()
    )
    assert user.window.size().toTuple() == (1366, 700)


def test_a_long_trace_is_thinned_without_losing_a_spike():
    envelope = Envelope()
    for second in range(50_000):
        envelope.add(second, {777: 5.0, 49_999: -3.0}.get(second, 0.0))
    time_s, E_mV = envelope.curve()
    assert len(time_s) <= 4096
    assert (E_mV.max(), E_mV.min()) == (5, -3)
    assert time_s[np.argmax(E_mV)] == pytest.approx(777, abs=32)
