"""Co-solvents, ions and neutral solutes that labemf does not ship.

The potentials are made up here, from Pitzer's equation for a 1-1 salt and CODATA's constants.
"""

import json
import math
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from labemf import runs, thermo
from labemf.errors import InputError
from labemf.runs.jobs import Job
from labemf.runs.outlining import Wish, outline
from labemf.thermo.declarations import on_trial
from labemf.thermo.species import CHARGES, NEUTRAL_FORMULAS

NERNST_MV = 1000 * 8.314462618 * 298.15 / 96485.33212
SAME_CONSTANTS = 1e-4  # relative; labemf's factor in Aφ is 6e-5 from that of CODATA 2018
WATER_APHI = 0.3915
MOLALITIES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 1.0, 1.5, 2.0)
ME4N = "Me4N=74.146:+1"
IN_DIOXANE = ("--solvent", "1,4-dioxane=0.2", "--density", 1.014, "--permittivity", 60.8)

CELL = '[cell]\nsalt = "{salt}"\nstart_volume_mL = 200\nmax_volume_mL = 500\n'
QUICK = "[equilibrium]\ninterval_s = 20\n"
DECLARING = """
[[species]]
name = "Me4N"
molar_mass_g_per_mol = 74.146
charge = 1

[[species]]
name = "sucrose"
molar_mass_g_per_mol = 342.30
"""
TITRATION = f"""{CELL.format(salt="NaCl")}{QUICK}
[neutral]
name = "sucrose"
molality = 0.2
volume_mL_per_mol = 211.5

[[stock]]
salt = "Me4NCl"
molality = 0.5
density_g_per_mL = 0.997

[[series]]
kind = "titration"
second_salt = "Me4NCl"
ionic_strength = 0.5
points = 3
"""


def aphi_of(density_g_per_mL, permittivity):
    bjerrum_m = 1.602176634e-19**2 / (
        4 * math.pi * 8.8541878128e-12 * permittivity * 1.380649e-23 * 298.15
    )
    return math.sqrt(2 * math.pi * 6.02214076e23 * 1000 * density_g_per_mL) * bjerrum_m**1.5 / 3


def ln_gamma(m, aphi, beta0, beta1):
    root = math.sqrt(m)
    f = -aphi * (root / (1 + 1.2 * root) + math.log(1 + 1.2 * root) / 0.6)
    shape = 1 - (1 + 2 * root - 2 * m) * math.exp(-2 * root)
    return f + 2 * beta0 * m + beta1 * shape / 2


def write_table(salt, aphi, **columns):
    lines = [";".join([f"m_{salt}", "E_mV", *columns])]
    for m in MOLALITIES:
        E_mV = 300 + 2 * NERNST_MV * (math.log(m) + ln_gamma(m, aphi, 0.05, 0.2))
        lines.append(";".join(map(str, [m, f"{E_mV:.5f}", *columns.values()])))
    Path("t.csv").write_text("\n".join(lines), encoding="utf-8")
    return "t.csv"


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def solid_in(solvent):
    series = f'[[series]]\nkind = "solid"\nmolality = [0.05, 0.2, 0.5, 1]\nsolvent = {{{solvent}}}'
    return write("p.toml", f'fit = ["beta0"]\n{CELL.format(salt="NaCl")}{QUICK}{series}')


def fitted(result):
    return [result.json["parameters"][name]["value"] for name in ("beta0", "beta1", "E0")]


FREE = ("--free", "E0,beta0,beta1", "--json")
AS_MADE = pytest.approx([0.05, 0.2, 300], abs=2e-3)


@pytest.fixture
def afresh(labemf):
    """As `labemf`, with no more known than in a new process."""

    def call(*arguments, **more):
        thermo.forget_species()
        return labemf(*arguments, **more)

    return call


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("20 % 1,4-dioxane", "20 % 1,4-dioxane"),
        ("1,4-Dioxane, 12,5 wt%", "12.5 % 1,4-dioxane"),
        ("water + DMF (30 %)", "30 % DMF"),
        ("N,N-Dimethylformamide=0.3", "30 % N,N-dimethylformamide"),
        ("PEG 400 10 %", "10 % PEG 400"),
        ("10 % Glucose in water", "10 % glucose"),
    ],
)
def test_a_co_solvents_name_is_read_and_reads_back(typed, name):
    solvent = thermo.Solvent.named(typed, aphi=0.5)
    assert str(solvent) == name
    assert thermo.Solvent.named(name, aphi=0.5) == solvent


def test_no_property_of_a_co_solvent_is_taken_from_water():
    by_aphi = thermo.Solvent("DMF", 0.3, aphi=0.5)
    for asked, named in [
        (lambda: by_aphi.density_at(25), "density"),
        (lambda: by_aphi.permittivity_at(25), "permittivity"),
        (lambda: by_aphi.molar_mass_g_per_mol, "molar mass of DMF"),
        (lambda: thermo.Solvent("DMF", 0.3, permittivity=70).aphi_at(25), "both its density"),
    ]:
        with pytest.raises(thermo.ThermoError, match=named):
            asked()
    assert not by_aphi.warnings(25)
    assert "as those of water change" in by_aphi.warnings(35)[0]
    with_density = thermo.Solvent("DMF", 0.3, 0.997, aphi=aphi_of(0.997, 70))
    assert with_density.permittivity_at(25) == pytest.approx(70, rel=SAME_CONSTANTS)


def test_the_solvents_activity_needs_the_molar_mass(labemf):
    asked = ("gamma", "NaCl=0.001", "--model", "debye-huckel-limiting", *IN_DIOXANE, "--json")
    without = labemf(*asked).json
    aphi, root = aphi_of(1.014, 60.8), math.sqrt(0.001)
    assert without["ln_gamma"]["NaCl"] == pytest.approx(-3 * aphi * root, rel=SAME_CONSTANTS)
    assert without["water_activity"] is None
    assert any("molar mass of 1,4-dioxane" in warning for warning in without["warnings"])
    activity = labemf(*asked, "--cosolvent-molar-mass", 88.106).json["water_activity"]
    mol_per_kg = 800 / 18.01528 + 200 / 88.106
    assert math.log(activity) == pytest.approx(
        -0.002 * (1 - aphi * root) / mol_per_kg, rel=SAME_CONSTANTS
    )


def test_a_table_in_dioxane_is_fitted_saved_and_kept(afresh):
    aphi = aphi_of(1.014, 60.8)
    table = write_table("NaCl", aphi, solvent="20 % 1,4-dioxane", A_phi=aphi)
    options = ("--fix", "Cphi(NaCl)=0", *FREE)
    bare = afresh("fit", table, *options)
    assert fitted(bare) == AS_MADE
    assert bare.json["points"][0]["water_activity"] is None
    assert bare.json["points"][0]["osmotic_coefficient"] < 1
    assert bare.json["conditions"][0]["born_kJ_per_mol"] is None
    refused = afresh("fit", table, "--model", "pitzer-simonson", status=2)
    assert "molar mass of 1,4-dioxane" in refused.stderr

    molar_mass = ("--cosolvent-molar-mass", 88.106)
    afresh("fit", table, *options, *molar_mass, "--save", "saved.csv")
    used = afresh("gamma", "NaCl=0.1", *IN_DIOXANE[:2], "--parameters", "saved.csv", "--json").json
    assert used["ln_gamma"]["NaCl"] == pytest.approx(ln_gamma(0.1, aphi, 0.05, 0.2), abs=1e-4)
    afresh("library", "add", table, "--citation", "Made up", *molar_mass)
    kept = afresh("fit", "library:NaCl", *options)
    assert fitted(kept) == AS_MADE
    assert kept.json["points"][3]["water_activity"] == pytest.approx(used["water_activity"])


@pytest.mark.parametrize("command", ["fit", "calibrate", "analyse", "table"])
def test_a_misspelt_alcohol_is_refused(labemf, command):
    refusal = labemf(command, write_table("NaCl", 0.5, solvent="20 % methnol"), status=2).stderr
    assert refusal.startswith("t.csv: Unknown solvent '20 % methnol'. Did you mean methanol?")
    assert refusal.count("\n") == 1


def test_a_recipe_gives_the_mass_of_each_solvent(labemf):
    protocol = solid_in(
        'alcohol = "DMF", mass_fraction = 0.3, density_g_per_mL = 0.997, A_phi = 0.5'
    )
    recipe = labemf("plan", protocol, "--json").json["stocks"][0]
    grams = 0.997 * recipe["volume_mL"]
    assert recipe["solvent_g"] == pytest.approx(grams)
    assert recipe["solvents_g"] == pytest.approx({"water": 0.7 * grams, "DMF": 0.3 * grams})
    text = labemf("plan", protocol).stdout
    assert f"30 % DMF: {0.7 * grams:.2f} g water + {0.3 * grams:.2f} g DMF" in text
    assert "200 mL of 30 % DMF (139.58 g water + 59.82 g DMF)" in text
    points = labemf("run", protocol, "--sim", "--out", "run", "--json").json["points"]
    assert [(p["solvent"], p["A_phi"]) for p in points] == [("30 % DMF", 0.5)] * 4


@pytest.mark.parametrize(
    ("keys", "said"),
    [("A_phi = 0.5", "density of 30 % DMF is not known"), ("density_g_per_mL = 1", "give the mix")],
)
def test_a_protocol_that_lacks_a_property_is_refused(labemf, keys, said):
    refusal = labemf("plan", solid_in(f'alcohol = "DMF", mass_fraction = 0.3, {keys}'), status=2)
    assert refusal.stderr.startswith("p.toml, series 1: ")
    assert said in refusal.stderr


def test_a_declared_ion_forms_salts():
    thermo.declare_species("HCOO", 45.017, charge=-1)
    thermo.declare_species("Gd", 157.25, charge=3)
    thermo.declare_species("betaine", 117.15)
    assert "HCOO" in CHARGES
    assert "betaine" in NEUTRAL_FORMULAS
    assert thermo.parse_salt("HCOONa").formula == "NaHCOO"
    assert thermo.molar_mass_g_per_mol("Ca(HCOO)2") == pytest.approx(40.078 + 2 * 45.017)
    assert thermo.ionic_strength({"Gd2(SO4)3": 0.1, "betaine": 1}) == pytest.approx(1.5)


def test_nothing_is_remembered_of_a_forgotten_species():
    model = thermo.model("debye-huckel-limiting")
    for charge in (1, 2):
        thermo.declare_species("Q", 100, charge)
        solution = model.activities({"Q": 0.001, "Cl": 0.001 * charge})
        assert solution.ionic_strength == pytest.approx(0.001 * charge * (charge + 1) / 2)
        assert list(solution.ln_gamma) == ["QCl" if charge == 1 else "QCl2"]
        thermo.forget_species("Q")
    with pytest.raises(thermo.ThermoError, match="Unknown salt"):
        thermo.parse_salt("QCl")


def test_a_trial_keeps_only_what_another_thread_declared_too():
    with on_trial():
        thermo.declare_species("sucrose", 34)
        thermo.declare_species("betaine", 117.15)
        other = threading.Thread(target=thermo.declare_species, args=("betaine", 117.15))
        other.start()
        other.join()
    assert "betaine" in NEUTRAL_FORMULAS
    assert "sucrose" not in NEUTRAL_FORMULAS


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("Na=23:+1", "Na ships with labemf"),
        ("Urea=60.06", "Urea ships with labemf"),
        ("HCl=36.46", "HCl would then mean two things"),
        ("CN=26.02:-1;KS=71:+1", "KSCN would then mean two things"),
        ("Q=100:+1;Q=100:+2", "Q is declared in two ways"),
        ("Q=100;Q=101", "as Q=100.0 and as Q=101.0"),
        ("Me4N+=74.15", "cannot name a species"),
        ("Q=0.074:+1", "Give it in g/mol"),
        ("Q=100:+9", "charge of Q cannot be 9"),
        ("sucrose", "does not declare a species"),
    ],
)
def test_a_bad_declaration_is_refused(labemf, typed, said):
    refusal = labemf("gamma", "NaCl=1", "--species", typed, status=2).stderr
    assert refusal.startswith("--species: ")
    assert said in refusal


def test_a_declared_salt_is_fitted_saved_and_kept(afresh):
    table = write_table("Me4NCl", WATER_APHI)
    assert "--species" in afresh("fit", table, status=2).stderr
    assert fitted(afresh("fit", table, "--species", ME4N, *FREE, "--save", "saved.csv")) == AS_MADE
    write("m.csv", "Me4NCl\n0.3\n")
    used = afresh("gamma", "--table", "m.csv", "--parameters", "saved.csv", "--json").json
    assert used["ln_gamma"]["Me4NCl"] == pytest.approx(
        ln_gamma(0.3, WATER_APHI, 0.05, 0.2), abs=1e-4
    )
    line = afresh("calibrate", table, "--parameters", "saved.csv", "--json").json
    assert line["slope_mV"] == pytest.approx(NERNST_MV, abs=0.01)

    afresh("library", "add", table, "--species", ME4N, "--citation", "Made up")
    assert fitted(afresh("fit", "library:Me4NCl", *FREE)) == AS_MADE
    afresh("library", "fit", "Me4NCl", *FREE, "--name", "mine")
    kept = afresh("gamma", "Me4NCl=0.3", "--parameters", "library:mine", "--json").json
    assert kept["ln_gamma"] == pytest.approx(used["ln_gamma"], abs=1e-4)

    other = write_table("Me4NCl", 0.4, declared_species="Me4N=80:+1")
    assert "two ways" in afresh("library", "add", other, "--citation", "Other", status=2).stderr
    assert "t.csv, line 2: Me4N is" in afresh("fit", other, "--species", ME4N, status=2).stderr


def test_a_table_declares_what_its_headers_name(labemf):
    write("m.csv", "NaCl,18-crown-6 (mmol/kg),declared_species\n1,100,18-crown-6=264.32\n")
    write("l.csv", "parameter,species,value\nlambda,18-crown-6 Na,0.1\n")
    asked = ("--table", "m.csv", "--parameters", "l.csv", "--species", "18-crown-6=264.3")
    assert labemf("gamma", *asked, "--json").json["ln_gamma"]["18-crown-6"] == pytest.approx(0.2)
    thermo.forget_species()
    with_crown = labemf("gamma", "--table", "m.csv", "--json").json
    alone = labemf("gamma", "NaCl=1", "--json").json
    assert 2.1 * with_crown["osmotic_coefficient"] == pytest.approx(
        2 * alone["osmotic_coefficient"] + 0.1
    )


def test_a_run_with_declared_species_opens_anywhere(afresh):
    protocol = write("p.toml", DECLARING + TITRATION)
    stocks = afresh("plan", protocol, "--json").json["stocks"]
    recipe = next(one for one in stocks if "Me4NCl" in one["molality"])
    per_kg = {name: 1000 * g / recipe["solvent_g"] for name, g in recipe["weigh_g"].items()}
    assert per_kg == pytest.approx({"Me4NCl": 0.5 * (74.146 + 35.453), "sucrose": 0.2 * 342.30})
    assert "no parameters for Me4NCl" in afresh("run", protocol, "--sim", status=2).stderr

    own = "beta0,Me4NCl,0.04,Me4N=74.146:+1\nbeta0,NaHCOO,0.08,HCOO=45.017:-1\n"
    write("own.csv", f"parameter,species,value,declared_species\n{own}")
    ran = afresh("run", protocol, "--sim", "--parameters", "own.csv", "--out", "run", "--json").json
    alpha = ran["harned"][0]["alpha"]
    afresh("export", "run", "--format", "csv", "--out", "e.csv")
    afresh("export", "run", "--format", "xlsx", "--out", "e.xlsx")
    for asked in (["resume", "run"], ["analyse", "e.csv"], ["analyse", "library:all"]):
        assert afresh(*asked, "--json").json["harned"][0]["alpha"] == pytest.approx(alpha)
    in_workbook = afresh("harned", "e.xlsx", "--read", "sheet=Points", "--json").json
    assert in_workbook["alpha"] == pytest.approx(alpha)
    refusal = afresh("export", "run", "--format", "phreeqc", status=2).stderr
    assert "PHREEQC needs the elements of Me4N, sucrose" in refusal
    assert "Me4NCl, sucrose only by" in afresh("export", "run", "--format", "thermoml").stderr


def test_the_window_plans_a_molar_mass_while_it_is_typed():
    for typed in ("34", "342.30"):
        text = DECLARING.replace("342.30", typed) + TITRATION
        assert outline(Wish(text, "p.toml", runs.Simulation())).planned.plan.points == 8
    assert "sucrose" not in NEUTRAL_FORMULAS


def test_a_detached_run_gets_what_python_declared(tmp_path):
    thermo.declare_species("Me4N", 74.146, 1)
    thermo.declare_species("sucrose", 342.30)
    job = Job(
        folder=tmp_path / "run",
        protocol_text=TITRATION,
        parameters=[thermo.Parameter("beta0(Me4NCl)", 0.04, "made up")],
        library=str(tmp_path / "library.sqlite"),
    )
    worker = [sys.executable, "-m", "labemf.runs.worker"]
    subprocess.run(worker, input=job.as_text().encode(), check=True, timeout=120)
    thermo.forget_species()
    readings = runs.readings(job.folder)
    assert len(readings) == 8
    assert json.dumps(readings[1].as_json()).count(ME4N) == 2  # its own, and its parameter's
    thermo.forget_species()
    thermo.declare_species("sucrose", 180.16)
    with pytest.raises(InputError, match="run: sucrose is declared in two ways"):
        runs.readings(job.folder)
