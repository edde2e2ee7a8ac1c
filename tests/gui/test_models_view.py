"""The tab Models of Results."""

from labemf import thermo
from published import DATA


def models_of(user, path):
    page = user.go("Results")
    page.open(path)
    page.tabs.setCurrentWidget(page.models)
    return page


def only_model(monkeypatch, kept):
    """Leave the default and one other, which makes the comparison quick."""
    for name in set(thermo.MODELS) - {"pitzer"}:
        monkeypatch.delitem(thermo.MODELS, name)
    monkeypatch.setitem(thermo.MODELS, kept.name, kept)


def test_the_fits_of_a_table_do_not_stay_on_show_under_a_log(user, tmp_path, monkeypatch):
    only_model(monkeypatch, thermo.MODELS["bromley"])
    page = models_of(user, DATA / "calibration_NaCl.csv")
    user.until(lambda: page.models.fits)
    log = tmp_path / "log.csv"
    rows = "".join(f"{10 * i},{100 + i % 3 / 100}\n" for i in range(60))
    log.write_text(f"time_s,E_mV\n{rows}", encoding="utf-8")
    page.open(log)
    user.until(lambda: page.study.path == log)
    assert not page.models.fits
    assert not page.models.chart.charts


def test_a_model_that_has_no_label_goes_by_its_name(user, monkeypatch):
    only_model(monkeypatch, type("Own", (thermo.MODELS["bromley"],), {"name": "own"}))
    page = models_of(user, DATA / "calibration_NaCl.csv")
    user.until(lambda: page.models.fits)
    assert set(page.models.table.model().cells[0]) == {"Pitzer", "own"}
    assert page.form.editors["model"].findData("own") >= 0
