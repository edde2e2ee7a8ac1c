"""A run on the simulated bench, with the simulator's truth noted beside each point."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from labemf import thermo
from labemf.acquisition import Controls, Journal, Listener, Progress, Run, events
from labemf.acquisition.liquids import prompt_about
from labemf.bench import Operator, Prompt
from labemf.bench.simulated import Chemistry, SimulatedBench, Simulation
from labemf.errors import InputError
from labemf.protocol import Measure, Plan, Prime, Protocol, parse_protocol
from labemf.runs.conditions import in_solvent
from labemf.runs.results import RunResult
from labemf.runs.starting import Planned, finish, load_protocol, new_run
from labemf.thermo.constants import GAS_CONSTANT, ZERO_C
from labemf.thermo.species import CHARGES


def rehearse(
    protocol: str | Path | Planned,
    folder: str | Path,
    simulation: Simulation | None = None,
    *,
    operator: Operator | None = None,
    parameters: Sequence[thermo.Parameter] = (),
    listeners: Sequence[Listener] = (),
    controls: Controls | None = None,
) -> RunResult:
    """Run a protocol through the real drivers on simulated instruments, in jumping time.

    With an `operator`, it is that person who is asked to fill the cell and to add by hand.
    """
    planned, simulation = load_protocol(protocol, parameters), simulation or Simulation()
    controls = controls or Controls()
    with (
        simulated_bench(planned.protocol, planned.plan, simulation, controls) as bench,
        new_run(
            planned,
            bench.file_text,
            "simulated bench",
            Path(folder),
            bench,
            Trainee(operator, bench) if operator else bench,
            listeners,
            controls,
            asdict(simulation),
        ) as run,
    ):
        note_truths(run, bench)
        return finish(run)


@dataclass(frozen=True)
class Trainee:
    """A person at a simulated bench. The simulator pours what they say, and reads the displays."""

    person: Operator
    bench: SimulatedBench

    def ask(self, prompt: Prompt, meanwhile: Callable[[], None]) -> float | None:
        if prompt.job not in ("thermostat", "prime", "fill", "add"):
            return self.bench.ask(prompt)
        answer = self.person.ask(prompt, meanwhile)
        self.bench.ask(replace(prompt, amount=answer or prompt.amount))
        return answer


def note_truths(run: Run, bench: SimulatedBench) -> None:
    model, salt = _true_model(run.protocol), run.protocol.cell.salt

    def note(event: events.Event) -> None:
        if isinstance(event, events.Point):
            molality = {salt: 0.0} | bench.cell.molality
            true = (
                in_solvent(model, thermo.Solvent(**bench.cell.solvent))
                .activities(molality, bench.cell.thermostat.cell_C)
                .ln_gamma[salt]
            )
            run.emit(events.Truth(event.time_s, event.step, molality, float(true)))

    run.listeners.append(note)


def rebuilt_bench(journal: Journal, progress: Progress, controls: Controls) -> SimulatedBench:
    """A rehearsal's simulator ended with its process: the same cell, filled as the journal says."""
    header = journal.header
    simulation = Simulation.of(header.simulation or {}, str(journal.folder))
    bench = simulated_bench(parse_protocol(header.protocol_text), header.plan, simulation)
    if progress.bath_C is not None:
        bench.ask(Prompt("thermostat", "", progress.bath_C))
    primed = [step for step in header.plan.steps[: progress.step] if isinstance(step, Prime)]
    for step in primed[-1:]:
        bench.ask(prompt_about(step.stock, "prime"))
    for index, (stock, volume_mL) in enumerate(progress.contents.pours):
        bench.ask(prompt_about(stock, "add" if index else "fill", amount=volume_mL))
    bench.sleep(journal.last_time_s() - bench.now_s())
    bench.speed = lambda: controls.speed
    return bench


def simulated_bench(
    protocol: Protocol, plan: Plan, simulation: Simulation, controls: Controls | None = None
) -> SimulatedBench:
    """With the scanner, the balance and the interfering ions that the protocol speaks of."""
    cell = protocol.cell
    if cell.by_weight and simulation.balance == "none":
        simulation = replace(simulation, balance="mt-sics")
    simulation = replace(simulation, selectivity=simulation.selectivity or cell.selectivity)
    bench = SimulatedBench(_true_chemistry(protocol, plan), simulation, len(cell.channels))
    if controls:
        bench.speed = lambda: controls.speed
    return bench


def _true_model(protocol: Protocol) -> thermo.Model:
    neutral, cation = protocol.neutral, thermo.parse_salt(protocol.cell.salt).cation
    return thermo.model().with_values(
        {f"lambda({neutral.name},{cation})": neutral.synthetic_lambda} if neutral else {}
    )


def _true_chemistry(protocol: Protocol, plan: Plan) -> Chemistry:
    """Pitzer's model. A mixed solvent is synthetic: water's parameters, and Born's transfer."""
    model, salt = _true_model(protocol), thermo.parse_salt(protocol.cell.salt)
    try:
        for salts in {tuple(s.molality) for s in plan.steps if isinstance(s, Measure)}:
            model.activities(dict.fromkeys(salts, 0.0))
    except thermo.ThermoError as error:
        raise InputError(f"This protocol cannot be simulated. {error}") from error

    def activities(
        molality: Mapping[str, float], temperature_C: float, given: Mapping[str, Any]
    ) -> dict[str, float]:
        solvent = thermo.Solvent(**given)
        result = in_solvent(model, solvent).activities(molality, temperature_C)
        born = thermo.born_gibbs_kJ_per_mol(salt.formula, solvent, (0.1, 0.18), temperature_C)
        transfer = 1000 * born / (salt.nu * GAS_CONSTANT * (temperature_C + ZERO_C))
        return {
            ion: float(result.molality_species[ion]) * math.exp(ln_gamma + transfer)
            for ion, ln_gamma in result.ln_gamma_species.items()
        }

    return Chemistry(
        (salt.cation, salt.anion),
        CHARGES,
        thermo.molar_mass_g_per_mol,
        activities,
        protocol.cell.channels or ("pair", "pair"),
    )
