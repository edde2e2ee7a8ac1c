"""Tables that are found by their shape, whoever made them: the right numbers, or one message."""

import math
import random

import numpy as np
import pytest

from labemf import analysis
from labemf.errors import InputError
from labemf.files.hints import Hints
from labemf.files.trace import read_trace, read_traces
from published import DATA

TIMES = list(range(0, 300, 10))
LEVELS = [round(200 + math.exp(-t / 90), 3) for t in TIMES]
POINTS = "0.01,-30.64\n0.05,47.23\n0.1,80.55\n0.5,156.50\n1,189.71\n"


def log(form, header="", footer="", times=TIMES):
    rows = [
        form.format(t=t, E=E, V=f"{E / 1000:.6f}", n=n, m=t // 60, s=t % 60)
        for n, (t, E) in enumerate(zip(times, LEVELS, strict=True), 1)
    ]
    return "\n".join(filter(None, [header, *rows, footer])) + "\n"


def saved(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return tmp_path / "t.csv"


def hints_of(text):
    return Hints.of(one.replace("~", " ") for one in text.split())


@pytest.mark.parametrize(
    ("text", "hints"),
    [
        (log("{t},{E}", "Range,2\nVoltage,Auto\nTime,10:00:00\n1,2,3\nt (s),E (mV)"), ""),
        (log("{t},{E}", "Date,Time,Range (V)\n2026-01-01,10:00:00,2\n\ntime_s,E_mV"), ""),
        (log("{t},{E}", "time_s,E_mV", "\nPoints,30\nEnd of run 2026-01-01 10:05:00"), ""),
        (log("{t},{E}", "time_s,E_mV", "\nFrequency,Z\n1000,5.5\n100,7.5\n10,9.5"), ""),
        (log("{t},{E}", "time_s,E_mV", "\n145,200.311"), ""),
        (log("{t},{E}", "time_s,E_mV").replace("\n100,", "\nstirrer on\n100,"), ""),
        (log("{t},{E}", "time_s,E_mV").replace("\n100,", "\nPage 2\ntime_s,E_mV\n100,"), ""),
        (log("{t},{E},,slope,25.4", "time_s,E_mV"), ""),
        (log("{t},3.7{n},{E}", "time_s,Supply (V),Ch A (mV)"), ""),
        (log("{t},3.7{n},{E}", "time_s,Battery (V),Signal"), "E_unit=mV"),
        (log("{n}\t{t}\t{V}", "Pt\tClock\tProbe\n#\ts\tV vs. Ref."), ""),
        (log("{t},{V},VDC", "Time (s),Value,Unit"), ""),
        (log("{t},{V},0.5", "Time (s),101,102"), "E_column=101 E_unit=V"),
        (log("{t} {E}"), "time_column=1 E_column=2 time_unit=s E_unit=mV"),
        (log("{t},{E}", "Run 1: Time (s),Run 1: Potential (mV)"), ""),
        (log("{t};{V};1", "Time (s);WE(1).Potential (V);WE(1).Current (A)"), ""),
        (
            log("{n}\t0.0\t{E}\t0.0\t{t}\t22.0", "$S PC/LIMS V1\n$S Mode 1\t07\tMET U\tV1.0", "$E"),
            "",
        ),
        (log("20261231_23{m:02}{s:02},{E}", "time,mV"), ""),
        (log("26123123{m:02}{s:02},{E}", "time,mV"), ""),
        (log("13{m:02}{s:02},{E}", "time,mV"), "time_unit=s"),
        (log("1/2/2026 9:{m:02}:{s:02}\u202fPM,{E}", "time,mV"), ""),
        (log("{t},{E},25.0", "time_s,E_mV,T") + "300,200.0", ""),
        (log("{t},{V}E+000", "time_s,E (V)") + "300,0.200036E+0", ""),
    ],
    ids=range(23),
)
def test_a_trace_is_found(tmp_path, text, hints):
    time_s, E_mV = read_trace(saved(tmp_path, text), hints_of(hints))
    assert (time_s - time_s[0]).tolist() == pytest.approx(TIMES)
    assert E_mV.tolist() == pytest.approx(LEVELS)


@pytest.mark.parametrize(
    ("text", "says", "cure"),
    [
        (log("{t},3.7,{E}", "time_s,Voltage (V),ISE (mV)"), "both look", "E_column=ISE~(mV)"),
        (log("{t},3.7,{E}", "time_s,A (V),B (mV)"), "both look", "E_column=B~(mV)"),
        (log("{t},3.7,{E}", "time_s,Battery (V),Signal"), "'Signal'", "E_unit=mV"),
        (log("0.5,{t},{E}", "V,t (s),E"), "column E: its unit", "E_unit=mV"),
        (log("{t},{E}", "T,E_mV"), "time_column=NAME", "time_column=T time_unit=s"),
        (log("{t},{E}"), "E_column=2", "time_column=1 E_column=2 time_unit=s E_unit=mV"),
    ],
    ids=range(6),
)
def test_a_refusal_names_a_cure_that_works(tmp_path, text, says, cure):
    with pytest.raises(InputError) as refusal:
        read_traces(saved(tmp_path, text))
    assert says in str(refusal.value)
    (trace,) = read_traces(tmp_path / "t.csv", hints_of(cure))
    assert trace.E_mV.tolist() == pytest.approx(LEVELS)


def test_a_clock_that_is_reset_is_refused_and_a_ring_buffer_is_not(tmp_path):
    reset = [t + 1000 * (t < 100) for t in TIMES]
    with pytest.raises(InputError, match="line 12: the time goes"):
        read_trace(saved(tmp_path, log("{t},{E}", "time_s,E_mV", times=reset)))
    ring = saved(tmp_path, log("{t},{E}", "time_s,E_mV", times=TIMES[20:] + TIMES[:20]))
    assert read_trace(ring)[1].tolist() == LEVELS[10:] + LEVELS[:10]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (f"m_NaCl,E_mV\n{POINTS}\n0.332,88.67\n", "line 8"),
        (f"m_NaCl,E_mV\n{POINTS}Keskiarvo,88.67\n", "line 7"),
        (f"m,E\nNaCl,\nmol/kg,mV\n{POINTS}", ""),
        (f"Measured at 37 °C\nm_NaCl,E_mV\n{POINTS}", "--temperature 37"),
        ("m_NaCl,E_mV,Bath (°C)\n" + POINTS.replace("\n", ",37\n"), "T_column=Bath (°C)"),
    ],
    ids=range(5),
)
def test_points_are_found_and_what_is_left_is_said(tmp_path, text, says):
    readings = analysis.read_readings(saved(tmp_path, text))
    assert [(r.molality["NaCl"], r.E_mV) for r in readings] == [
        tuple(map(float, line.split(","))) for line in POINTS.split()
    ]
    assert says in " ".join(readings[0].account.warnings)


@pytest.mark.parametrize(
    ("header", "value"),
    [("t", 37), ("T", 310.15), ("tempK", 310.15), ("Temp (deg C)", 37), ("T (°F)", 98.6)],
)
def test_a_temperature_however_it_is_headed(tmp_path, header, value):
    text = f"m_NaCl,E_mV,{header}\n" + POINTS.replace("\n", f",{value}\n")
    assert analysis.read_readings(saved(tmp_path, text))[0].aim_C == pytest.approx(37)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("c_NaCl", 1),
        ("[NaCl] (mM)", 1000),
        ("NaCl / mol dm-3", 1),
        ("Concentration (mol/L)", 1),
        ("log c(NaCl)", 0),
        ("-log10(c/M)", 0),
        ("ln [NaCl]", 0),
    ],
)
def test_a_mole_per_litre(tmp_path, header, value):
    (reading,) = analysis.read_readings(saved(tmp_path, f"{header},E_mV\n{value},1\n"), salt="NaCl")
    # 1 mol/L NaCl weighs 1.0369 g/mL at 25 °C.
    assert reading.molality["NaCl"] == pytest.approx(1 / (1.0369 - 0.05844), rel=4e-4)


@pytest.mark.parametrize(
    "text",
    [
        f"Electrode A\nm_NaCl,E_mV\n{POINTS}Electrode B\nm_NaCl,E_mV\n{POINTS.replace('-', '')}",
        "m_NaCl,E_mV,,m_NaCl,E_mV\n"
        + "".join(f"{line},,{line.replace('-', '')}\n" for line in POINTS.split())
        + "2,226.1\n",
    ],
)
def test_two_tables_of_points_are_never_joined(tmp_path, text):
    with pytest.raises(InputError, match=r"several tables.*table=NUMBER"):
        analysis.read_readings(saved(tmp_path, text))
    second = analysis.read_readings(tmp_path / "t.csv", hints=Hints(table="2"))
    assert (len(second), second[0].E_mV) == (5, 30.64)


def test_a_long_file_tells_of_its_progress(labemf, tmp_path, monkeypatch):
    monkeypatch.setattr("labemf.files.body._ROWS_PER_REPORT", 500)
    saved(tmp_path, "time_s,E_mV\n" + "".join(f"{n / 100},{n % 7}\n" for n in range(2000)))
    assert "Reading t.csv: 50 %" in labemf("settle", "t.csv", "--json").stderr


_NOISE = ["", "Remark", "rinsed, then stirred", "Mean,1,2", "# 1,2", '"', "\t"]


@pytest.mark.parametrize(
    "name", sorted(p.name for p in (DATA / "files").glob("*") if p.suffix != ".xlsx")
)
def test_a_damaged_file_gives_its_own_readings_or_a_message(tmp_path, name):
    """Whole lines are lost, doubled or put in, and the end is cut off."""
    path, choose = DATA / "files" / name, random.Random(name)
    for given in ("", "E_unit=V", "time_unit=s", "time_unit=s E_unit=mV", "time_unit=s E_unit=V"):
        hints = hints_of(given)
        try:
            known = np.concatenate([one.E_mV for one in read_traces(path, hints)])
            break
        except InputError:
            known = None
    content = path.read_bytes()
    lines = content.decode("utf-16" if content[1] > 0xF0 else "utf-8-sig").splitlines()
    for _ in range(12):
        own = list(lines)
        for _ in range(choose.randint(1, 3)):
            place = choose.randrange(len(own))
            own[place : place + 1] = choose.choice(
                [[], own[place : place + 1] * 2, [choose.choice(_NOISE), own[place]]]
            )
            own = own or [""]
        text = "\n".join(own)
        damaged = saved(tmp_path, text[: len(text) - choose.randrange(12)])
        for read in (analysis.read_readings, analysis.read_compositions, read_traces):
            try:
                found = read(damaged, hints=hints)
            except InputError as error:
                assert str(error).startswith(str(damaged))
                continue
            if read is read_traces and known is not None and not found[0].account.warnings:
                E_mV = found[0].E_mV
                assert np.isclose(E_mV[:, None], known).any(axis=1).all()
