"""Accuracy and speed of the simulated titration, and the start-up time of the command."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from labemf import thermo

DEMO = (Path(__file__).parents[1] / "protocols" / "nacl-nano3.toml").read_text(encoding="utf-8")
SYSTEMS = [("NaCl", "NaNO3", 1, 20), ("KCl", "CaCl2", 2, 5), ("NaBr", "Ca(NO3)2", 3, 5)]


def timed(*arguments):
    began = time.perf_counter()
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, check=True)
    return done.stdout, time.perf_counter() - began


def campaign(salt, second, strength, seeds, folder):
    text = DEMO.replace('"NaCl"', f'"{salt}"').replace('"NaNO3"', f'"{second}"')
    protocol = folder / "protocol.toml"
    protocol.write_text(text.replace("strength = 1.0", f"strength = {strength}"), encoding="utf-8")
    points, speeds, seconds = [], [], []
    for seed in range(seeds):
        options = ["--sim", "--seed", seed, "--out", folder / f"{salt}-{seed}", "--json"]
        options += ["--library", folder / "library.sqlite"]
        output, wall_s = timed("-m", "labemf", "run", protocol, *options)
        result = json.loads(output)
        points += result["points"]
        speeds.append(result["bench_time_s"] / wall_s)
        seconds.append(wall_s)
    error = max(abs(point["ln_gamma"] - point["true_ln_gamma"]) for point in points)
    mixtures = [point["true_molality"] for point in points if point["series"] == "titration"]
    off = max(abs(thermo.ionic_strength(molality) / strength - 1) for molality in mixtures)
    unsettled = sum(not point["settled"] for point in points)
    print(
        f"| {salt} with {second}, I = {strength} | {seeds} | {error:.4f} | {off:.4%} "
        f"| {unsettled} of {len(points)} | {min(speeds):.0f} | {max(seconds):.1f} |"
    )


def main():
    print("| System | Seeds | Worst ln γ± | Worst I | Not settled | Speed ÷ real time | Seconds |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for system in SYSTEMS:
            campaign(*system, Path(folder))
    bare, helped = (
        statistics.median(timed(*arguments)[1] for _ in range(11))
        for arguments in (["-c", "pass"], ["-m", "labemf", "--help"])
    )
    print(f"\n--help: {helped:.2f} s, {helped / bare:.1f} times an empty Python")


if __name__ == "__main__":
    main()
