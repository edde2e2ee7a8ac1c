"""Which bench a run is on, and whether that has what the run needs."""

from labemf.acquisition import Journal, events
from labemf.acquisition.outfit import equipment_of
from labemf.bench import Bench
from labemf.errors import InputError
from labemf.protocol import Add, Drain, Plan, Protocol


def bench_text_of(journal: Journal) -> str:
    """The bench file that the run was last connected with."""
    connections = [one for one in journal.records() if isinstance(one, events.Connected)]
    return connections[-1].bench_text if connections else journal.header.bench_text


def check_roles(protocol: Protocol, plan: Plan, bench: Bench) -> None:
    """Refuse a bench that lacks what the protocol needs."""
    equipment = equipment_of(bench.file)
    doses = [step for step in plan.steps if isinstance(step, Add) and not step.stock.is_solid]
    dosers = [bench.dosers[equipment.doser_of(dose)] for dose in doses]
    if not all(doser for doser, dose in zip(dosers, doses, strict=True) if dose.purpose != "add"):
        raise InputError("the run has motor dosers fill the cell. None of those can be manual.")
    if not equipment.drain and any(isinstance(s, Drain) and not s.by_hand for s in plan.steps):
        raise InputError("the run drains the cell. It needs a [drain] and a voltmeter.")
    if protocol.cell.by_weight and any(dosers) and not bench.file.balance:
        raise InputError("the protocol adds by weight. Add a [balance], or make the doser manual.")
    needed = len(protocol.cell.channels)
    channels = (bench.file.voltmeter.model_extra or {}).get("channels") or [0]
    if len(channels) <= needed:
        raise InputError(
            f"voltmeter: the protocol reads {needed + 1} channels. List them in `channels`."
        )
