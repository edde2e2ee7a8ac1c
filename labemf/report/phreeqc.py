"""Pitzer parameters as a block for PHREEQC."""

from collections.abc import Sequence
from itertools import combinations

from labemf import thermo
from labemf.thermo.mixture import Mixture, pairs
from labemf.thermo.species import CHARGES

# What PHREEQC's pitzer.dat lacks: the element that stands for the ion, and its atomic weight.
_NOT_IN_PHREEQC = {
    "NO3": ("N", 14.007),
    "I": ("I", 126.9),
    "F": ("F", 18.998),
    "Cs": ("Cs", 132.91),
    "Rb": ("Rb", 85.468),
}


def as_phreeqc(
    model: thermo.Model, solutes: Sequence[str], temperature_C: float, notes: Sequence[str]
) -> bytes:
    """Every parameter of the system, at one temperature, to follow PHREEQC's pitzer.dat."""
    ions = tuple(one for one in Mixture.of(dict.fromkeys(solutes, 0.0)).species if one in CHARGES)

    def name(ion: str) -> str:
        return f"{ion}{CHARGES[ion]:+d}".replace("+1", "+").replace("-1", "-")

    def line(parameter: str, of: Sequence[str], *key: str) -> str:
        found = model.parameters.find(parameter, *(key or of))
        return f"  {' '.join(map(name, of))} {found.at(temperature_C) if found else 0:.6g}"

    lines = [
        f"# {' '.join(note.replace(';', ',').split())}"
        for note in (f"At {temperature_C:.1f} C.", *notes)
    ]
    for ion in (ion for ion in ions if ion in _NOT_IN_PHREEQC):
        element, weight = _NOT_IN_PHREEQC[ion]
        lines += ["SOLUTION_MASTER_SPECIES", f"  {element} {name(ion)} 0 {element} {weight}"]
        lines += ["SOLUTION_SPECIES", f"  {name(ion)} = {name(ion)}", "    log_k 0"]
    lines += ["PITZER", "-MacInnes false", "-use_etheta true"]
    for option, parameter in (
        ("-B0", "beta0"),
        ("-B1", "beta1"),
        ("-B2", "beta2"),
        ("-C0", "Cphi"),
    ):
        lines += [option, *(line(parameter, (s.cation, s.anion), s.formula) for s in pairs(ions))]
    alike = [(i, j) for i, j in combinations(ions, 2) if CHARGES[i] * CHARGES[j] > 0]
    lines += ["-THETA", *(line("theta", pair) for pair in alike)]
    lines += [
        "-PSI",
        *(line("psi", (i, j, k)) for i, j in alike for k in ions if CHARGES[k] * CHARGES[i] < 0),
    ]
    return "\n".join([*lines, ""]).encode("utf-8")
