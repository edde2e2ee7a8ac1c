"""The rough cell's own chemistry, its settings, and whole runs on it."""

import math
from dataclasses import asdict, replace

import numpy as np
import pytest

from labemf import runs, thermo
from labemf.acquisition import Controls, Journal, events
from labemf.acquisition.liquids import prompt_about
from labemf.errors import InputError
from labemf.protocol import Fill, Stock, make_plan, parse_protocol
from labemf.runs import Simulation
from labemf.runs.rehearsal import rebuilt_bench
from labemf.runs.true_chemistry import true_chemistry, true_model, true_solvent
from labemf_sim import Cell, Clock, Liquid
from rehearsing import SHORT, once, simulated, write

SEEDS = range(200)
SAMPLING = 0.17  # relative: over three standard errors of an RMS from 200 draws
NITRATE_STOCK = '[[stock]]\nsalt = "NaNO3"\nmolality = 1\ndensity_g_per_mL = 1.25\n'
GLYCINE = '[neutral]\nname = "glycine"\nmolality = 0.2\nvolume_mL_per_mol = 43.2\n'
ETHANOL = {
    "alcohol": "ethanol",
    "mass_fraction": 0.2,
    "density_g_per_mL": 0.9664,
    "permittivity": 67.0,
}


def rms(values):
    return math.sqrt(np.mean(np.square(values)))


def with_second_salt(salt):
    return parse_protocol(SHORT.replace('"NaNO3"', f'"{salt}"'))


def chemistry_of(text=SHORT, **settings):
    protocol = parse_protocol(text)
    return true_chemistry(protocol, make_plan(protocol), Simulation(**settings))


def recorded(folder, kind):
    with Journal.open(folder) as journal:
        return [record for record in journal.records() if isinstance(record, kind)]


def test_a_setting_overrides_the_preset_and_stands_without_it():
    for keys in (("preset", "carry_over_mL"), ("carry_over_mL", "preset")):
        typed = {key: {"preset": "rough", "carry_over_mL": 0}[key] for key in keys}
        flaws = Simulation.of(typed, "here").spelled_out()
        assert (flaws.carry_over_mL, flaws.assay_error) == (0, 0.003)
    alone = Simulation(carry_over_mL=1).spelled_out()
    assert (alone.carry_over_mL, alone.assay_error) == (1, None)
    assert replace(alone, preset="rough").spelled_out().assay_error == 0.003
    assert Simulation.of(asdict(flaws), "journal") == flaws
    assert Simulation(300.0).E0_mV == 300


@pytest.mark.parametrize(
    ("typed", "says"),
    [
        ("preset=ruff", "unknown preset 'ruff'. Choose from: default, rough, fast."),
        ("change_over_h=-1", "change_over_h must be zero or more"),
        ("carry_over_mL=-1", "carry_over_mL = -1 is out of range. Give 0 to 100."),
        ("assay_error=nan", "assay_error = nan is out of range"),
    ],
)
def test_a_bad_flaw_is_refused(labemf, typed, says):
    stderr = labemf("run", "calibration", "--sim", "--sim-set", typed, status=2).stderr
    assert f"--sim-set: {says}" in " ".join(stderr.split())


@pytest.mark.parametrize(
    ("salt", "highest", "expected"),
    [("NaCl", 6, 0.0018), ("CaCl2", 2.5, 0.01), ("KNO2", 5, 0.01)],
)
def test_true_gamma_is_off_by_the_models_own_error_in_many_shapes(salt, highest, expected):
    protocol, molality = with_second_salt(salt), np.linspace(0.02, highest**0.5, 25) ** 2
    models = [true_model(protocol, Simulation(pure_salt_error=1, seed=seed)) for seed in SEEDS]
    shipped, *true = (
        m.activities({salt: molality}).ln_gamma[salt] for m in [thermo.model(), *models]
    )
    errors = np.array(true) - shipped
    assert rms(errors) == pytest.approx(expected, rel=SAMPLING)
    assert abs(np.corrcoef(errors[:, 6], errors[:, -1])[0, 1]) < 0.5


@pytest.mark.parametrize(
    ("second_salt", "key", "shipped", "expected"),
    [
        ("NaNO3", "theta(Cl,NO3)", 0.016, 0.005),
        ("NaNO3", "psi(Cl,NO3,Na)", -0.006, 0.002),
        ("NaNO2", "theta(Cl,NO2)", 0, 0.03),
        ("NaNO2", "psi(Cl,NO2,Na)", 0, 0.01),
    ],
)
def test_true_mixing_parameters_scatter_about_the_shipped(second_salt, key, shipped, expected):
    protocol = with_second_salt(second_salt)
    models = (true_model(protocol, Simulation(preset="rough", seed=seed)) for seed in SEEDS)
    errors = [model.parameters[key].value - shipped for model in models]
    assert rms(errors) == pytest.approx(expected, rel=SAMPLING)


def test_the_default_truth_is_the_shipped_model():
    true = true_model(parse_protocol(SHORT), Simulation(seed=5))
    assert dict(true.parameters) == dict(thermo.model().parameters)


def test_each_stock_has_one_assay_and_one_density_of_its_own():
    assays, densities = [], []
    for seed in SEEDS:
        in_bottle = chemistry_of(preset="rough", seed=seed).true_liquid
        weak, strong = (in_bottle(Liquid({"NaCl": m}, 1.3)) for m in (1, 2))
        assert in_bottle(Liquid({"NaCl": 1.0}, 0.9)) == weak
        assays.append((weak.molality["NaCl"] - 1, strong.molality["NaCl"] / 2 - 1))
        densities.append(weak.density_g_per_mL / thermo.density_g_per_mL(weak.molality) - 1)
    assert rms(assays) == pytest.approx(0.003, rel=SAMPLING)
    assert rms(np.diff(assays)) == pytest.approx(0.003 * math.sqrt(2), rel=SAMPLING)
    assert rms(densities) == pytest.approx(0.001, rel=SAMPLING)


@pytest.mark.parametrize(
    ("label", "density"),
    [
        (Liquid({"CsCl": 1}, 1.3), 1.3),
        (Liquid({}, 0.9, ETHANOL), 0.9),
        (Liquid(Stock.solid("NaCl").molality, 2.0), 2.0),
        (Liquid({"NaCl": 1, "glycine": 0.2}, 1.3), (1058.44 + 15.01) / (1058.44 / 1.0362 + 8.64)),
    ],
)
def test_the_label_is_believed_only_where_no_density_is_tabulated(label, density):
    in_bottle = chemistry_of(SHORT + GLYCINE, density_error=1e-6).true_liquid
    assert in_bottle(label).density_g_per_mL == pytest.approx(density, rel=2e-4)


@pytest.mark.parametrize(
    ("settings", "unit", "nitrate_g"),
    [({}, "mL", 125), ({"density_error": 1e-6}, "mL", 105), ({"density_error": 1e-6}, "g", 100)],
)
def test_a_mistyped_density_spoils_volumes_but_not_weights(settings, unit, nitrate_g):
    with simulated(dosing_error=0, **settings) as sim:
        sim.ask(prompt_about(Stock({"NaCl": 1}, 1.0362), "fill", amount=100, unit="mL"))
        sim.ask(prompt_about(Stock({"NaNO3": 1}, 1.25), "add", amount=100, unit=unit))
        ratio = sim.cell.molality["NaNO3"] / sim.cell.molality["NaCl"]
    assert ratio == pytest.approx((nitrate_g / 1.085) / (103.62 / 1.05844), rel=2e-3)


def test_a_series_keeps_one_slope_through_its_refills():
    text = SHORT.replace("[0.1, 0.4, 1.0]", "[1.0, 0.1, 0.01]").replace("= 1.0", "= [0.01, 1]")
    steps = make_plan(parse_protocol(text)).steps
    fillings = [step.stock.molality for step in steps if isinstance(step, Fill)]
    fillings += [{"NaCl": 2}, {"CaCl2": 2 / 3}]  # these two are not in the plan
    cell = Cell(chemistry_of(text), Clock(), Simulation(slope_change=0.005), seed=1)
    probes = []
    for molality in fillings:
        cell.add(Liquid(molality, 1.0), 100, refill=True)
        probes.append(cell.pairs[0].equilibrium_mV({"Na": 0.1, "Cl": 0.1}, 25))
    assert [probes.index(probe) for probe in probes] == [0, 0, 0, 3, 3, 3, 6, 6, 6, 9, 9]


def test_a_trace_of_an_old_filling_needs_no_parameters():
    mixture = {"AgNO3": 1.0, "NaF": 0.001}
    with pytest.raises(thermo.ThermoError, match="AgF"):
        thermo.model().activities(mixture)
    activities = chemistry_of(carry_over_mL=0.2).activities(mixture, 25, {})
    pure = math.exp(thermo.model().activities({"AgNO3": 1.0}).ln_gamma["AgNO3"])
    assert activities["Ag"] == pytest.approx(pure, rel=0.002)


def test_salts_without_parameters_are_still_refused():
    text = SHORT.replace('"NaNO3"', '"Na2CrO4"') + NITRATE_STOCK.replace("NaNO3", "Na2CrO4")
    with pytest.raises(InputError, match="cannot be simulated"):
        chemistry_of(text.replace("strength = 1.0", "strength = 3.0"), preset="rough")


def test_a_given_permittivity_falls_as_the_cell_warms():
    assert true_solvent(ETHANOL, 25).permittivity_at(25) == 67
    assert true_solvent(ETHANOL, 45).aphi_at(45) == pytest.approx(0.507, abs=0.005)
    weak, strong = (
        chemistry_of().activities({"NaCl": m}, 45, ETHANOL)["Na"] / m for m in (1e-12, 1e-4)
    )
    limiting_law = -3 * 0.507 * math.sqrt(1e-4)
    assert math.log(strong / weak) == pytest.approx(limiting_law, rel=0.025)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_rough_run_settles_and_notes_its_own_truth(labemf, tmp_path, seed):
    settings = ("--sim", "--seed", seed, "--sim-set", "preset=rough")
    labemf("run", write(tmp_path), *settings, "--out", "run")
    points, truths = (recorded(tmp_path / "run", kind) for kind in (events.Point, events.Truth))
    assert [point.settled for point in points] == [True] * 9
    model = true_model(parse_protocol(SHORT), Simulation(preset="rough", seed=seed))
    for point, truth in zip(points, truths, strict=True):
        expected = model.activities(truth.molality, point.temperature_C).ln_gamma["NaCl"]
        assert truth.ln_gamma == pytest.approx(expected, abs=2e-5)
        assert 0 < abs(truth.molality["NaCl"] / point.molality["NaCl"] - 1) < 0.03
    assert truths[-1].molality["NaNO3"] > 0  # carried over


@pytest.mark.parametrize("bench", [{}, {"balance": "mt-sics", "doser": "manual"}])
def test_a_resumed_rough_cell_is_the_cell_that_was_left(tmp_path, bench):
    controls, folder = Controls(), tmp_path / "run"
    runs.rehearse(
        write(tmp_path, SHORT + NITRATE_STOCK),
        folder,
        Simulation(preset="rough", seed=3, dosing_error=0, **bench),
        listeners=[once(events.Point, controls.stop, nth=6)],
        controls=controls,
    )
    point, truth = (recorded(folder, kind)[-1] for kind in (events.Point, events.Truth))
    with Journal.open(folder) as journal:
        assert journal.header.simulation["carry_over_mL"] == 0.2
        with rebuilt_bench(journal, journal.progress(), Controls()) as sim:
            assert sim.cell.molality == pytest.approx(truth.molality, rel=3e-4)
            E_mV = np.mean([sim.cell.potential_mV() for _ in range(50)])
        _, last_mV = np.mean(list(journal.potentials(point.time_s - 50, point.time_s)), axis=0)
    assert E_mV == pytest.approx(last_mV, abs=0.03)
    runs.resume(folder)
    assert len(recorded(folder, events.Truth)) == 9
