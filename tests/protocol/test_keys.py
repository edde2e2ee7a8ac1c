"""Each key of a protocol file has its effect: on the plan, on a run or on its results.

Molar masses are the CRC Handbook's: NaCl 58.443, CaCl2 110.98, water 18.015, glycine 75.067.
"""

import math
import tempfile
from functools import cache
from pathlib import Path

import pytest
from lxml import html
from pytest import approx

from labemf import runs, thermo
from labemf.acquisition import Journal, carry_out, events
from labemf.errors import InputError
from labemf.protocol import Add, Fill, Measure, Protocol, Soak
from labemf.protocol.outlook import recipes
from labemf.runs.foreseeing import foreseen_budgets
from labemf.runs.rehearsal import plan_rehearsal
from labemf.runs.starting import plan_text
from rehearsing import Person, once, rehearsal
from schema_keys import Effect, as_toml, each_of, keys_of, with_key


def protocol(*series, **tables):
    cell = {"salt": "NaCl", "start_volume_mL": 200, "max_volume_mL": 500}
    return {"cell": cell, "equilibrium": {"interval_s": 30}, "series": list(series)} | tables


KINDS = {
    "log": {"molality": 0.5},
    "calibration": {"molality": [0.1, 0.4, 1.0]},
    "selectivity": {"salt": "KCl", "molality": [0.2, 0.5]},
    "solid": {"molality": [0.1, 0.5]},
    "titration": {"second_salt": "NaNO3", "ionic_strength": 1.0, "points": 2},
    "ratio": {"second_salt": "KCl", "fraction": 0.5, "ionic_strength": [0.2, 0.5, 1.0]},
    "neutral": {"salt_molality": 0.2, "molality": [0.3, 0.6]},
}
SERIES = {kind: {"kind": kind} | keys for kind, keys in KINDS.items()}
GLYCINE = {"name": "glycine", "volume_mL_per_mol": 43.2}
IN_GLYCINE = GLYCINE | {"molality": 0.5}
NEEDED = {"neutral": {"neutral": GLYCINE}, "solid": {"fit": ["beta0"]}}
FILES = {kind: protocol(SERIES[kind], **NEEDED.get(kind, {})) for kind in KINDS}
LOG, CALIBRATION, TITRATION = FILES["log"], FILES["calibration"], FILES["titration"]
SWEET = LOG | {"neutral": IN_GLYCINE}


def planned(text):
    thermo.forget_species()
    return plan_text(text, "protocol")


def steps(kind, see):
    return lambda text: [see(one) for one in planned(text).plan.steps if isinstance(one, kind)]


def molalities(solute):
    return steps(Measure, lambda step: round(step.molality.get(solute, 0), 3))


def most(solute):
    return lambda text: max(molalities(solute)(text))


def titrants(text):
    return planned(text).plan.titrants


def first_stock(see):
    return lambda text: see(steps(Fill, lambda step: step.stock)(text)[0])


def first_recipe(see):
    def observe(text):
        found = planned(text)
        return see(recipes(found.protocol, found.plan)[0])

    return observe


def refused(words):
    def observe(text):
        try:
            planned(text)
        except InputError as error:
            assert words in str(error)
            return True
        return False

    return observe


def of_series(kind, key, value, observe, expected):
    return Effect(f"series:{kind}.{key}", value, FILES[kind], observe, expected)


def salt_alone_is_first(text):
    return molalities("NaNO3")(text)[3] == 0


OF_SERIES = [
    of_series("log", "molality", 0.7, molalities("NaCl"), [0.7]),
    of_series("calibration", "molality", [0.2, 0.3, 0.5], molalities("NaCl"), [0.2, 0.3, 0.5]),
    of_series("calibration", "stock_molality", 3.0, titrants, ["3 mol/kg NaCl"]),
    of_series("selectivity", "salt", "LiCl", molalities("LiCl"), [0.2, 0.5]),
    of_series("selectivity", "molality", [0.1, 0.3], molalities("KCl"), [0.1, 0.3]),
    of_series("selectivity", "stock_molality", 3.0, titrants, ["3 mol/kg KCl"]),
    of_series("solid", "molality", [0.2, 0.3], molalities("NaCl"), approx([0.2, 0.3], abs=0.002)),
    of_series("titration", "second_salt", "KCl", titrants, ["1 mol/kg KCl", "1 mol/kg NaCl"]),
    of_series("titration", "ionic_strength", 2.0, most("NaCl"), 2.0),
    of_series("titration", "points", 4, lambda text: planned(text).plan.points, 2 * (4 + 1)),
    of_series("titration", "last_fraction", 0.58, lambda text: molalities("NaNO3")(text)[2], 0.58),
    of_series("titration", "second_reference", False, lambda t: molalities("NaNO3")(t).count(0), 1),
    of_series("titration", "references_first", True, salt_alone_is_first, True),
    of_series("ratio", "second_salt", "NaNO3", most("NaNO3"), 0.5),
    of_series("ratio", "fraction", 0.2, most("KCl"), 0.2),
    of_series("ratio", "ionic_strength", [0.2, 0.5, 0.8], most("KCl"), 0.4),
    of_series("neutral", "salt_molality", 0.4, most("NaCl"), 0.4),
    of_series("neutral", "molality", [0.2, 0.4], molalities("glycine"), [0, 0.2, 0.4]),
    of_series(
        "neutral", "stock_molality", 2.0, steps(Add, lambda s: s.stock.molality["glycine"]), [2, 2]
    ),
    *(
        Effect(
            f"series:{kind}.with_neutral",
            False,
            protocol(SERIES["log"], SERIES[kind], neutral=IN_GLYCINE),
            lambda text: molalities("glycine")(text)[-1],
            0,
        )
        for kind in ("calibration", "selectivity", "log", "titration", "ratio")
    ),
]


def in_solvent(key, value, see, expected, **given):
    solvent = {"alcohol": "ethanol", "mass_fraction": 0.2} | given
    file = protocol(SERIES["solid"] | {"solvent": solvent}, **NEEDED["solid"])
    return Effect(f"series:solid.solvent.{key}", value, file, see, expected)


def solvent(see):
    return first_stock(lambda stock: see(stock.solvent))


def aphi(density_g_per_mL, permittivity):
    """At 25 °C, from water's 0.3915 at 0.99705 g/mL and 78.38 (Archer & Wang 1990)."""
    scaled = 0.3915 * math.sqrt(density_g_per_mL / 0.99705) * (78.38 / permittivity) ** 1.5
    return approx(scaled, rel=1e-3)


APHI_AT_25, APHI_AT_35 = solvent(lambda s: s.aphi_at(25)), solvent(lambda s: s.aphi_at(35))
OF_SOLVENTS = [
    in_solvent("alcohol", "methanol", solvent(str), "20 % methanol"),
    in_solvent("mass_fraction", 0.3, solvent(str), "30 % ethanol"),
    in_solvent("density_g_per_mL", 0.95, first_recipe(lambda r: r.solvent_g / r.volume_mL), 0.95),
    in_solvent("permittivity", 60.0, APHI_AT_25, aphi(0.966, 60), density_g_per_mL=0.966),
    in_solvent("A_phi", 0.6, APHI_AT_25, approx(0.6)),
    in_solvent("given_at_C", 35.0, APHI_AT_35, approx(0.6), A_phi=0.6),
    in_solvent("solubility", 0.4, refused("above its solubility"), True),
    in_solvent(
        "cosolvent_g_per_mol",
        87.12,
        solvent(lambda one: one.molar_mass_g_per_mol),
        approx(1 / (0.8 / 18.015 + 0.2 / 87.12), rel=1e-4),
        cosolvent_g_per_mol=50.0,
        alcohol="morpholine",
        density_g_per_mL=1.01,
        permittivity=65.0,
    ),
]


def with_stock(**keys):
    return LOG | {"stock": [{"salt": "NaCl", "molality": 0.5} | keys]}


MOLALITY = first_stock(lambda stock: stock.molality["NaCl"])
U_RELATIVE = first_stock(lambda stock: stock.u_relative)
ASSAYED = with_stock(real_molality=0.503)
WEIGHED = with_stock(solid_g=29.2215, solvent_g=1000.0, u_purity=0.0)
BOTH_WEIGHED = with_stock(
    solid_g=29.2215, solvent_g=1000.0, others={"glycine": 0.5}, others_g={"glycine": 37.5335}
) | {"neutral": IN_GLYCINE}
TWO_LOGS = [SERIES["log"], {"kind": "log", "molality": 0.7}]
OF_STOCKS = [
    Effect(
        "stock.salt",
        "NaNO3",
        TITRATION | {"stock": [{"salt": "NaCl", "molality": 1.0, "real_molality": 1.01}]},
        MOLALITY,
        1.0,
    ),
    Effect(
        "stock.molality",
        0.7,
        with_stock(u_molality=0.007) | {"series": TWO_LOGS},
        steps(Fill, lambda step: step.stock.u_relative),
        approx([0, 0.01]),
    ),
    Effect(
        "stock.others",
        {"glycine": 0.5},
        ASSAYED
        | protocol(SERIES["log"] | {"with_neutral": False}, SERIES["log"], neutral=IN_GLYCINE),
        steps(Fill, lambda step: step.stock.molality["NaCl"]),
        [0.5, 0.503],
    ),
    Effect("stock.real_molality", 0.503, with_stock(), MOLALITY, 0.503),
    Effect("stock.u_molality", 0.005, ASSAYED, U_RELATIVE, approx(0.01)),
    Effect(
        "stock.density_g_per_mL", 1.03, ASSAYED, first_stock(lambda s: s.density_g_per_mL), 1.03
    ),
    Effect("stock.solid_g", 29.5, WEIGHED, MOLALITY, approx(29.5 / 58.443, rel=1e-4)),
    Effect("stock.solvent_g", 990.0, WEIGHED, MOLALITY, approx(0.5 / 0.99, rel=1e-4)),
    Effect("stock.u_solid_g", 0.5, WEIGHED, U_RELATIVE, approx(0.5 / 29.2215, rel=0.01)),
    Effect("stock.u_solvent_g", 10.0, WEIGHED, U_RELATIVE, approx(0.01, rel=0.01)),
    Effect("stock.u_purity", 0.02, WEIGHED, U_RELATIVE, approx(0.02, rel=0.01)),
    Effect(
        "stock.others_g",
        {"glycine": 37.9},
        BOTH_WEIGHED,
        first_stock(lambda stock: stock.molality["glycine"]),
        approx(37.9 / 75.067, rel=1e-4),
    ),
]


def grams_per_mol(solute):
    return first_recipe(
        lambda r: 1000 * r.weigh_g[solute] / (r.molality[solute] * r.solvent_g),
    )


DECLARED = LOG | {
    "species": [{"name": "betaine", "molar_mass_g_per_mol": 100.0}],
    "neutral": IN_GLYCINE | {"name": "betaine"},
}
CALCIUM = with_key(LOG, "cell.salt", "CaCl2")
BROMIDE = with_key(TITRATION, "series.second_salt", "NaBr")
OF_THE_PLAN = [
    Effect("temperature_C", [15.0, 35.0], LOG, steps(Measure, lambda s: s.temperature_C), [15, 35]),
    Effect("shelf", ["CaCl2·2H2O"], CALCIUM, first_recipe(lambda r: [*r.weigh_g]), ["CaCl2·2H2O"]),
    Effect("cell.salt", "KCl", LOG, molalities("KCl"), [0.5]),
    Effect("cell.start_volume_mL", 150, LOG, steps(Fill, lambda step: step.volume_mL), [150]),
    Effect("cell.max_volume_mL", 300, TITRATION, refused("mL"), True),
    Effect("cell.anion_electrode", "other", BROMIDE, refused("would ruin a AgCl"), False),
    Effect("cell.conditioning_min", 45, LOG, steps(Soak, lambda step: step.minutes), [45]),
    Effect("species.name", "taurine", DECLARED, refused("betaine"), True),
    Effect("species.charge", 1, DECLARED, refused("betaine"), True),
    Effect(
        "species.molar_mass_g_per_mol", 117.15, DECLARED, grams_per_mol("betaine"), approx(117.15)
    ),
    Effect("neutral.name", "urea", SWEET, molalities("urea"), [0.5]),
    Effect("neutral.molality", 0.8, SWEET, molalities("glycine"), [0.8]),
    Effect(
        "neutral.volume_mL_per_mol",
        100.0,
        SWEET,
        first_stock(lambda stock: 1 / stock.solvent_kg_per_mL),
        approx(1012 + 0.5 * 100, abs=0.5),  # 0.5 mol/kg NaCl takes 1012 mL for a kg of water
    ),
]


def has_part(source, layout="single"):
    """Whether that source of error is foreseen to count towards θ."""

    def observe(text):
        found = planned(text)
        if layout == "automatic":
            found, _ = plan_rehearsal(found, runs.Simulation(layout=layout))
        (budget,) = (one for (kind, _), one in foreseen_budgets(found).items() if kind == "theta")
        return budget.get(source, 0) > 1e-9

    return observe


SOURCES = {
    "uncertainty.filling_mV": has_part("E0 by filling"),
    "uncertainty.wander_mV": has_part("E0 wander"),
    "uncertainty.drift_mV_per_h": has_part("E0 drift"),
    "uncertainty.slope": has_part("slope"),
    "uncertainty.slope_by_series": has_part("slope by series"),
    "uncertainty.stocks": has_part("stocks"),
    "uncertainty.volumes": has_part("additions"),
    "uncertainty.dosers": has_part("mixing", "automatic"),
    "uncertainty.dose_mL": has_part("small doses", "automatic"),
    "uncertainty.evaporation_g_per_h": has_part("evaporation"),
    "uncertainty.carry_over_mL": has_part("carry-over"),
    "uncertainty.selectivity": has_part("selectivity"),
    "uncertainty.temperature_C": has_part("temperature"),
    "uncertainty.ln_gamma_pure": has_part("reference γ±"),
    "cell.u_volume": has_part("additions"),
    "cell.evaporation_g_per_h": has_part("evaporation"),
}
OF_ERRORS = [Effect(key, 0.0, TITRATION, counts, False) for key, counts in SOURCES.items()]

_KEPT = tempfile.TemporaryDirectory()


@cache
def rehearsed(text, **settings):
    folder = Path(tempfile.mkdtemp(dir=_KEPT.name), "run")
    return runs.rehearse(planned(text), folder, runs.Simulation(**settings))


def result(see, **settings):
    return lambda text: see(rehearsed(text, **settings))


def journal(see, **settings):
    def observe(text):
        with Journal.open(rehearsed(text, **settings).folder) as opened:
            return see(opened)

    return observe


def records(kind, see, **settings):
    return journal(lambda j: [see(one) for one in j.records() if isinstance(one, kind)], **settings)


def wait_min(**settings):
    return result(lambda run: run.points[0].reading.wait_s / 60, **settings)


def is_settled(**settings):
    return result(lambda run: run.points[0].reading.settled, **settings)


def verdicts(run):
    return {check.name: check.verdict for check in run.checks}


def ln_gamma_by_glycine(text):
    """The simulator's ln γ±, less that without the neutral solute."""
    return rehearsed(text).truths[0].ln_gamma - rehearsed(as_toml(LOG)).truths[0].ln_gamma


def beat_s(opened):
    times_s = [sample.time_s for sample in opened.samples()]
    return times_s[-1] - times_s[-2]


def repeats(text):
    with tempfile.TemporaryDirectory() as folder, rehearsal(Path(folder), text) as (run, _):
        run.review = lambda _group: "They do not meet."
        assert carry_out(run) is None
        return sum(isinstance(one, events.Replanned) for one in run.journal.records())


def relaxation_counts(run):
    return run.harned[0].budget["residual relaxation"] > 1e-9


def under(**rule):
    return LOG | {"equilibrium": {"interval_s": 30} | rule}


CREEPING = {"drift_mV_per_h": 3.0}  # 0.05 mV/min
BRIEF = {"equilibrium": {"interval_s": 30, "max_wait_min": 10}}
OF_A_RUN = [
    Effect("title", "Brine", LOG, result(lambda run: run.title), "Brine"),
    Effect(
        "fit",
        ["beta0"],
        CALIBRATION,
        result(lambda run: [set(one.fit.parameters) for one in run.fits]),
        [{"beta0", "E0"}],
    ),
    Effect("repeat_failed", True, TITRATION, repeats, 2),
    Effect("cell.pH", 3.0, LOG, result(lambda run: verdicts(run).get("pH")), "failed"),
    Effect(
        "cell.channels",
        ["cation vs double", "anion vs double"],
        LOG,
        result(lambda run: verdicts(run).get("closure with double")),
        "passed",
    ),
    Effect(
        "cell.by_weight",
        True,
        CALIBRATION,
        journal(
            lambda j: {pour.unit for pour in j.progress().fillings[0].pours[1:]}, doser="manual"
        ),
        {"g"},
    ),
    Effect("equilibrium.interval_s", 20, LOG, journal(beat_s), approx(20, abs=0.5)),
    Effect("equilibrium.drift_mV_per_min", 0.2, LOG | BRIEF, is_settled(**CREEPING), True),
    Effect("equilibrium.max_wait_min", 15, LOG | BRIEF, wait_min(**CREEPING), approx(15, abs=0.6)),
    Effect("equilibrium.rule", "fixed-wait", LOG, wait_min(), approx(30, abs=0.6)),
    Effect("equilibrium.wait_min", 12, under(rule="fixed-wait"), wait_min(), approx(12, abs=0.6)),
    Effect("equilibrium.change_mV", 2.0, under(rule="change"), is_settled(**CREEPING), True),
    Effect(
        "equilibrium.window_min",
        20,
        under(rule="change", change_mV=100.0),
        wait_min(),
        approx(20, abs=0.6),
    ),
    Effect(
        "equilibrium.learn",
        False,
        CALIBRATION,
        records(events.Point, lambda point: bool(point.experience)),
        [False] * 3,
    ),
    Effect(
        "uncertainty.relaxation_mV",
        0.0,
        TITRATION,
        result(relaxation_counts, voltmeter="manual"),
        False,
    ),
    # By Pitzer's equations a neutral solute adds m λ to ln γ± of a 1-1 salt, and m m' ζ.
    Effect("neutral.synthetic_lambda", -0.08, SWEET, ln_gamma_by_glycine, approx(-0.04, abs=1e-4)),
    Effect("neutral.synthetic_zeta", 0.02, SWEET, ln_gamma_by_glycine, approx(0.005, abs=1e-4)),
]


def questions(text):
    """How often a run whose potential never settles asks what to do."""
    with (
        tempfile.TemporaryDirectory() as folder,
        rehearsal(Path(folder), text, **CREEPING) as (run, sim),
    ):
        person = Person(sim)
        carry_out(run)
        return sum(prompt.job == "choose" for prompt in person.asked)


def is_accepted_off_temperature(text):
    def with_offset(bench):
        return bench.replace("[monitor]", "[monitor]\nprobe_offset_C = 0.3")

    with (
        tempfile.TemporaryDirectory() as folder,
        rehearsal(Path(folder), text, with_offset) as (run, _),
    ):
        carry_out(run)
        return [point.settled for point in run.progress.points] == [True]


def ln_gamma_is_true(text):
    """With electrodes that sense nitrate, whatever the protocol says."""
    with tempfile.TemporaryDirectory() as folder:
        simulation = runs.Simulation(selectivity={"NO3": 0.05}, share_of_nernst=1)
        run = runs.rehearse(planned(text), Path(folder, "run"), simulation)
    return all(abs(point.ln_gamma - run.true_ln_gamma(point)) < 0.005 for point in run.points)


def doubts_a_jump(text):
    """Of 10 mV, which is no surprise from a meter whose readings scatter by more."""
    with tempfile.TemporaryDirectory() as folder, rehearsal(Path(folder), text) as (run, sim):

        def jump():
            sim.cell.pairs[0].E0_mV += 10

        run.listeners.append(once(events.Point, jump, 2))
        carry_out(run)
        return any(isinstance(one, events.Doubted) for one in run.journal.records())


OF_A_RUN += [
    Effect("uncertainty.reading_mV", 20.0, CALIBRATION, doubts_a_jump, False),
    Effect("equilibrium.max_unsettled", 5, CALIBRATION | BRIEF, questions, 0),
    Effect("equilibrium.temperature_tolerance_C", 0.5, LOG, is_accepted_off_temperature, True),
    Effect("cell.selectivity", {"NO3": 0.05}, TITRATION, ln_gamma_is_true, True),
]
EFFECTS = [*OF_SERIES, *OF_SOLVENTS, *OF_STOCKS, *OF_THE_PLAN, *OF_ERRORS, *OF_A_RUN]


@each_of(EFFECTS)
def test_a_key_has_its_effect(effect):
    effect.check()


@pytest.mark.parametrize("kind", KINDS)
def test_a_series_is_planned_as_its_kind(kind):
    assert set(steps(Measure, lambda step: step.series)(as_toml(FILES[kind]))) == {kind}


REPORTED = {
    "operator": ("The night shift", "The night shift"),
    "pressure_kPa": (97.3, "97.3 kPa"),
    "cell.cation_electrode_name": ("Glass G-1", "Glass G-1"),
    "cell.anion_electrode_name": ("Wire W-2", "Wire W-2"),
    "reagent.name": ("rock salt", "Reagent rock salt"),
    "reagent.supplier": ("The store room", "The store room"),
    "reagent.lot": ("L-77", "lot L-77"),
    "reagent.purity": (0.997, "mass fraction 0.997"),
}


@pytest.fixture(scope="module")
def report():
    """Its text, without the copy of the protocol."""
    file = LOG
    for key, (value, _) in REPORTED.items():
        file = with_key(file, key, value)
    page = html.parse(runs.report(rehearsed(as_toml(file)).folder)).getroot()
    for copy in page.findall(".//pre"):
        copy.drop_tree()
    assert "electrode_name" not in page.text_content()
    return page.text_content()


@pytest.mark.parametrize("key", REPORTED)
def test_a_key_that_describes_the_experiment_is_in_the_report(report, key):
    assert REPORTED[key][1] in report


def test_every_key_is_tried():
    tried = {effect.key for effect in EFFECTS} | {f"series:{kind}.kind" for kind in KINDS}
    assert keys_of(Protocol) == tried | REPORTED.keys()
