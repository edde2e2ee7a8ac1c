"""Tables for a paper, with each number rounded by its uncertainty, in any of four formats."""

import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace

from labemf.report.spreadsheets import csv_of, xlsx_of
from labemf.report.words import Columns, aligned, decimals_for

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "γ±": r"$\gamma_\pm$",
    "γ": r"$\gamma$",
    "α": r"$\alpha$",
    "β": r"$\beta$",
    "θ": r"$\theta$",
    "ψ": r"$\psi$",
    "λ": r"$\lambda$",
    "ζ": r"$\zeta$",
    "∂": r"$\partial$",
    "½": "1/2",
    "φ": r"$\phi$",
    "Δ": r"$\Delta$",
    "±": r"$\pm$",
    "−": "$-$",
    "–": "--",
    "°": r"$^\circ$",
    "²": "$^2$",
    "₁": "$_1$",
    "₂": "$_2$",
    "·": r"$\cdot$",
}
_SPECIAL = re.compile("|".join(map(re.escape, _LATEX)))
_LONGEST_SHEET_NAME, _NOTE_WIDTH = 31, 100


@dataclass(frozen=True)
class Number:
    """A value that is shown to two figures of its uncertainty `u`, and to at most `decimals`."""

    value: float
    u: float | None = None
    decimals: int = 4

    @property
    def places(self) -> int:
        """The number of decimals that it is shown to."""
        return min(self.decimals, decimals_for(self.u)) if self.u else self.decimals

    @property
    def texts(self) -> tuple[str, str]:
        """The value and its uncertainty, which is empty if unknown and never rounds to zero."""
        value = f"{round(self.value, self.places) + 0.0:.{self.places}f}"
        return value, f"{max(self.u, 10**-self.places):.{self.places}f}" if self.u else ""


Cell = Number | str | None


@dataclass(frozen=True)
class Table:
    """A table for a paper. Each row has its cells by header."""

    title: str
    rows: list[dict[str, Cell]]
    note: str
    """It defines the columns, and says what was assumed."""
    simulated: bool = False
    """Whether it rests on simulated readings, which its title then says."""

    @property
    def headers(self) -> list[str]:
        """The headers of the columns that hold anything."""
        every = dict.fromkeys(header for row in self.rows for header in row)
        return [header for header in every if any(row.get(header) for row in self.rows)]

    def in_words(self) -> Columns:
        """Return the columns as text, with each uncertainty after a ±."""
        return {header: [_joined(row.get(header)) for row in self.rows] for header in self.headers}

    def apart(self) -> list[list[str | float | None]]:
        """Return the headers and then the rows, with a column of its own for each uncertainty."""
        columns: list[list[str | float | None]] = []
        for header in self.headers:
            cells = [row.get(header) for row in self.rows]
            texts = [cell.texts if isinstance(cell, Number) else None for cell in cells]
            values = [
                float(t[0]) if t else _joined(c) or None for c, t in zip(cells, texts, strict=True)
            ]
            columns.append([header, *values])
            if any(text and text[1] for text in texts):
                quantity, comma, unit = header.partition(", ")
                u = [float(text[1]) if text and text[1] else None for text in texts]
                columns.append([f"u({quantity}){comma}{unit}", *u])
        return [list(row) for row in zip(*columns, strict=True)]


def of_gamma(ln_gamma: float | None, u: float | None) -> Number | None:
    """Turn ln γ± and its uncertainty into γ± for a table, or return None if it is unknown."""
    if ln_gamma is None:
        return None
    gamma = math.exp(ln_gamma)
    return Number(gamma, u and gamma * u, decimals=max(4, 3 - math.floor(math.log10(gamma))))


def written(tables: Sequence[Table], form: str, warnings: Sequence[str]) -> bytes:
    """Return the tables in the `form` text, latex, xlsx or csv. CSV holds the first alone."""
    if form == "csv":
        return as_csv(tables[0])
    if form == "xlsx":
        return as_xlsx(tables, warnings)
    return (as_latex(tables) if form == "latex" else as_text(tables)).encode()


def as_csv(table: Table) -> bytes:
    """Return a table as CSV. That has no title, so each row carries any mark of simulation."""
    if table.simulated:
        rows = [row | {"Remark": row.get("Remark", "simulated")} for row in table.rows]
        table = replace(table, rows=rows)
    return csv_of(table.apart())


def as_text(tables: Sequence[Table]) -> str:
    """Return the tables as plain text, aligned in columns."""
    parts = []
    for table in tables:
        note = textwrap.fill(table.note, _NOTE_WIDTH)
        parts.append("\n".join([table.title, "", *aligned(table.in_words()), "", note]))
    return "\n\n".join(parts) + "\n"


def as_xlsx(tables: Sequence[Table], warnings: Sequence[str]) -> bytes:
    """Return a workbook with a sheet for each table, and one for their notes and the warnings."""
    notes = [*(f"{table.title}. {table.note}" for table in tables), *warnings]
    sheets = {table.title[:_LONGEST_SHEET_NAME]: table.apart() for table in tables}
    return xlsx_of({**sheets, "Notes": [[note] for note in notes]})


def as_latex(tables: Sequence[Table]) -> str:
    """Return the tables for a LaTeX document that has the packages booktabs and longtable."""
    parts = [r"% Needs \usepackage{booktabs,longtable}."]
    for table in tables:
        lines = [" & ".join(_in_latex(row.get(h)) for h in table.headers) for row in table.rows]
        parts += [
            rf"\begin{{longtable}}{{{'r' * len(table.headers)}}}",
            rf"\caption{{{_in_latex(f'{table.title}. {table.note}')}}} \\",
            r"\toprule",
            " & ".join(map(_in_latex, table.headers)) + r" \\",
            r"\midrule \endhead",
            *(rf"{{}}{line} \\" for line in lines),
            r"\bottomrule",
            r"\end{longtable}",
            "",
        ]
    return "\n".join(parts)


def _joined(cell: Cell) -> str:
    return " ± ".join(filter(None, cell.texts)) if isinstance(cell, Number) else cell or ""


def _in_latex(cell: Cell) -> str:
    if isinstance(cell, Number):
        return "$" + r" \pm ".join(filter(None, cell.texts)) + "$"
    return _SPECIAL.sub(lambda found: _LATEX[found[0]], " ".join((cell or "").split()))
