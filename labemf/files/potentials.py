"""Which of a table's columns are the potentials of electrodes."""

from labemf.errors import InputError
from labemf.files.account import listed
from labemf.files.headers import FACTORS
from labemf.files.table import Column, Table


def potential_column(table: Table) -> Column:
    """Return the table's one column of potentials. Raises InputError if two could be it."""
    first, *others = electrode_columns(table)
    if others:
        raise table.rivalry("potential", first, others[0])
    return first


def electrode_columns(table: Table) -> list[Column]:
    """Return every column that is as likely as the best to be an electrode's potential.

    The table gets a warning of any other that could be meant. Raises InputError if their units
    leave the choice open.
    """
    found = table.candidates("potential")
    if table.hints.E_column:
        return found
    found = [column for column in found if column.has_numbers] or found or _nameless(table)
    first = found[0]
    rivals = [c for c in table.holding("potential") if c not in found and c.has_numbers]
    rivals = [column for column in rivals if not column.header.is_auxiliary]
    for other in (*found[1:], *rivals):
        in_other_unit = other in found and other.header.unit != first.header.unit
        # Beside a column in mV, one that is plainly called a voltage is often that of the supply.
        is_likelier = (first.header.unit, other.header.unit) == ("v", "mv")
        if in_other_unit or (is_likelier and not first.header.by_maker):
            raise table.rivalry("potential", first, other)
    if not first.header.named and first.header.quantity == "potential":
        rivals += _unclaimed(table)
    if rivals and not first.header.by_maker:
        table.warn(
            f"{listed([repr(column.name) for column in found])} was taken for the potential, and "
            f"not {listed([repr(column.name) for column in rivals])}. If that is wrong, choose "
            "with --read E_column=NAME."
        )
    return found


def _nameless(table: Table) -> list[Column]:
    """Take the columns without a meaning for potentials, if the user gave their unit."""
    found = _unclaimed(table)
    if found and table.hints.E_unit:
        return found
    if not found:
        return [table.column("potential")]  # which refuses
    names = listed([repr(column.name) for column in found])
    raise InputError(
        f"{table.name}: no header says which column is the potential. To take {names}, give "
        "--read E_unit=mV, V or uV. To take just one, add --read E_column=NAME."
    )


def _unclaimed(table: Table) -> list[Column]:
    """Return the columns of numbers whose headers do not say what they are."""
    return [
        column
        for column in table.columns
        if column.header.quantity not in (*FACTORS, "date")
        and not column.header.is_of_something_else
        and column.has_numbers
    ]
