"""Parting the rows of several electrodes, where a column says which each row is of."""

import re
from dataclasses import replace

import numpy as np

from labemf.files.table import Column, Table

_CHANNEL = re.compile(
    r"(ch(an(nel)?)?|kanal|ele[ck]trode|probe|sensor|input|cell)[\W_]*(no|nr|id|name|number)?\W*",
    re.IGNORECASE,
)
_MOST_CHANNELS, _FEWEST_ROWS, _ROWS_TO_JUDGE_BY = 64, 3, 1000


def by_channel(table: Table) -> list[Table]:
    """Split a table into one for each channel, in the order in which the channels first come.

    Most tables have no channels, and come back whole.
    """
    if table.headed("point_id") or not (column := _channels(table)):
        return [table]
    labels, firsts, counts = np.unique(column.cells, return_index=True, return_counts=True)
    if not 1 < len(labels) <= _MOST_CHANNELS or np.median(counts) < _FEWEST_ROWS or "" in labels:
        return [table]
    parts = []
    for label in labels[np.argsort(firsts)].tolist():
        channel = f"{column.name} {label}"
        columns = [
            replace(one, label=f"{channel}:") if one.header.quantity == "potential" else one
            for one in table.columns
            if one is not column
        ]
        part = replace(table, columns=columns, channel=channel)
        parts.append(part.of_rows(column.cells == label))
    return parts


def _channels(table: Table) -> Column | None:
    """Find the column that is named like Channel, or whose words take turns from row to row."""
    named = (column for column in table.columns if _CHANNEL.fullmatch(column.header.text))
    in_turns = (column for column in table.columns if _takes_turns(column))
    return next(named, None) or next(in_turns, None)


def _takes_turns(column: Column) -> bool:
    cells = column.cells[:_ROWS_TO_JUDGE_BY]
    period = len(np.unique(cells))
    if not 1 < period <= len(cells) / _FEWEST_ROWS or column.has_numbers:
        return False
    return bool((cells[period:] == cells[:-period]).all())
