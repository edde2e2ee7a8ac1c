"""Results, their choices, and plots that can be questioned."""

import csv
import math

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtWidgets import QApplication

from cases import AS_USPENSKAYA_ASSUMES, copy_of
from labemf import runs
from published import DATA
from rehearsing import write


def opened(user, path):
    page = user.go("Results")
    page.open(path)
    user.until(lambda: page.study and page.study.path == path)
    return page


def choose(user, page, **typed):
    """Type into the form, and wait for the results that follow."""
    if page.form.isHidden():
        user.click(page.choices)
    for name, text in typed.items():
        before = page.study
        user.type(page.form.editors[name], text, enter=True)
        user.until(lambda before=before: page.study is not before)


def place_of(panels, x, y):
    return panels.canvas.mapFromScene(panels.above.vb.mapViewToScene(QPointF(x, y)))


def test_temperatures_and_solvents_are_told_apart(user, tmp_path):
    page = opened(user, copy_of("uspenskaya", tmp_path, **AS_USPENSKAYA_ASSUMES))
    (chart,) = page.study.charts
    names = {f"{s}, {t} °C" for s in ("water", "20 % ethanol") for t in (15, 25, 45)}
    assert names <= {one.name for one in chart.series}
    assert len({chart.looks[name] for name in names}) == 6
    assert set(page.study.table["°C"]) == {"15", "25", "45"}
    assert set(page.study.table["solvent"]) == {"water", "20 % ethanol"}


def test_a_neutral_solute_is_in_the_titles_and_in_the_model(user, tmp_path):
    study = opened(user, copy_of("kumar-rani", tmp_path)).study
    for titles in ([one.title for one in study.charts], [one.heading for one in study.summaries]):
        assert len(set(titles)) == len(titles)
    chart = next(one for one in study.charts if "I = 3" in one.title)
    assert "glycine" in chart.title
    (model,) = (line for line in chart.lines if line.predicted)
    x, y = chart.series[0].x, chart.series[0].y
    # The glycine lowers ln γ± by 0.01.
    assert np.interp(x, model.x, model.y) == pytest.approx(y, abs=0.005)


def test_each_second_salt_has_a_smooth_curve_and_each_electrode_a_plot(user, tmp_path):
    page = opened(user, copy_of("haghtalab", tmp_path))
    assert sum(one.title.startswith("Each electrode") for one in page.study.charts) == 4
    page.tabs.setCurrentWidget(page.models)
    user.until(lambda: page.models.fits)
    lines = page.models.fits[0][1].lines
    assert len(lines) == 4
    for line in lines:
        assert len(line.x) > 50
        assert np.count_nonzero(np.diff(np.sign(np.diff(line.y)))) <= 1


def test_the_advice_of_a_warning_can_be_followed(user, labemf):
    page = opened(user, table := DATA / "calibration_CaBr2.csv")
    advice = page.summaries.toPlainText()
    assert "“Calibration range”" in advice
    assert "--" not in advice
    choose(user, page, calibration_range="0,01; 0,4")
    terminal = labemf("calibrate", table, "--min-molality", 0.01, "--max-molality", 0.4, "--json")
    assert page.study.results.calibrations[0].slope_mV == pytest.approx(terminal.json["slope_mV"])
    assert page.choices.text() == "Choices (1)"


def test_a_slope_may_be_typed_per_decade(user, labemf):
    page = opened(user, table := DATA / "NaBr-NaNO3_I3.csv")
    user.choose(page.form.editors["slope_unit"], "per decade")
    choose(user, page, slope="59,0", u_slope="0.1")
    slope, u = (value / math.log(10) for value in (59, 0.1))
    terminal = labemf("harned", table, "--slope", slope, "--u-slope", u, "--json").json
    user.until(lambda: page.study.settings.u_slope_mV)
    (line,) = page.study.results.harned
    assert (line.alpha, line.u_alpha) == pytest.approx((terminal["alpha"], terminal["u_alpha"]))


def test_a_choice_that_will_not_do_leaves_no_result_on_show(user):
    page = opened(user, DATA / "NaBr-NaNO3_I3.csv")
    choose(user, page, slope="steep")
    assert "“Slope”: 'steep' will not do" in page.strip.text()
    assert not page.summaries.toPlainText()
    assert not page.report.isEnabled()


def test_parameters_are_fitted_and_kept_as_in_the_terminal(user, labemf, tmp_path):
    table, calibration = DATA / "NaBr-NaNO3_I3.csv", DATA / "calibration_NaBr.csv"
    page = opened(user, table)
    choose(user, page, calibration=str(calibration), free="theta")
    page.tabs.setCurrentWidget(page.fit)
    user.will_pick(tmp_path / "window.csv")
    user.click(page.fit.keep)
    user.until(lambda: "Wrote" in page.strip.text())
    labemf("fit", calibration, table, "--free", "theta", "--save", "typed.csv")
    kept = [(tmp_path / name).read_text(encoding="utf-8") for name in ("window.csv", "typed.csv")]
    assert kept[0] == kept[1]


def test_a_log_shows_its_steps_and_takes_its_compositions(user, tmp_path):
    rows = (DATA / "files" / "staircase.csv").read_text(encoding="utf-8").split()
    log = write(tmp_path, "".join(row.rpartition(",")[0] + "\n" for row in rows), "log.csv")
    page = opened(user, log)
    assert len(page.study.summaries[0].values) == 4
    user.type(page.hints, "m_NaCl=0.01,0.03,0.1,0.3", enter=True)
    user.until(lambda: len(page.study.points) == 4)


def test_a_plot_is_zoomed_read_clicked_and_saved(user, qtbot, tmp_path):
    page = opened(user, DATA / "calibration_NaCl.csv")
    panels = page.chart.panels
    (series,), canvas = panels.chart.series, panels.canvas.viewport()
    page.grab()
    whole, place = panels.above.vb.viewRange()[0], place_of(panels, series.x[2], series.y[2])
    none, still = Qt.MouseButton.NoButton, Qt.ScrollPhase.NoScrollPhase
    turn = (QPoint(), QPoint(0, 240), none, Qt.KeyboardModifier.NoModifier, still, False)
    QApplication.sendEvent(canvas, QWheelEvent(place, canvas.mapToGlobal(place), *turn))
    assert np.ptp(panels.above.vb.viewRange()[0]) < 0.8 * np.ptp(whole)
    assert panels.below.vb.viewRange()[0] == pytest.approx(panels.above.vb.viewRange()[0])
    user.click(panels.whole)
    assert panels.above.vb.viewRange()[0] == pytest.approx(whole)

    for action, name in ((panels.save_picture, "plot.png"), (panels.save_data, "plot.csv")):
        user.will_pick(tmp_path / name)
        action.trigger()
        user.until(lambda name=name: panels.read_out.text().endswith(name))
    assert QImage(str(tmp_path / "plot.png")).width() > 500
    with (tmp_path / "plot.csv").open(encoding="utf-8-sig") as file:
        saved = [float(row[2]) for row in csv.reader(file) if row[0] == series.name]
    assert saved == pytest.approx(series.y)

    page.grab()
    place = place_of(panels, series.x[2], series.y[2])
    panels.canvas.scene().sigMouseMoved.emit(panels.canvas.mapToScene(place))
    assert panels.read_out.text().startswith("Point 3, measured: ")
    qtbot.mouseClick(canvas, Qt.MouseButton.LeftButton, pos=place)
    user.until(lambda: page.points.row == 2)
    assert page.exclude.isVisible()


def test_results_has_the_run_that_just_ended(user, tmp_path):
    run = user.start(write(tmp_path))
    user.until(lambda: run.status and not run.running)
    page = user.go("Results")
    user.until(lambda: page.study and page.recent.count())
    assert page.study.path.resolve() == run.folder
    assert f"{len(page.study.points)} points" in page.recent.itemText(0)


def test_help_opens_at_the_page_in_hand(user):
    user.go("Library")
    user.click(user.window.help)
    assert user.window.manual.text.source().fileName() == "library.md"
    assert "labemf library add" in user.window.manual.text.toPlainText()


def test_the_dark_theme_is_remembered(user):
    user.click(user.window.lights)
    user.open_window()
    assert user.window.lights.text() == "Light"


def test_a_correction_made_elsewhere_reaches_the_page_and_its_export(user, labemf, tmp_path):
    runs.rehearse(write(tmp_path), tmp_path / "run")
    page = opened(user, tmp_path / "run")
    labemf("exclude", "run", "--point", 5, "--reason", "a bubble")
    user.will_pick(tmp_path / "out.csv")
    page.formats["csv"].trigger()
    user.until(lambda: "Wrote" in page.strip.text())
    assert "a bubble" in (tmp_path / "out.csv").read_text(encoding="utf-8")
    user.go("Home")
    user.go("Results")
    user.until(lambda: page.study.points[4].reading.excluded)


def test_the_range_of_a_calibration_holds_for_its_fit(user):
    page = opened(user, DATA / "calibration_CaBr2.csv")
    choose(user, page, calibration_range="0,01; 0,4")
    page.tabs.setCurrentWidget(page.fit)
    user.until(lambda: page.fit.study)
    assert page.fit.study.fitted.n == page.study.results.calibrations[0].n == 10


def test_the_slope_that_was_used_is_stated(user):
    page = opened(user, DATA / "NaBr-NaNO3_I3.csv")
    choose(user, page, slope="24,75")
    assert page.study.summaries[0].values["slope used"].startswith("24.75")
    choose(user, page, calibration=str(DATA / "calibration_NaCl.csv"))
    assert "is of NaCl, but this table is of NaBr" in page.strip.text()
