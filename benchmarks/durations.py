"""The duration that `plan` gives, and the run's first forecast, against the rehearsal's own.

Arguments choose the cases whose names hold any of them. It fails if one is over 15 % off.
A rough cell's relaxation is drawn once for its seed, so it is planned by an earlier run of its own.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import tomlkit

from labemf import runs
from labemf.acquisition import events
from labemf.acquisition.listeners import never_blocks
from labemf.files.examples import shipped_or_own
from labemf.runs.pacing import precedent
from labemf.runs.rehearsal import plan_rehearsal
from labemf.runs.starting import plan_text

ALLOWED = 0.15
DEMO = "nacl-nano3"
SHIPPED = [DEMO, "calibration", "selectivity", "log", "haghtalab", "kumar-rani", "uspenskaya"]
RULES = [
    {"drift_mV_per_min": 0.05},
    {"drift_mV_per_min": 0.003, "max_wait_min": 120},
    {"learn": False},
    {"rule": "change"},
    {"rule": "fixed-wait", "wait_min": 10},
]
CASES = [
    *((name, {}, {}) for name in [*SHIPPED, "whole-system"]),
    *((DEMO, rule, {}) for rule in RULES),
    (DEMO, {}, {"preset": "rough"}),
    (DEMO, {}, {"preset": "fast"}),
    (DEMO, {"rule": "change"}, {"preset": "fast"}),
]


def measured(name, rule, settings):
    """The seconds by the plan, by the first forecast, and by the run."""
    document = tomlkit.parse(shipped_or_own(name).read_text(encoding="utf-8"))
    document["equilibrium"] = {**document.get("equilibrium", {}), **rule}
    planned = plan_text(tomlkit.dumps(document), name)
    planned, simulation = plan_rehearsal(planned, runs.Simulation(**settings))
    forecasts = []

    @never_blocks
    def note_the_first(event):
        if isinstance(event, events.Status) and not forecasts:
            forecasts.append(event.time_s + event.time_left_s)

    with tempfile.TemporaryDirectory() as folder:
        if simulation.preset == "rough":
            runs.rehearse("calibration", earlier := Path(folder, "earlier"), simulation)
            planned = replace(planned, pace=precedent(runs.readings(earlier), planned).pace)
        result = runs.rehearse(planned, Path(folder, "run"), simulation, listeners=[note_the_first])
    assert result.complete, result.stop_reason
    return planned.timetable()[1], forecasts[0], result.bench_time_s


def main(wanted):
    print("| Case | Layout | Run, h | Plan ÷ run | First forecast ÷ run |\n|---|---|---|---|---|")
    worst = 0.0
    for seed, (name, rule, settings) in enumerate(CASES):
        case = ", ".join([name, *(f"{key}={value}" for key, value in (rule | settings).items())])
        for number, layout in enumerate(("single", "automatic")):
            if wanted and not any(word in f"{case} {layout}" for word in wanted):
                continue
            own = settings | {"layout": layout, "seed": 2 * seed + number}
            plan_s, first_s, run_s = measured(name, rule, own)
            worst = max(worst, abs(plan_s / run_s - 1), abs(first_s / run_s - 1))
            ratios = f"{plan_s / run_s:.2f} | {first_s / run_s:.2f}"
            print(f"| {case} | {layout} | {run_s / 3600:.1f} | {ratios} |", flush=True)
    print(f"\nThe worst is {worst:.1%} off.")
    return worst > ALLOWED


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
