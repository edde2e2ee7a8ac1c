"""A run on the simulated bench, with the simulator's truth noted beside each point."""

import math
import threading
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from labemf import thermo
from labemf.acquisition import Journal, Listener, Run, events
from labemf.bench import Prompt
from labemf.bench.simulated import Chemistry, SimulatedBench, Simulation
from labemf.errors import InputError
from labemf.protocol import Measure, Plan, Prime, Protocol, Stock, parse_protocol
from labemf.runs.results import RunResult
from labemf.runs.starting import finish, load_protocol, new_run
from labemf.thermo.species import CHARGES


def rehearse(
    protocol: str | Path,
    folder: str | Path,
    simulation: Simulation | None = None,
    *,
    parameters: Sequence[thermo.Parameter] = (),
    listeners: Sequence[Listener] = (),
    stop: threading.Event | None = None,
) -> RunResult:
    """Run a protocol through the real drivers on simulated instruments, in jumping time."""
    planned, simulation = load_protocol(protocol, parameters), simulation or Simulation()
    with (
        SimulatedBench(true_chemistry(planned.protocol, planned.plan), simulation) as bench,
        new_run(
            planned,
            bench.file_text,
            "simulated bench",
            Path(folder),
            bench,
            bench,
            listeners,
            stop,
            asdict(simulation),
        ) as run,
    ):
        note_truths(run, bench)
        return finish(run)


def note_truths(run: Run, bench: SimulatedBench) -> None:
    model, salt = thermo.model(), run.protocol.cell.salt

    def note(event: events.Event) -> None:
        if isinstance(event, events.Point):
            molality = {salt: 0.0} | bench.cell.molality
            true = model.activities(molality, bench.cell.thermostat.cell_C).ln_gamma[salt]
            run.emit(events.Truth(event.time_s, event.step, molality, float(true)))

    run.listeners.append(note)


def rebuilt_bench(journal: Journal) -> SimulatedBench:
    """A rehearsal's simulator ended with its process: the same cell, filled as the journal says."""
    header, progress = journal.header, journal.progress()
    chemistry = true_chemistry(parse_protocol(header.protocol_text), header.plan)
    bench = SimulatedBench(chemistry, Simulation.of(header.simulation or {}, str(journal.folder)))
    if progress.bath_C is not None:
        bench.ask(Prompt("thermostat", "", progress.bath_C))
    for step in header.plan.steps[: progress.step]:
        if isinstance(step, Prime):
            bench.ask(Prompt("prime", "", **_liquid(step.stock)))
    for index, (stock, volume_mL) in enumerate(progress.contents.pours):
        bench.ask(Prompt("add" if index else "fill", "", volume_mL, **_liquid(stock)))
    bench.sleep(journal.last_time_s() - bench.now_s())
    return bench


def true_chemistry(protocol: Protocol, plan: Plan) -> Chemistry:
    """The simulated world follows the Pitzer model."""
    model, salt = thermo.model(), thermo.parse_salt(protocol.cell.salt)
    try:
        for salts in {tuple(s.molality) for s in plan.steps if isinstance(s, Measure)}:
            model.activities(dict.fromkeys(salts, 0.0))
    except thermo.ThermoError as error:
        raise InputError(f"This protocol cannot be simulated. {error}") from error

    def activities(molality: Mapping[str, float], temperature_C: float) -> dict[str, float]:
        result = model.activities(molality, temperature_C)
        return {
            ion: float(result.molality_species[ion]) * math.exp(ln_gamma)
            for ion, ln_gamma in result.ln_gamma_species.items()
        }

    return Chemistry((salt.cation, salt.anion), CHARGES, thermo.molar_mass_g_per_mol, activities)


def _liquid(stock: Stock) -> dict[str, Any]:
    return {"molality": stock.molality, "density_g_per_mL": stock.density_g_per_mL}
