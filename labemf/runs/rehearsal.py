"""A run on the simulated bench, with the simulator's truth noted beside each point."""

import math
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path

from labemf import thermo
from labemf.acquisition import Listener, carry_out, events
from labemf.bench.simulated import Chemistry, SimulatedBench, Simulation
from labemf.errors import InputError
from labemf.protocol import Measure
from labemf.runs.results import RunResult, analyse
from labemf.runs.starting import Planned, load_protocol, new_run
from labemf.thermo.species import CHARGES


def rehearse(
    protocol: str | Path,
    folder: str | Path,
    simulation: Simulation | None = None,
    *,
    listeners: Sequence[Listener] = (),
    stop: threading.Event | None = None,
) -> RunResult:
    """Run a protocol through the real drivers on simulated instruments, in jumping time."""
    planned, model = load_protocol(protocol), thermo.model()
    salt = planned.protocol.cell.salt
    with (
        SimulatedBench(true_chemistry(planned), simulation or Simulation()) as bench,
        new_run(
            planned,
            bench.file_text,
            "simulated bench",
            Path(folder),
            bench,
            bench,
            listeners,
            stop,
            True,
        ) as run,
    ):

        def note_truth(event: events.Event) -> None:
            if isinstance(event, events.Point):
                molality = {salt: 0.0} | bench.cell.molality
                true = model.activities(molality, bench.cell.thermostat.cell_C).ln_gamma[salt]
                run.emit(events.Truth(event.time_s, event.step, molality, float(true)))

        run.listeners.append(note_truth)
        carry_out(run)
    return analyse(folder)


def true_chemistry(planned: Planned) -> Chemistry:
    """The simulated world follows the Pitzer model."""
    model, salt = thermo.model(), thermo.parse_salt(planned.protocol.cell.salt)
    try:
        for salts in {tuple(s.molality) for s in planned.plan.steps if isinstance(s, Measure)}:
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
