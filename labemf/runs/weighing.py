"""Taking in the grams that were weighed: typed in a terminal, or read from a bench's balance."""

import math
from collections.abc import Sequence
from pathlib import Path

from labemf.acquisition import Controls
from labemf.bench import BenchFault, RealClock, open_bench
from labemf.bench.catalogue import MANUAL
from labemf.bench.schema import MeterEntry
from labemf.errors import InputError
from labemf.files.editing import Document
from labemf.files.numbers import typed_number
from labemf.protocol import stock_entries
from labemf.protocol.outlook import recipes
from labemf.report.weighing_sheet import lines_of, takes_grams
from labemf.runs.previewing import bench_file
from labemf.runs.starting import Planned


def with_grams(planned: Planned, weighed: Sequence[str]) -> Planned:
    """Return the plan with these grams written into its protocol.

    Each of `weighed` has a stock's number and its grams in its recipe's order, as in "2=23.4+400".
    """
    if not weighed:
        return planned
    document = Document(planned.text, planned.name)
    listed = recipes(planned.protocol, planned.plan)
    stocks = {str(number): one for number, one in enumerate(listed, 1) if takes_grams(one)}
    for typed in weighed:
        number, _, masses = typed.partition("=")
        if not (recipe := stocks.get(number.strip())):
            known = "; ".join(f"{n} is {one.what}" for n, one in stocks.items()) or "it has none"
            raise InputError(
                f"--weighed {typed}: names no solution of the plan ({known}). "
                "Begin with its number, as in 1=23.381+400.12."
            )
        lines, grams = lines_of(recipe), [typed_number(part) for part in masses.split("+")]
        if len(grams) != len(lines) or not all(0 < one < math.inf for one in grams):
            wanted = " + ".join(line.name for line in lines)
            raise InputError(f"--weighed {typed}: will not do. Give the grams of {wanted}.")
        for line, one in zip(lines, grams, strict=True):
            stock_entries.note(document, recipe.nominal, line.part, one)
    return planned.rewritten(document.text, planned.name)


def read_balance(bench: Path, controls: Controls) -> float:
    """The grams that its balance shows, once steady. No other instrument is claimed."""
    file = bench_file(bench)
    by_eye = MeterEntry.model_validate({"driver": MANUAL})
    alone = file.model_copy(
        update={"voltmeter": by_eye, "monitor": None, "bath": None, "doser": [], "drain": None}
    )
    with open_bench(alone, RealClock(), None, controls.interrupt) as opened:
        if not opened.balance:
            raise InputError(f"{bench}: has no balance to read. Add a [balance], or type grams.")
        try:
            with opened.balance.in_use() as balance:
                return balance.weight_g
        except BenchFault as fault:
            raise InputError(str(fault)) from fault
