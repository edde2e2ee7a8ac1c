"""Made-up readings in the layouts that other instruments and people save."""

import pytest

from published import DATA

FILES = DATA / "files"
# Each verdict is that of release 0.1.0 for the same readings in a plain file.
VERDICTS = {
    "clock-put-back.csv": (11.7, 183.218, "E_mV"),
    "compact-stamp.csv time_unit=s": (None, 214.821, "mV"),
    "cut-last-line.csv": (None, 71.597, "E_mV"),
    "eclab-mean.mpt": (8.3, 167.999, "<Ewe/V>"),
    "eclab-wrong-column.mpt": (None, 106.602, "<Ewe/V>"),
    "electrode-names.csv E_unit=V": (8.7, 275.601, "R1"),
    "gamry.DTA": (9.0, 61.402, "Vf"),
    "gamry-aborted.DTA time_column=T E_column=Vf E_unit=V": (8.7, 275.804, "Vf"),
    "keithley-buffer.csv": (8.7, 174.502, "Reading"),
    "kickstart.csv": (9.3, 196.303, "SMU-1 Voltage (V)"),
    "labview.lvm": (8.7, 257.600, "Voltage (Volts)"),
    "lawson-emf16.txt E_column=1~-~1 E_unit=V": (8.7, 279.002, "1 - 1"),
    "maccor.011": (10.5, 266.401, "Volts"),
    "mv-value.csv": (8.7, 247.703, "mV Value"),
    "other-voltage.csv": (None, 204.097, "mV Value"),
    "palmsens.csv": (8.3, 241.301, "V"),
    "semicolon-three-decimals.csv": (9.3, 183.302, "E_mV"),
    "side-by-side.csv": (8.0, 181.702, "Probe 1 Potential (V)"),
    "side-by-side.csv E_column=4": (8.0, 201.702, "Probe 2 Potential (V)"),
    "side-by-side.csv E_column=Probe~2": (8.0, 201.702, "Probe 2 Potential (V)"),
    "side-by-side.csv table=2": (8.0, 201.702, "Probe 2 Potential (V)"),
    "titrator-blocks.csv time_unit=s E_unit=mV": (9.0, 251.301, "E"),
    "two-headers.txt time_unit=s E_unit=V": (8.7, 102.701, "U"),
    "unnamed-column.txt E_unit=V": (10.0, 256.204, "column 2"),
    "vernier.txt": (9.3, 145.103, "Potential"),
}


def words(case):
    name, *hints = case.split()
    return [FILES / name, *(w for hint in hints for w in ("--read", hint.replace("~", " ")))]


@pytest.mark.parametrize("case", VERDICTS)
def test_the_verdict_is_that_of_the_plain_file(labemf, case):
    minutes, E_mV, column = VERDICTS[case]
    found = labemf("settle", *words(case), "--json").json
    assert (found["at_s"] and round(found["at_s"] / 60, 1)) == minutes
    assert found["E_mV"] == pytest.approx(E_mV, abs=6e-4)
    assert found["columns"]["potential"] == column
    assert (found["held"], len(found["steps"])) == (True if minutes else None, 1)


@pytest.mark.parametrize(
    ("case", "says"),
    [
        ("clock-put-back.csv", "goes back by an hour at line 50"),
        ("clock-put-forward.csv", "gap of exactly one hour before line 18"),
        ("cut-last-line.csv", "line 123, the last"),
        ("kickstart.csv", "lines 129, 130, 131, 132 and 133"),
        ("other-voltage.csv", "Passed over: the column 'Battery (V)'"),
        ("maccor.011", "time from 'Test (Sec)' (s)"),
        ("pause-in-wander.csv", "move by -1.08 mV"),
        ("shoulder.csv", "move by -10.10 mV"),
    ],
)
def test_what_may_mislead_is_said(labemf, case, says):
    assert says in labemf("settle", *words(case)).output


@pytest.mark.parametrize(
    ("case", "each_mV"),
    [
        ("electrode-names.csv E_unit=V", [275.6, 255.6]),
        ("lawson-emf16.txt E_unit=V", [279.0, 290.0]),
        ("side-by-side.csv", [181.7, 201.7]),
        ("titrator-blocks.csv time_unit=s E_unit=mV", [251.3, 139.8]),
    ],
)
def test_each_electrode_and_block_gets_a_verdict(labemf, case, each_mV):
    found = labemf("settle", *words(case), "--json").json
    assert [one["E_mV"] for one in found["traces"]] == pytest.approx(each_mV, abs=0.01)
    assert "The first stands for the file" in found["warnings"][0]


def test_columns_that_nothing_names_are_offered(labemf):
    message = labemf("settle", FILES / "electrode-names.csv", status=2).stderr
    assert all(part in message for part in ("'R1' and 'R3'", "E_unit", "E_column"))


@pytest.mark.parametrize(
    ("name", "passed_over"),
    [("mean-row.csv", "line 8"), ("mmol-kgw.csv", ""), ("note-beside.xlsx", "beside the table")],
)
def test_a_calibration_among_other_things(labemf, name, passed_over):
    found = labemf("calibrate", FILES / name, "--json").json
    assert (found["n"], found["share_of_nernst"]) == (5, pytest.approx(1, abs=0.006))
    assert passed_over in " ".join(found["read"][0]["passed_over"])


def test_logarithms_of_concentrations_are_converted_once_they_are_named(labemf):
    command = "calibrate", *words("log-concentration.txt E_unit=mV"), "--salt", "NaCl"
    assert "m_column=NAME" in labemf(*command, status=2).stderr
    assert "m_unit" in labemf(*command, "--read", "m_column=log10x", status=2).stderr
    found = labemf(
        *command, "--read", "m_column=log10x", "--read", "m_unit=log-mol/L", "--json"
    ).json
    # 0.5 mol/L NaCl weighs 1.0173 g/mL at 25 °C, and water 0.99705.
    molalities = [point["molality"]["NaCl"] for point in found["points"]]
    assert molalities[::4] == pytest.approx([0.001 / 0.99705, 0.5 / (1.0173 - 0.02922)], rel=4e-4)
    assert "converted to mol/kg" in found["warnings"][0]


def test_a_column_named_T_is_the_temperature(labemf):
    found = labemf("harned", FILES / "temperature-ignored.csv", "--json").json
    assert (found["temperature_C"], round(found["alpha"], 3)) == (37, 0.051)


def test_headers_with_spaces(labemf):
    found = labemf("harned", FILES / "spaces-in-headers.csv", "--slope", 25.465, "--json").json
    assert found["alpha"] == pytest.approx(0.0900, abs=5e-5)


def test_each_solution_has_its_own_temperature_and_a_label_is_no_solute(labemf, tmp_path):
    lines = labemf("gamma", "--table", FILES / "ions-tempK.csv", "--json").lines
    alone = [
        labemf("gamma", f"NaCl={m}", "--temperature", t, "--json").json["ln_gamma"]["NaCl"]
        for m, t in ((1, 25), (2, 35))
    ]
    assert [line["ln_gamma"]["NaCl"] for line in lines] == pytest.approx(alone)
    (tmp_path / "t.csv").write_text("point,T,NaCl\n1,35,2\n2,25,1\n3,35,2\n", encoding="utf-8")
    lines = labemf("gamma", "--table", "t.csv", "--json").lines
    assert [line["ln_gamma"]["NaCl"] for line in lines] == pytest.approx([*alone[::-1], alone[1]])
    assert (
        "own temperatures"
        in labemf("gamma", "--table", "t.csv", "--temperature", 20, status=2).stderr
    )


def test_a_corrected_table_replaces_the_first(labemf):
    first = labemf("library", "add", FILES / "superseded-first.csv", "--citation", "Own", "--json")
    corrected = FILES / "superseded-corrected.csv"
    labemf("library", "replace", first.json["id"][:8], corrected, "--reason", "a typo")
    assert labemf("library", "fit", "NaCl", "--json").json["n"] == 6
