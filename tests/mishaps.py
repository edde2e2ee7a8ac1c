"""Runs with one mishap each, judged by the labels of what the simulator really poured."""

import shutil
from dataclasses import dataclass, replace
from random import Random

import labemf_sim
from cases import NUMBERS
from labemf import runs, thermo
from labemf.acquisition import Controls, Journal, events
from labemf.acquisition.listeners import never_blocks
from labemf.protocol import Add, Contents, Fill, Prime, Stock
from labemf.runs.starting import load_protocol
from rehearsing import simulated, write

PROTOCOL = (NUMBERS / "two-strengths.toml").read_text(encoding="utf-8")
WRONG = 0.01  # in ln γ±


@dataclass
class Outcome:
    size: float
    """The most that it did to ln γ±, until it was noticed."""
    noticed: bool
    wrong_points: list[float]
    """The errors of those that were stored as good."""
    doubled_mL: float
    after_s: float | None
    """From the last pour until the potential was doubted."""
    result: runs.RunResult


class Bench:
    """A served simulator, with a run that a mishap can be hooked into."""

    def __init__(self, folder, sim, random):
        self.folder, self.sim, self.rig, self.random = folder, sim, sim._rig, random
        self.steps = load_protocol(folder / "protocol.toml").plan.steps
        self.text, self.controls = sim.serve_clock_and_operator(), Controls()
        self.forgotten_mL = 0.0  # all that was added before the journal was put back
        self.step, self.hooks, self.seen, self.poured = 0, [], [], {}

    def steps_of(self, *kinds):
        return [index for index, step in enumerate(self.steps) if isinstance(step, kinds)]

    @never_blocks
    def listen(self, event):
        self.step = event.step
        if not isinstance(event, events.Status | events.Sample):
            self.seen.append(event)
        if isinstance(event, events.Point | events.Doubted):
            self.poured[event.step] = list(self.rig._poured)
        for hook in self.hooks:
            hook(event)

    def on_job(self, step, change):
        """Once, let the operator do and answer as `change(prompt, do)` has it."""
        ask, done = self.sim.ask, []

        def asked(prompt, _=None):
            if self.step != step or done or prompt.choices:
                return ask(prompt)
            done.append(True)
            return change(prompt, ask)

        self.sim.ask = asked

    def go_on(self):
        self.controls, run = Controls(), self.folder / "run"
        following = {"listeners": [self.listen], "controls": self.controls}
        if (run / "journal.sqlite").exists():
            return runs.resume(run, **following)
        bench = write(self.folder, self.text, "bench.toml")
        return runs.run(self.folder / "protocol.toml", bench, run, **following)


def bubble(bench, step=None, lost=None):
    """The burette counts it all, and delivers a part or nothing."""
    step = step or bench.random.choice(bench.steps_of(Add))
    lost = lost or min(1, bench.random.uniform(0.02, 1.5))
    pour = bench.rig._pour

    def less(label, amount, unit="mL", refill=False):
        kept = 1 - lost if bench.step == step else 1
        return pour(label, amount * kept, unit, refill) if kept else 0.0

    bench.rig._pour = less


def mismade_stock(bench):
    """A stock that was made up to a fifth too strong or too weak."""
    random = bench.random
    right = bench.steps[step := random.choice(bench.steps_of(Fill, Prime))].stock
    factor = 1 + random.choice((-1, 1)) * random.uniform(0.01, 0.2)
    molality = {salt: m * factor for salt, m in right.molality.items()}
    wrong_stock(bench, step, replace(right, molality=molality))


def wrong_stock(bench, step=None, stock=None):
    """Another bottle from the shelf."""
    step = step or bench.random.choice(bench.steps_of(Fill, Prime))
    shelf = {bench.steps[n].stock.name: bench.steps[n].stock for n in bench.steps_of(Fill, Prime)}
    stock = stock or bench.random.choice(
        [s for s in shelf.values() if s != bench.steps[step].stock]
    )
    other = {"molality": stock.molality, "density_g_per_mL": stock.density_g_per_mL}
    bench.on_job(step, lambda prompt, do: do(replace(prompt, **other)))


def not_emptied(bench, step=None):
    """A refill is confirmed that never happened, or that went on top of what was there."""
    step = step or bench.random.choice(bench.steps_of(Fill)[1:])
    on_top = bench.random.random() < 0.5
    bench.on_job(
        step, lambda prompt, do: do(replace(prompt, job="add")) if on_top else prompt.amount
    )


def mistyped_amount(bench, step=None, factor=None):
    """By less than the fifth that the prompt would question."""
    step = step or bench.random.choice(bench.steps_of(Add))
    factor = factor or 1 + bench.random.choice((-1, 1)) * bench.random.uniform(0.02, 0.2)
    bench.on_job(step, lambda prompt, do: round(do(prompt) * factor, 2))


def swapped_ports(bench, step=None):
    """A second burette always holds the first nitrate. Neither tells a serial number."""
    rig, stock = (
        bench.rig,
        next(
            s.stock for s in bench.steps[8:] if isinstance(s, Add) and "NaNO3" in s.stock.molality
        ),
    )
    label = labemf_sim.Liquid(stock.molality, stock.density_g_per_mL, vars(stock.solvent))
    first, own = bench.sim.instruments["doser"], rig.piston
    rig.piston = type(own)(lambda mL: bench.sim.on_addition(rig._pour(label, mL)), rig.clock)
    second, rig.piston = labemf_sim.MAKERS["titronic"](rig), own
    address = f"socket://127.0.0.1:{bench.sim._server.plug_in(second)}"
    entry = f'[[doser]]\ndriver = "titronic"\naddress = "{address}"\nstock = "{stock.name}"\n\n'
    bench.text = bench.text.replace("[doser]", "[[doser]]").replace("[simul", entry + "[simul")
    step = step or bench.random.choice(bench.steps_of(Add))

    def swap(event):
        if isinstance(event, events.Status) and event.step == step and swap in bench.hooks:
            bench.hooks.remove(swap)
            first.piston, second.piston = second.piston, first.piston
            first.hang_up()
            second.hang_up()

    bench.hooks.append(swap)


def stale_journal(bench, step=None, behind=None):
    """The run goes some additions on, and is then resumed from a copy of its journal."""
    additions = bench.steps_of(Add)
    step = step or bench.random.choice(additions[:-3])
    last = additions[additions.index(step) + (behind or bench.random.randint(1, 3)) - 1]
    journal, copy = bench.folder / "run" / "journal.sqlite", bench.folder / "copy.sqlite"

    def hook(event):
        if isinstance(event, events.Status) and event.step == step and not copy.exists():
            shutil.copyfile(journal, copy)
        if isinstance(event, events.AdditionEnded) and event.step == last:
            bench.controls.stop()

    bench.hooks.append(hook)
    bench.go_on()
    bench.hooks.remove(hook)
    shutil.copyfile(copy, journal)
    bench.forgotten_mL = sum(bench.sim.ledger)


MISHAPS = (
    bubble,
    wrong_stock,
    not_emptied,
    swapped_ports,
    mistyped_amount,
    stale_journal,
    mismade_stock,
)


def error_of(poured, molality):
    """In ln γ± of NaCl, of a reading that is taken for one of these molalities."""
    stocks = [(Stock(dict(label.molality), label.density_g_per_mL), mL) for label, mL in poured]
    ln_activity = []
    for solution in (Contents(tuple(stocks)).molality, molality):
        solution = solution | {"NaCl": solution.get("NaCl") or 1e-4}  # as if at the detection limit
        ln_gamma = thermo.model().activities(solution).ln_gamma["NaCl"]
        ln_activity.append(float(thermo.ln_ion_product("NaCl", solution) / 2 + ln_gamma))
    return abs(ln_activity[0] - ln_activity[1])


def with_mishap(folder, mishap, seed, text=PROTOCOL, preset="rough", **details):
    """A run that stops is resumed once, as it stands, by an operator who hopes for the best."""
    doser = "manual" if mishap is mistyped_amount else "titronic"
    with simulated(write(folder, text), seed=seed, preset=preset, doser=doser) as sim:
        bench = Bench(folder, sim, Random(seed))
        mishap(bench, **details)
        if not (result := bench.go_on()).complete:
            result = bench.go_on()
        return judged(bench, result)


def judged(bench, result):
    with Journal.open(bench.folder / "run") as journal:
        progress = journal.progress()
    errors = {
        at: error_of(bench.poured[at], one.contents.molality)
        for at, one in progress.measured.items()
    }
    good = [r.used and not r.forced for r in result.readings]
    wrong = [e for e, is_good in zip(errors.values(), good, strict=True) if is_good and e >= WRONG]
    doubts = [event for event in bench.seen if isinstance(event, events.Doubted)]
    in_the_end = error_of(bench.rig._poured, progress.contents.molality) if progress.fillings else 0
    size = max([*errors.values(), in_the_end])
    pours = [e for e in bench.seen if isinstance(e, events.Filled | events.AdditionEnded)]
    after_s = None
    if doubts:
        after_s = doubts[0].time_s - max(e.time_s for e in pours if e.time_s <= doubts[0].time_s)
    planned = [
        step.volume_mL
        for at, step in enumerate(progress.plan.steps[: progress.step])
        if isinstance(step, Add) and at not in progress.surplus_steps
    ]
    planned_mL = max(sum(planned), bench.forgotten_mL)
    doubled_mL = max(0, sum(bench.sim.ledger) - 1.005 * planned_mL)
    noticed = not result.complete or any("journal's knowing" in w for w in result.warnings)
    return Outcome(size, noticed, wrong, doubled_mL, after_s, result)
