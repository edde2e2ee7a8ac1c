"""Which bench a run is on, and whether that has what the run needs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from labemf.acquisition import Journal, events
from labemf.acquisition.bench_equipment import equipment_of
from labemf.bench import Bench, parse_bench
from labemf.errors import InputError
from labemf.files.text import read_text
from labemf.protocol import Add, Drain, Plan, Protocol


def bench_text_of(journal: Journal) -> str:
    """The bench file that the run was last connected with."""
    connections = [one for one in journal.records() if isinstance(one, events.Connected)]
    return connections[-1].bench_text if connections else journal.header.bench_text


@dataclass(frozen=True)
class RunBench:
    """The bench that a run was last connected with. A run keeps its `text`, and resumes on that."""

    text: str
    is_rehearsal: bool
    """Whether the run brings its own simulated bench."""
    path: Path | None
    """The path of its file. It is None for a rehearsal, and if the journal does not say."""

    def file_now(self) -> Literal["same", "changed", "unreadable"] | None:
        """How its file compares with what the run has, comments aside. None without a file."""
        if self.path is None:
            return None
        try:
            is_same = parse_bench(read_text(self.path)) == parse_bench(self.text)
        except InputError:
            return "unreadable"
        return "same" if is_same else "changed"


def bench_in(journal: Journal) -> RunBench:
    """Return the bench of the run that this journal records."""
    connections = [one for one in journal.records() if isinstance(one, events.Connected)]
    paths = [Path(one.bench_path) for one in connections if one.bench_path]
    is_rehearsal = journal.header.simulation is not None
    return RunBench(bench_text_of(journal), is_rehearsal, paths[-1] if paths else None)


def bench_of(folder: Path) -> RunBench:
    """Return the bench of the run in that folder."""
    with Journal.open(folder) as journal:
        return bench_in(journal)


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
