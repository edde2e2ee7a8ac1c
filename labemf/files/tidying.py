"""From the rows under one heading to tables: side by side, and without what is no reading."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from labemf.errors import InputError
from labemf.files.account import numbered
from labemf.files.body import Body
from labemf.files.cells import is_number
from labemf.files.channels import by_channel
from labemf.files.headers import FACTORS, understand, unit_of
from labemf.files.heading import ENOUGH, Sought
from labemf.files.table import Column, Table
from labemf.thermo import ThermoError
from labemf.thermo.declarations import DECLARED_KEY, declare_from

_NOTES = re.compile(r"(comment|note|remark|info|event|kommentar|bemerkung)\w*", re.IGNORECASE)
_ROWS_THAT_SHOW_A_FORM = 10
_MOST_SUMMARY_ROWS, _FEWEST_SUMMARISED, _MOST_SUMMARISED = 6, 3, 100_000
_SUMMARY_TOLERANCE = 2e-3  # relative to the column's largest value, for its rounding


def tables_of(body: Body, sought: Sought, title: str, unended_line: int | None) -> list[Table]:
    """Make tables of the rows under one heading, without summaries or a cut last line.

    `title` has the words above the heading. `unended_line` is the number of the file's last line,
    if that has no line end.
    """
    lines, heading = np.concatenate(body.lines), body.heading
    repeated = Counter(heading.names)
    columns = [
        Column(
            header,
            np.concatenate([block[:, place] for block in body.blocks]),
            place + 1,
            heading.labels[place] if repeated[header.text] > 1 else "",
        )
        for place, header in enumerate(heading.headers)
    ]
    body.blocks.clear()
    columns = [one for one in columns if one.header.text or (one.cells != "").any()]
    whole = Table(body.name, _with_units_beside(columns), lines, sought.hints, title=title)
    whole = _with_declared_species(replace(whole, trouble=body.trouble), heading.units, sought)
    if not body.is_of_measurements:
        return [whole]
    whole = _without_cut_line(whole, unended_line)
    whole, summaries = _without_summaries(whole, body.apart)
    if left_out := sorted(body.left_out + summaries):
        whole.passed_over.append(what := numbered("line", left_out))
        whole.warn(f"passed over {what}, with numbers that are no readings, such as a summary.")
    if body.remarks:
        whole.warn(f"passed over the words in {numbered('line', body.remarks)}, among the data.")
    if body.beside:
        whole.passed_over.append(f"numbers beside the table in {numbered('line', body.beside)}")
    whole = replace(whole, trouble=whole.trouble or _split_decimals(whole, body.delimiter))
    return [table for part in _side_by_side(whole, sought) for table in by_channel(part)]


def _split_decimals(table: Table, delimiter: str) -> InputError | None:
    """Return an error if a decimal comma seems to have split readings into the notes' column."""
    last = table.columns[-1]
    if delimiter != "," or table.hints.decimal or not _NOTES.fullmatch(last.header.text):
        return None
    if 2 * np.count_nonzero(is_digits := np.strings.isdecimal(last.cells)) <= len(table):
        return None
    row = int(np.argmax(is_digits))
    if not table.columns[-2].cells[row].lstrip("+-−").isdecimal():
        return None
    cure = "If so, save the file with semicolons between values. If not, give --read decimal=point"
    return table.refusal(last, row, "may be the decimals of the number before it", cure)


def _with_units_beside(columns: Sequence[Column]) -> list[Column]:
    """Give a column of readings the unit, such as "Volt DC", that stands in the next one."""
    found = list(columns)
    for place, (readings, units) in enumerate(pairwise(columns)):
        if units.header.quantity not in ("unit", "units") or readings.header.unit:
            continue
        spelt = {text: unit_of(text) for text in np.unique(units.cells).tolist()}
        if FACTORS["potential"].keys().isdisjoint(spelt.values()):
            continue
        cells = readings.cells
        if len(set(spelt.values())) > 1:
            cells = np.strings.add(np.strings.add(cells, " "), units.cells)
        unit = next(one for one in spelt.values() if one in FACTORS["potential"])
        header = replace(readings.header, quantity="potential", unit=unit)
        found[place] = replace(readings, header=header, cells=cells)
    return found


def _with_declared_species(table: Table, units: Sequence[str], sought: Sought) -> Table:
    """Declare the species that a table lists, and read its headers again with those known."""
    if not (declarations := table.headed(DECLARED_KEY)):
        return table
    texts = declarations.cells.tolist()
    for text in dict.fromkeys(texts):
        try:
            declare_from(text)
        except ThermoError as error:
            line = table.lines[texts.index(text)]
            raise InputError(f"{table.name}, line {line}: {error}") from error
    below = [*units, *[""] * table.columns[-1].number]
    columns = [
        replace(one, header=sought.header(one.header.text, one.number, below[one.number - 1]))
        for one in table.columns
    ]
    return replace(table, columns=columns)


def _without_cut_line(table: Table, unended_line: int | None) -> Table:
    """Drop a last line that is cut short, as in a log copied while it was being written."""
    is_a_log = table.holding("time", "date") and len(table) > _ROWS_THAT_SHOW_A_FORM
    if not is_a_log or table.lines[-1] != unended_line:
        return table
    latest = (column.cells[-_ROWS_THAT_SHOW_A_FORM - 1 :] for column in table.columns)
    lengths = [np.strings.str_len(cells) for cells in latest]
    if all(own[-1] >= own[:-1].min() for own in lengths):
        return table
    if table.trouble and f"line {unended_line}:" in str(table.trouble):
        table = replace(table, trouble=None)
    table.passed_over.append(f"line {unended_line}")
    table.warn(f"passed over line {unended_line}, the last, which seems to be cut short.")
    return table.of_rows(slice(-1))


def _without_summaries(table: Table, apart: Sequence[int]) -> tuple[Table, list[int]]:
    """Drop last rows that are set apart and hold each column's mean, sum or deviation.

    Their line numbers are returned too. This finds the summaries whose label is missing, or is in a
    language that we do not know.
    """
    numeric = table.holding(*FACTORS)
    for end in range(max(_FEWEST_SUMMARISED, len(table) - _MOST_SUMMARY_ROWS), len(table)):
        label = table.columns[0].cells
        has_odd_label = is_number(label[end - 1]) != is_number(label[end]) or not label[end]
        if len(numeric) < 2 or end > _MOST_SUMMARISED:
            break
        if (has_odd_label or table.lines[end] in apart) and _sums_up(numeric, end):
            return table.of_rows(slice(end)), table.lines[end:].tolist()
    return table, []


def _sums_up(columns: Sequence[Column], row: int) -> bool:
    with suppress(ValueError):
        values = np.array([np.strings.replace(c.cells[: row + 1], ",", ".") for c in columns])
        above, own = np.hsplit(values.astype(float), [row])
        allowed = _SUMMARY_TOLERANCE * np.abs(above).max(axis=1)
        with np.errstate(all="ignore"):
            summaries = above.mean(axis=1), above.sum(axis=1), above.std(axis=1, ddof=1)
            return any((np.abs(own[:, 0] - one) <= allowed).all() for one in summaries)
    return False


def _side_by_side(table: Table, sought: Sought) -> list[Table]:
    """Split a table wherever its first wanted column comes again, if each part is a table."""
    meanings = [(one.header.quantity, one.header.solute) for one in table.columns]
    lead = next((own for own in meanings if own[0] in sought.quantities), None)
    starts = [place for place, own in enumerate(meanings) if own == lead]
    edges = [0, *starts[1:], len(meanings)]
    parts = [table.columns[start:end] for start, end in pairwise(edges)]
    if len(parts) < 2 or any(_count(part, sought) < ENOUGH for part in parts):
        return [table]
    found = []
    for columns in parts:
        filled = np.any([one.cells != "" for one in columns if one.header.text], axis=0)
        part = replace(table, columns=columns, is_beside_others=True).of_rows(filled)
        found += [part] if len(part) else []
    return found


def _count(columns: Sequence[Column], sought: Sought) -> int:
    """Count the wanted quantities in one part, by the user's choices or by the headers alone.

    A column that was chosen by number marks only one of the parts.
    """
    headers = [column.header for column in columns]
    return max(sought.count(headers), sought.count([understand(one.text) for one in headers]))
