"""Two salts in a fixed ratio, at a rising ionic strength."""

import pytest

from labemf import runs
from labemf.errors import InputError
from labemf.runs.starting import plan_text
from labemf.runs.true_chemistry import true_model
from rehearsing import CALIBRATION, write

RATIO = CALIBRATION.replace("interval_s = 10", "interval_s = 20") + (
    '[[series]]\nkind = "ratio"\nsecond_salt = "MgCl2"\nfraction = [0.25, 0.75]\n'
    "ionic_strength = [0.1, 0.5, 1.5, 3]\n"
)


@pytest.mark.parametrize("layout", ["single", "automatic"])
def test_it_keeps_its_ratio_and_finds_the_truth_on_either_bench(tmp_path, layout):
    result = runs.rehearse(write(tmp_path, RATIO), tmp_path / "run", runs.Simulation(layout=layout))
    points = [point for point in result.points if point.reading.series == "ratio"]
    wanted = [(y, strength) for y in (0.25, 0.75) for strength in (0.1, 0.5, 1.5, 3)]
    for point, (y, strength) in zip(points, wanted, strict=True):
        true = result.truth_of(point)
        own = true.molality["NaCl"], 3 * true.molality["MgCl2"]
        assert own == pytest.approx(((1 - y) * strength, y * strength), rel=0.005)
        assert point.ln_gamma == pytest.approx(true.ln_gamma, abs=min(0.01, 2 * point.u_ln_gamma))
        assert not point.assumed
    theta = result.fits[0].fit.parameters["theta"]
    assert theta.value == pytest.approx(0.07, abs=2 * theta.u)  # Harvie, Møller and Weare 1984
    assert (result.visits == 1) == (layout == "automatic")


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("[0.1, 0.5, 1.5, 3]", "[0.5, 0.1, 3]", "must rise"),
        ("[0.25, 0.75]", "25", "fraction"),
        ('"MgCl2"', '"NaCl"', "the cell's own salt"),
        ("[0.1, 0.5, 1.5, 3]", "[0.1, 0.5, 12]", "above its solubility"),
    ],
)
def test_what_cannot_be_made_is_refused(old, new, says):
    with pytest.raises(InputError, match=says):
        plan_text(RATIO.replace(old, new), "p")


def test_the_rough_cell_gives_its_truth_within_the_uncertainty(tmp_path):
    protocol, simulation = write(tmp_path, RATIO), runs.Simulation(preset="rough", seed=1)
    result = runs.rehearse(protocol, tmp_path / "run", simulation)
    for point in result.points[3:]:
        assert point.ln_gamma == pytest.approx(
            result.true_ln_gamma(point), abs=3 * point.u_ln_gamma
        )
    true = true_model(runs.load_protocol(protocol).protocol, simulation).parameters["theta(Mg,Na)"]
    theta = result.fits[0].fit.parameters["theta"]
    assert theta.value == pytest.approx(true.value, abs=2 * theta.u)
