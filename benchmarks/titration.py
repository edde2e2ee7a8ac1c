"""Accuracy and speed of the simulated titration, and the start-up time of the command.

With the argument `speed`, the accuracy is left out.
"""

import json
import os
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


def rehearsed(protocol, out, *options):
    """The result of the whole command, with the library streaming, and its seconds."""
    library = out.with_name("library.sqlite")
    options = ["--sim", "--out", out, "--library", library, "--json", *options]
    output, wall_s = timed("-m", "labemf", "run", protocol, *options)
    return json.loads(output), wall_s


def processor_s():
    """Used by the commands that have ended so far. Windows does not count it."""
    times = os.times()
    return times.children_user + times.children_system


def speed(name, protocol, out, *options):
    before_s = processor_s()
    result, wall_s = rehearsed(protocol, out, "--seed", 1, *options)
    bench_s = result["bench_time_s"]
    print(
        f"| {name} | {bench_s / 3600:.1f} | {result['samples']:,} | {wall_s:.1f} "
        f"| {processor_s() - before_s:.1f} | {bench_s / wall_s:,.0f} |"
    )


def speeds(folder):
    print("| Rehearsal | Bench hours | Samples | Seconds | Processor seconds | ÷ real time |")
    print("|---|---|---|---|---|---|")
    speed("`nacl-nano3`", "nacl-nano3", folder / "demo")
    speed("The same, `preset=rough`", "nacl-nano3", folder / "rough", "--sim-set", "preset=rough")
    speed("`whole-system`", "whole-system", folder / "campaign")


def start_up(folder):
    def median_s(*arguments):
        return statistics.median(timed(*arguments)[1] for _ in range(11))

    bare_s = median_s("-c", "pass")
    for command in (["--help"], ["status", folder]):
        took_s = median_s("-m", "labemf", *command)
        print(f"{command[0]}: {took_s:.2f} s, {took_s / bare_s:.1f} times an empty Python")


def accuracy(salt, second, strength, seeds, folder):
    text = DEMO.replace('"NaCl"', f'"{salt}"').replace('"NaNO3"', f'"{second}"')
    protocol = folder / "protocol.toml"
    protocol.write_text(text.replace("strength = 1.0", f"strength = {strength}"), encoding="utf-8")
    points = []
    for seed in range(seeds):
        result, _ = rehearsed(protocol, folder / f"{salt}-{seed}", "--seed", seed)
        points += result["points"]
    error = max(abs(point["ln_gamma"] - point["true_ln_gamma"]) for point in points)
    mixtures = [point["true_molality"] for point in points if point["series"] == "titration"]
    off = max(abs(thermo.ionic_strength(molality) / strength - 1) for molality in mixtures)
    unsettled = sum(not point["settled"] for point in points)
    print(
        f"| {salt} with {second}, I = {strength} | {seeds} | {error:.4f} | {off:.4%} "
        f"| {unsettled} of {len(points)} |"
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        speeds(Path(folder))
        print()
        start_up(Path(folder, "campaign"))
    if sys.argv[1:] == ["speed"]:
        return
    print("\n| System | Seeds | Worst ln γ± | Worst I | Not settled |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for system in SYSTEMS:
            accuracy(*system, Path(folder))


if __name__ == "__main__":
    main()
