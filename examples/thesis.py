"""Redraw the main results of Haghtalab 1990 from its own readings, as thesis.png."""

import csv
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from labemf import analysis, thermo

TABLES = Path(__file__).parents[1] / "tests" / "data"

pitzer = thermo.model("pitzer")
figure = Figure(figsize=(13, 8), layout="constrained")
(lines, binary, coefficients), mixtures = figure.subplots(2, 3)

for salt in ("NaCl", "NaBr", "NaNO3"):
    table = TABLES / f"calibration_{salt}.csv"
    line = analysis.calibrate(analysis.read_readings(table), salt, pitzer)
    E = np.array([point.reading.E_mV for point in line.points])
    on_line = E - [point.residual_mV for point in line.points]
    ln_a = (on_line - line.E0_mV) / line.slope_mV
    (dots,) = lines.plot(ln_a, E, ".", label=f"{salt}: S = {line.slope_mV:.2f} mV")
    lines.plot(ln_a, on_line, color=dots.get_color(), linewidth=0.8)
    m = np.array([point.reading.molality[salt] for point in line.points])
    binary.plot(np.sqrt(m), [point.ln_gamma for point in line.points], ".", label=salt)
    modelled = thermo.model("nrf").activities({salt: m}).ln_gamma[salt]
    binary.plot(np.sqrt(m), modelled, color=dots.get_color(), linewidth=0.8)
lines.set(title="Calibrations", xlabel="ln a", ylabel="E, mV")
binary.set(title="Single salts, with NRTL-NRF", xlabel="√m, (mol/kg)^½", ylabel="ln γ±")

systems = {}
with (TABLES / "harned_expected.csv").open(encoding="utf-8") as file:
    for row in csv.DictReader(file):
        readings = analysis.read_readings(TABLES / row["file"])
        slope = analysis.Slope(float(row["slope_mV"]), 0.1)
        result = analysis.harned(readings, row["salt"], pitzer, slope, float(row["gamma_pure"]))
        systems.setdefault(f"{result.salt} with {result.second_salt}", []).append(result)

for axes, (system, results) in zip(mixtures, systems.items(), strict=True):
    for r in results:
        share = [
            thermo.ionic_strength({r.second_salt: p.reading.molality[r.second_salt]})
            / r.ionic_strength
            for p in r.points
        ]
        (dots,) = axes.plot(
            share, [p.ln_gamma for p in r.points], ".", label=f"I = {r.ionic_strength:g}"
        )
        ends = [r.ln_gamma_trace + r.alpha * r.ionic_strength, r.ln_gamma_trace]
        axes.plot([0, 1], ends, color=dots.get_color(), linewidth=0.8)
    axes.set(title=system, xlabel="Second salt's share of I", ylabel="ln γ± of the first")
    strengths = [r.ionic_strength for r in results]
    (dots,) = coefficients.plot(strengths, [r.alpha for r in results], "o-", label=system)
    coefficients.plot(
        strengths, [r.alpha_second_salt for r in results], "s--", color=dots.get_color()
    )
coefficients.set(title="α₁₂ (solid) and α₂₁ (dashed)", xlabel="I, mol/kg", ylabel="α, kg/mol")

for axes in figure.axes:
    axes.legend(frameon=False)
figure.savefig("thesis.png", dpi=100)
print("Wrote thesis.png")
