"""The command that shows what a protocol would do."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labemf.cli.options import (
    BenchName,
    Json,
    LibraryUrl,
    Like,
    ParameterFile,
    ProtocolName,
    SimSet,
    own_parameters,
    precedent_from,
    simulation_from,
)
from labemf.errors import InputError

if TYPE_CHECKING:
    from labemf.runs import Planned, Preview
    from labemf.runs.pacing import Precedent


def plan(
    protocol: ProtocolName,
    bench: BenchName = None,
    sim_set: SimSet = None,
    hours: Annotated[
        str | None, typer.Option(help='When you are there, as in "Mon-Fri 09:00-17:00".')
    ] = None,
    start: Annotated[
        str | None, typer.Option(help='As in "Tue 14:00". Default: now, or when you next come.')
    ] = None,
    like: Like = None,
    shorten: Annotated[
        Path | None, typer.Option(help="Write here the protocol with no more points than it needs.")
    ] = None,
    reorder: Annotated[
        Path | None, typer.Option(help="Write here the protocol in the order for your hours.")
    ] = None,
    weighed: Annotated[
        list[str] | None,
        typer.Option(help="A stock's number and its grams, in its recipe's order: 2=23.381+400.12"),
    ] = None,
    save: Annotated[
        Path | None, typer.Option(help="Write here the protocol with the grams of --weighed.")
    ] = None,
    sheet: Annotated[
        Path | None, typer.Option(help="Write here a weighing sheet to print, as HTML.")
    ] = None,
    parameters: ParameterFile = None,
    library: LibraryUrl = None,
    json: Json = False,
) -> None:
    """Check a protocol, and show its steps, its duration, its uncertainties and its stocks."""
    if bench and sim_set:
        raise InputError("labemf plan: give either --bench FILE or --sim-set, but not both.")
    if save and not weighed:
        raise InputError("labemf plan: --save has no grams to write. Give them with --weighed.")
    from labemf import runs, thermo
    from labemf.cli import printing
    from labemf.files.text import write_bytes
    from labemf.report import weighing_sheet
    from labemf.runs.rehearsal import plan_rehearsal
    from labemf.runs.weighing import with_grams

    for path in filter(None, (shorten, reorder)):
        _refuse_to_overwrite(path, protocol)
    if save:
        _refuse_what_is_no_protocol(save)
    if sheet and sheet.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{sheet}: the sheet is a web page. Let its name end in .html.")
    own = own_parameters(parameters, thermo.model(), library)
    if bench:
        planned = runs.plan_on_bench(protocol, bench, own)
    elif sim_set:
        planned, _ = plan_rehearsal(protocol, simulation_from(None, sim_set), own)
    else:
        planned = runs.load_protocol(protocol, own)
    planned = runs.within_hours(with_grams(planned, weighed or []), hours, start)
    if precedent := precedent_from(planned, like, bench, library):
        planned = replace(planned, pace=precedent.pace)
    found = runs.preview(_rewritten(planned, shorten, reorder), try_orders=not reorder)
    if save:
        write_bytes(save, planned.text.encode())
        print(f"Wrote {save}, with the grams.", file=sys.stderr)
    elif weighed and not (shorten or reorder):
        print("The grams are not kept. Write them down with --save FILE.", file=sys.stderr)
    if sheet:
        write_bytes(sheet, weighing_sheet.as_html(planned.protocol.title, found.stocks).encode())
    if json:
        printing.emit(found.as_json() | {"waits_from": precedent and vars(precedent)})
    else:
        _show(found, precedent, knows_bench=bool(bench or sim_set))
    printing.warn(found.warnings)


def _refuse_to_overwrite(path: Path, protocol: str) -> None:
    """Only another protocol, such as an earlier result of this command, may be written over."""
    if path.is_file() and Path(protocol).is_file() and path.samefile(protocol):
        raise InputError(f"{path}: is the protocol itself. Choose another name.")
    _refuse_what_is_no_protocol(path)


def _refuse_what_is_no_protocol(path: Path) -> None:
    from labemf.files.text import read_text

    if path.is_file() and path.stat().st_size and "series" not in read_text(path):
        raise InputError(f"{path}: is there already, and is no protocol. Choose another name.")


def _rewritten(planned: "Planned", shorten: Path | None, reorder: Path | None) -> "Planned":
    """Each file is written only once both changes are known to be possible."""
    from labemf import runs
    from labemf.files.text import write_bytes
    from labemf.report.plan_words import ONE_REFERENCE
    from labemf.report.words import duration

    shorter = runs.shorten(planned) if shorten else planned
    ordered = runs.reorder(shorter) if reorder else shorter
    for path, new in ((shorten, shorter), (reorder, ordered)):
        if path:
            write_bytes(path, new.text.encode())
    if path := reorder or shorten:
        whole = duration(planned.timetable()[1])
        print(f"Wrote {path}, planned below. As it was, it takes {whole}.", file=sys.stderr)
    if shorten and shorter.protocol.skips_a_reference:
        print(ONE_REFERENCE, file=sys.stderr)
    return ordered


def _show(found: "Preview", precedent: "Precedent | None", knows_bench: bool) -> None:
    """The summary comes last, where a long plan does not push it off the screen."""
    from labemf.report import plan_words as words
    from labemf.report.weighing_sheet import in_one_line
    from labemf.report.words import duration

    planned, expected = found.planned, found.expected
    plan, start_s, hours = planned.plan, planned.start_s, planned.equipment.hours
    print(f"{planned.protocol.title}\n")
    print(*words.step_lines(plan.steps, found.steps, start_s), "", sep="\n")
    if start_s is not None:
        rows = words.visit_rows(found.steps, found.visits, start_s)
        print(*map("  ".join, rows), "", sep="\n")
    for number, recipe in enumerate(found.stocks, 1):
        print(f"Stock {number}, {in_one_line(recipe)}")
    print()
    print(*words.supply_lines(found.reservoirs, found.waste), "", sep="\n")
    print(f"{plan.points} points in about {duration(found.bench_time_s)}.")
    if start_s is not None:
        print(words.of_hours(found.steps, start_s, hours))
    if precedent:
        print(words.of_precedent(precedent.source, precedent.points, precedent.pace))
    elif planned.protocol.equilibrium.rule != "fixed-wait":
        print("The waits follow from the rule alone. Give --like DIR to go by an earlier run.")
    visits = len(found.visits)
    noun = "visit" if visits == 1 else "visits"
    print(f"You are needed at the steps marked YOU: {visits} {noun}.")
    if not knows_bench:
        print("That is with one motor burette. Give --bench FILE to plan for your own bench.")
    for key, u in expected.given.items():
        symbol, source = words.U_SYMBOLS[key], expected.limited_by[key]
        print(f"Expect {symbol} = {u:.2g}. Its largest part is {source}.")
