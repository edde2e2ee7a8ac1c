"""A run on the simulated bench, with the simulator's truth noted beside each point."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from labemf import thermo
from labemf.acquisition import Controls, Journal, Listener, Progress, Run, events
from labemf.acquisition.answering import from_anywhere
from labemf.acquisition.bench_equipment import equipment_of
from labemf.acquisition.liquids import prompt_about
from labemf.bench import Operator, Prompt, parse_bench
from labemf.bench.prompt import Job
from labemf.bench.simulated import SimulatedBench, Simulation
from labemf.bench.trainee import Trainee
from labemf.protocol import Add, Drain, Fill, Plan, Prime, Protocol, parse_protocol
from labemf.protocol.priming import loads_after
from labemf.runs.results import RunResult
from labemf.runs.starting import Planned, finish, load_protocol, new_run
from labemf.runs.true_chemistry import true_activities, true_chemistry, true_solvent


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
    planned, simulation = plan_rehearsal(protocol, simulation or Simulation(), parameters)
    controls = controls or Controls()
    operator = operator and from_anywhere(operator, controls)
    with (
        simulated_bench(
            planned.protocol, planned.plan, simulation, controls, parameters=planned.parameters
        ) as bench,
        new_run(
            planned,
            bench.file_text,
            "simulated bench",
            Path(folder),
            bench,
            Trainee(operator, bench) if operator else bench,
            listeners,
            controls,
            asdict(simulation.spelled_out()),
        ) as run,
    ):
        note_truths(run, bench)
        return finish(run)


def plan_rehearsal(
    protocol: str | Path | Planned,
    simulation: Simulation,
    parameters: Sequence[thermo.Parameter] = (),
) -> tuple[Planned, Simulation]:
    """The plan for that simulated bench, and its settings with as many dosers as it needs."""

    def planned_for(settings: Simulation) -> Planned:
        equipment = equipment_of(parse_bench(settings.file_text(), "the simulated bench"))
        return load_protocol(protocol, parameters, equipment)

    if simulation.layout == "automatic" and simulation.dosers is None:
        steps = planned_for(simulation).plan.steps
        used = (step.doser for step in steps if isinstance(step, Prime))
        simulation = replace(simulation, dosers=1 + max(filter(None, used), default=0))
    return planned_for(simulation), simulation


def note_truths(run: Run, bench: SimulatedBench) -> None:
    """Follow each point with the cell's true molalities and its salt's true ln γ±."""
    activities = true_activities(run.protocol, bench.simulation, run.journal.header.parameters)
    salt = run.protocol.cell.salt

    def note(event: events.Event) -> None:
        if isinstance(event, events.Point):
            molality = {salt: 0.0} | bench.cell.molality
            cell_C = bench.cell.thermostat.cell_C
            solvent = true_solvent(bench.cell.solvent, cell_C)
            true = activities(molality, cell_C, solvent).ln_gamma[salt]
            run.emit(events.Truth(event.time_s, event.step, molality, float(true)))

    run.listeners.append(note)


def rebuilt_bench(journal: Journal, progress: Progress, controls: Controls) -> SimulatedBench:
    """A rehearsal's simulator ended with its process: the same cell, filled as the journal says."""
    header = journal.header
    simulation = Simulation.of(header.simulation or {}, str(journal.folder))
    bench = simulated_bench(
        parse_protocol(header.protocol_text),
        progress.plan,
        simulation,
        parameters=header.parameters,
    )
    if simulation.depends_on_history:
        for prompt in _preparations(progress):
            bench.redo(prompt, at_s=0.0)
        _pour_all_again(bench, progress)
    else:
        for prompt in _preparations(progress):
            bench.ask(prompt)
        for index, (stock, volume_mL) in enumerate(progress.contents.pours):
            bench.ask(prompt_about(stock, "add" if index else "fill", amount=volume_mL))
    bench.sleep(journal.last_time_s() - bench.now_s())
    bench.speed = lambda: controls.speed
    return bench


def _preparations(progress: Progress) -> list[Prompt]:
    """What brings the bath and the burette to where the run left them."""
    prompts = [] if progress.bath_C is None else [Prompt("thermostat", "", progress.bath_C)]
    loads = loads_after(progress.plan.steps[: progress.step])
    return prompts + [prompt_about(stock, "prime", doser=n or 0) for n, stock in loads.items()]


def _pour_all_again(bench: SimulatedBench, progress: Progress) -> None:
    """Every filling and addition at its time, so that the cell draws and loses what it did."""
    for filling in progress.fillings:
        began_s = filling.pours[0].time_s if filling.pours else bench.now_s()
        if filling.by_drain:
            bench.drain_again(began_s)
        elif isinstance(progress.plan.steps[filling.step], Drain):
            bench.redo(Prompt("empty", ""), began_s)
        for pour in filling.pours:
            step = progress.plan.steps[pour.step]
            if isinstance(step, Add) and step.doser is not None:
                dose = prompt_about(
                    pour.stock, "add", amount=pour.amount_in("mL"), doser=step.doser
                )
                bench.dose_again(dose, pour.time_s)
            else:
                job: Job = "fill" if isinstance(step, Fill) else "add"
                prompt = prompt_about(pour.stock, job, amount=pour.amount, unit=pour.unit)
                bench.redo(prompt, pour.time_s)


def simulated_bench(
    protocol: Protocol,
    plan: Plan,
    simulation: Simulation,
    controls: Controls | None = None,
    *,
    pty: bool = False,
    real_time: bool = False,
    parameters: Sequence[thermo.Parameter] = (),
) -> SimulatedBench:
    """Return a simulated bench with the scanner, balance and foreign ions of the protocol."""
    cell = protocol.cell
    if cell.by_weight and simulation.balance == "none":
        simulation = replace(simulation, balance="mt-sics")
    simulation = replace(simulation, selectivity=simulation.selectivity or cell.selectivity)
    chemistry = true_chemistry(protocol, plan, simulation, parameters)
    bench = SimulatedBench(
        chemistry, simulation, len(cell.channels), pty, real_time, cell.start_volume_mL
    )
    if controls:
        bench.speed = lambda: controls.speed
    return bench
