"""Files as people save them give what the clean file gives, or one message."""

import csv
import datetime
import io
import math
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from labemf import analysis, thermo
from labemf.analysis import read_compositions
from labemf.errors import InputError
from labemf.files import text
from labemf.files.hints import Hints
from labemf.files.parameters import read_parameters
from labemf.files.trace import read_trace
from published import DATA
from rehearsing import DEMO

CLEAN = "m_NaCl,m_NaNO3,E_mV\n1,0,-12.5\n0.75,0.25,1234\n0.5,0.5,291.125\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
BODY = CLEAN.partition("\n")[2]
fuzzing = settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.fixture
def saved(tmp_path):
    def save(content, name="t.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


CELLS = [["m NaCl", "NaNO₃", "E (mV)"], [1, 0, -12.5], ["0,75", 0.25, 1234], [0.5, 0.5, 291.125]]


@pytest.mark.parametrize(
    ("content", "hints"),
    [
        *(
            (f"Müller, 25 °C\n{CLEAN}".encode(code), "")
            for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")
        ),
        (f"Измерение активности\n{SEMICOLONS}".encode("cp1251"), ""),
        (CLEAN.replace("\n", "\r\n") + "\x1a", ""),
        (CLEAN.replace(",", "\t").replace("-", "−"), ""),
        (CLEAN.replace(",", "   "), ""),
        ("m NaCl m NaNO3 E (mV)\n" + BODY.replace(",", " "), ""),
        (SEMICOLONS.replace("1234", "1.234"), ""),
        (SEMICOLONS.replace("1234", "1\u202f234,0"), ""),
        (CLEAN.replace("1234", '"1,234"'), ""),
        ("sep=|\n" + CLEAN.replace(",", "|"), ""),
        ('"NaCl" titration,,\nTemperature,25,\n,,\n' + CLEAN.replace("\n", "\n\n# rinsed\n"), ""),
        ("m NaCl,NaNO₃,E\nmol/kg,mol kg⁻¹,[mV]\n" + BODY, ""),
        ("m(NaCl) / mol·kg⁻¹;NaNO3, mol/kg;E, mV\n" + SEMICOLONS.partition("\n")[2], ""),
        ("m NaCl (mmol/kg),I_NaNO3,EMF/V\n1000,0,-0.0125\n750,.25,1.234\n500,.5,0.291125\n", ""),
        ("m_NaCl,m_NaNO3,E\n1,0,-12.5 mV\n0.75,0.25,1.234 V\n0.5,0.5,291.125mV\n", ""),
        (
            "No.,NaCl (g),m_NaCl,m_NaNO3,I (mol/kg),E_mV,u_E_mV,note\n"
            "1,5,1,0,1,-12.5,1,a\n2,4,.75,.25,1,1234,1\n3,3,.5,.5,1,291.125,1,\n",
            "",
        ),
        (CLEAN.replace("0.75", "m_NaCl,m_NaNO3,E_mV\n0.75"), ""),
        (workbook(Notes=[["by hand"]], Data=[["Title"], [], *CELLS]), ""),
        (workbook(A=CELLS[:2], B=CELLS), "sheet=B"),
        (CLEAN.replace("E_mV", "E m V\n-,-,-"), ""),
        (CLEAN.replace("E_mV", "E"), "E_unit=mV"),
        (CLEAN.replace("E_mV", "Ch 2"), "E_unit=mV E_column=Ch~2"),
    ],
)
def test_a_table_however_it_was_saved(saved, content, hints):
    hints = Hints.of(hint.replace("~", " ") for hint in hints.split())
    readings = analysis.read_readings(saved(content), hints=hints)
    rows = [[*one.molality.values(), one.E_mV] for one in readings]
    assert np.array(rows) == pytest.approx(
        np.array([[1, 0, -12.5], [0.75, 0.25, 1234], [0.5, 0.5, 291.125]])
    )


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (CLEAN.replace("E_mV", "E"), "--read E_unit=mV, V or uV"),
        ("m_NaCl;E_mV\n1;12,122\n2;31\n", "line 2: E_mV = '12,122' may have a decimal sign"),
        ("m_NaCl;E_mV\n0.1;1,234\n0.2;1,345\n", "--read decimal=point or comma"),
        ("m_NaCl;E_mV\n0,1;1.234\n0,2;1.345\n", "--read decimal=point or comma"),
        (CLEAN.replace("E_mV", "E (V)"), "Check the unit"),
        (CLEAN.replace("m_NaNO3", "NaNO3 (g/L)"), "g/l is not a unit of molality"),
        (CLEAN.replace("m_NaNO3", "c_CsCl"), "is in mol/L. No density is tabulated"),
        (CLEAN.replace("m_NaNO3", "c_NaNO3").replace("0.25", "25"), "that concentrated"),
        (CLEAN.replace("m_NaNO3", "NaNo3"), "Did you mean NaNO3?"),
        (CLEAN.replace("m_NaNO3", "EMF/V"), "--read E_column=NAME"),
        (CLEAN.replace("1234", ""), "line 3: E_mV = '' is not a number"),
        (CLEAN.replace("1234", "1_234"), "line 3"),
        (CLEAN.replace("1234", "12 34"), "line 3"),
        (CLEAN.replace("1234", '"1234'), "line 3"),
        (CLEAN + "o.4,0.6,504\n", "line 5"),
        (CLEAN.replace("0.75,0.25,1234", "0.75;0.25;1234"), "line 3: ends before the column"),
        ("1.5,0,3\n" + CLEAN, "line 1: has numbers, but no header"),
        (BODY, "line 1: has numbers, but no header"),
        ("m_NaCl,E_mV,T (°C)\n1,2,25\n2,3,35\n", "from 25 to 35 °C"),
        (workbook(A=CELLS, B=CELLS), "--read sheet=NAME"),
        (workbook(A=CELLS)[:-40], "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0 old", "Save it as xlsx or CSV"),
        ("m_NaCl,E_mV\n" + "1,2\n" * 5001, "over 5,000 rows"),
    ],
    ids=lambda value: str(value)[:30].partition("PK")[0],  # a workbook holds the time of day
)
def test_what_is_ambiguous_or_wrong_is_refused(labemf, saved, content, says):
    (message,) = labemf("calibrate", saved(content).name, status=2).stderr.splitlines()
    assert message.startswith("t.csv")
    assert says in message


def test_a_table_brings_its_own_temperature(labemf, saved):
    path = saved("m_NaCl,E_mV,T/K\n0.1,100,308.15\n0.3,155,308.15\n1,215,308.15\n")
    assert labemf("calibrate", path, "--json").json["points"][0]["temperature_C"] == pytest.approx(
        35
    )
    assert "not 25 °C" in labemf("calibrate", path, "--temperature", 25, status=2).stderr


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (["calibrate"], "calibration_NaCl"),
        (["harned"], "NaBr-NaNO3_I1"),
        (["fit"], "NaBr-NaNO3_I3"),
        (["gamma", "--table"], "calibration_NaBr"),
    ],
)
def test_each_command_reads_a_shuffled_german_workbook_of_text(labemf, saved, command, name):
    header, *rows = csv.reader((DATA / f"{name}.csv").read_text(encoding="utf-8").splitlines())
    header = [cell.replace("_mV", "").replace("_", " ") for cell in header]
    order = (
        np.random.default_rng(0).permutation(len(rows))
        if command[0] != "gamma"
        else range(len(rows))
    )
    content = workbook(
        Blatt=[["Messung"], header, *([cell.replace(".", ",") for cell in rows[n]] for n in order)]
    )
    clean = labemf(*command, DATA / f"{name}.csv", "--json").json
    messy = labemf(*command, saved(content, "ä b.xlsx"), "--read", "E_unit=mV", "--json").json
    for key in clean.keys() & {"slope_mV", "alpha", "u_alpha", "rms_mV", "ln_gamma", "n"}:
        assert messy[key] == pytest.approx(clean[key]), key


MIDNIGHT = [
    datetime.datetime(2026, 2, 1, 23, 59, 0) + datetime.timedelta(seconds=s) for s in (0, 30, 90)
]
E_MV = ["111.2", "-0.5", "12.0"]


def stamped(form, header="Time,E_mV", order=(0, 1, 2)):
    return "\n".join([header, *(f"{MIDNIGHT[n].strftime(form)},{E_MV[n]}" for n in order)])


def printed(line):
    return "".join(
        line.format(t=t, E=E, V=float(E) / 1000, s=t.timestamp() % 1e4)
        for t, E in zip(MIDNIGHT, E_MV, strict=True)
    )


@pytest.mark.parametrize(
    "content",
    [
        "t [min];EMF/V\n2,5;0,012\n1;0,1112\n1,5;-0,0005\n",
        "time_s,E_mV\n0,111.1\n0,111.3\n30,-0.5\n90,12\n",
        *(
            stamped(form)
            for form in ("%H:%M:%S", "%I:%M:%S %p", "%M:%S.0", "%Y-%m-%dT%H:%M:%S+01:00")
        ),
        *(stamped(f"{date} %H:%M:%S") for date in ("%d.%m.%Y", "%m/%d/%y", "%d/%m/%Y", "%d-%b-%Y")),
        stamped("%H:%M:%S", order=(2, 0, 1)),
        stamped("%H:%M:%S", order=(2, 1, 0)),
        stamped("%m/%d/%Y,%H:%M:%S", "Date,Time,mV", order=(1, 2, 0)),
        workbook(A=[["Time", "E_mV"], *zip(MIDNIGHT, map(float, E_MV), strict=True)]),
        workbook(
            A=[
                ["Date", "Time", "mV"],
                *([t.date(), t.time(), E] for t, E in zip(MIDNIGHT, E_MV, strict=True)),
            ]
        ),
        # The layouts of replies captured from an Orion Star A215, a sympHony and a Keithley 6517.
        printed(
            "A215 pH,X00000,3.04,ABCDE,{t:%m/%d/%y %H:%M:%S},---,CH-1,"
            "pH,4.61,pH,{E}, mV,25.0,C,89.1,%,M100,#1\n"
        ),
        printed("2,C00000,2.22,10,{t:%m-%d-%Y %H:%M:%S},8.01,pH,{E},mV,23.2,C,60,19670\r"),
        printed("{V:+.6f}E+00NVDC,{s:+015.6f}secs,+00871RDNG#\n"),
        printed("{V:+.6f}E+00NVDC,{t:%H:%M:%S}.00,{t:%d-%b-%Y},+00000RDNG#\n"),
        "Printed 12:00:00\n"
        + printed("{t:%d.%m.%Y %H:%M:%S}\n{E} mV 21.0C\nSlope 59.1 mV/dec\n\n").replace(
            "1.2", "1,2"
        ),
    ],
    ids=lambda value: str(value)[:40].partition("PK")[0],  # a workbook holds the time of day
)
def test_a_trace_however_it_was_logged(saved, content):
    time_s, E_mV = read_trace(saved(content))
    assert time_s - time_s[0] == pytest.approx([0, 30, 90])
    assert E_mV == pytest.approx([111.2, -0.5, 12])


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ("time,E_mV\n0,1\n1,2\n", "--read time_unit=s"),
        ("time,E_mV\n12:30,1\n12:31,2\n", "--read time_unit=h or min"),
        ("time,E_mV\n01/02/2026 10:00,1\n04/06/2026 10:00,2\n", "--read dates="),
        ("time,E_mV\n10:00:00,1\n10:61:00,2\n", "line 3"),
        (
            "time_s,E_mV\n" + "".join(f"{s % 20},1\n" for s in range(40)),
            "line 22: the time goes over",
        ),
        ("10:00:00 CH-1 1.0 mV\n10:00:01 CH-2 2.0 mV\n", "one channel"),
        ("10:00:00 1.0 mV\n2.0 mV\n", "line 2: has a potential without a time"),
    ],
)
def test_an_ambiguous_trace_is_refused(labemf, saved, content, says):
    assert says in labemf("settle", saved(content), status=2).stderr


def test_missing_readings_are_counted(labemf, saved):
    log = "+0.1E+00NVDC,+1.0secs\n+0.0E+00ZVDC,+2.0secs\n+0.1E+00NVDC,+3.0secs\n"
    assert (
        "1 of 3 readings are missing" in labemf("settle", saved(log), "--json").json["warnings"][0]
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_protocol_saved_by_notepad(labemf, saved, encoding):
    content = DEMO.replace("NaCl with", "Müller's NaCl with").replace(" = 200", "\xa0= 200")
    path = saved(content.replace("\n", "\r\n").encode(encoding), "protocol.toml.txt")
    assert labemf("plan", path).stdout.startswith("Müller's NaCl with")


def test_what_is_too_large_is_refused_unread(labemf, saved, tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(text.MOST_TABLE_BYTES + 1)
    assert "limit of 1000 MB" in labemf("settle", "huge.csv", status=2).stderr
    assert "limit of 1 MB" in labemf("plan", "huge.csv", status=2).stderr
    many = DEMO.replace("points = 10", "points = 1000").replace(
        "strength = 1.0", f"strength = {[1] * 9}"
    )
    assert "limit of 10,000" in labemf("plan", saved(many, "p.toml"), status=2).stderr
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet", bytes(3_000_000))
    monkeypatch.setattr("labemf.files.sheets.MOST_TABLE_BYTES", 2_000_000)
    assert "unpacks to over 2 MB" in labemf("settle", "bomb.xlsx", status=2).stderr


@fuzzing
@given(
    values=st.lists(
        st.tuples(st.integers(1, 6000), st.integers(-2_000_000, 2_000_000)), min_size=1, max_size=5
    ),
    delimiter=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    form=st.sampled_from([".3f", ",.3f", ".10g", ",.10g", ".8e"]),
)
def test_numbers_are_read_right_or_refused(saved, values, delimiter, mark, form):
    true = np.array(values) / 1000
    marks = str.maketrans(".,", mark + ",."[mark == ","])
    writer = csv.writer(content := io.StringIO(), delimiter=delimiter)
    writer.writerows(
        [["m_NaCl", "E_mV"], *([format(x, form).translate(marks) for x in row] for row in true)]
    )
    try:
        readings = analysis.read_readings(saved(content.getvalue()))
    except InputError as error:
        assert "--read decimal" in str(error)
        readings = analysis.read_readings(
            saved(content.getvalue()), hints=Hints(decimal={".": "point", ",": "comma"}[mark])
        )
    assert np.array([[one.molality["NaCl"], one.E_mV] for one in readings]) == pytest.approx(true)


_PIECES = [
    *'\n\n\n,,;\t "#-.:()[]/0159e',
    *(
        "m_NaCl",
        "NaNO₃",
        "E_mV",
        "E (V)",
        "time_s",
        "Time",
        "Date",
        "gamma",
        "T (°C)",
        "mV",
        "sep=",
    ),
    *(
        "12:30:00",
        "01/02/26",
        "1,234",
        "nan",
        "1e999",
        "VDC",
        "parameter,species,value\n",
        "beta0,NaCl,",
    ),
]


@fuzzing
@given(
    content=st.lists(st.sampled_from(_PIECES) | st.text(max_size=2), max_size=30).map("".join)
    | st.binary(max_size=40),
    start=st.sampled_from(["", CLEAN, stamped("%H:%M:%S")]),
)
def test_no_file_crashes_a_reader(saved, content, start):
    path = saved(
        start.encode() + (content.encode(errors="replace") if isinstance(content, str) else content)
    )
    for read in (
        analysis.read_readings,
        analysis.read_dataset,
        read_compositions,
        read_trace,
        lambda path: read_parameters(path, thermo.model()),
    ):
        try:
            read(path)
        except InputError as error:
            assert str(error).startswith(str(path))


@fuzzing
@given(
    st.lists(
        st.sampled_from([*"()·.x²₂٣ 0123", "Na", "Ca", "Cl", "NO3", "SO4", "H2O"])
        | st.text(max_size=1),
        max_size=7,
    )
)
def test_a_formula_is_a_neutral_salt_or_is_refused(pieces):
    try:
        salt = thermo.parse_salt("".join(pieces))
    except thermo.ThermoError:
        return
    assert salt.nu_cation * salt.z_cation == salt.nu_anion * salt.z_anion
    assert thermo.parse_salt(salt.formula).formula == salt.formula
    assert math.isfinite(salt.weighed_mass_g_per_mol)
