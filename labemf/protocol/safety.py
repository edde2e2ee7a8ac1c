"""What would harm the electrodes or spoil the data is refused before anything is poured."""

from collections.abc import Mapping

from labemf import thermo
from labemf.errors import InputError
from labemf.protocol.schema import Cell
from labemf.thermo.mixture import Mixture, pairs

_ATTACK_SILVER_CHLORIDE = {"Br", "I", "SCN", "S2O3"}
# The usual solubility rules, for pairs that the table of solubilities lacks.
_INSOLUBLE = {
    "Cl": "Ag Tl Pb",
    "Br": "Ag Tl Pb",
    "I": "Ag Tl Pb Cu",
    "SCN": "Ag Tl Pb Cu",
    "SO4": "Sr Ba Pb Ag",
    "CrO4": "Sr Ba Pb Ag Tl",
    "F": "Li Mg Ca Sr Ba Pb Sc Y La Ce Pr Nd Sm Eu Th",
    "ClO4": "K Rb Cs",
}
_SOLUBLE_ONLY_WITH = {"OH": "H Li Na K Rb Cs NH4 Tl Ba", "HPO4": "H Li Na K Rb Cs NH4"}


def check_solution(cell: Cell, molality: Mapping[str, float]) -> None:
    """Refuse a solution that would precipitate or ruin an electrode.

    Pure stocks are checked for their solubility when they are made.
    """
    present = {salt: m for salt, m in molality.items() if m}
    if not present:
        return
    mixture, sensed = Mixture.of(present), thermo.parse_salt(cell.salt)
    electrode = cell.anion_electrode or ("AgCl" if sensed.anion == "Cl" else "other")
    if electrode == "AgCl" and (harmful := _ATTACK_SILVER_CHLORIDE.intersection(mixture.species)):
        raise InputError(
            f"{min(harmful)} ions would ruin a AgCl electrode. Choose another salt or, if yours "
            'is of another kind, set anion_electrode = "other" in [cell].'
        )
    for salt in (pair for pair in pairs(mixture.species) if pair.formula not in present):
        limit = thermo.solubility(salt.formula)
        if limit is None:
            falls_out = _is_insoluble_by_the_rules(salt.cation, salt.anion)
        else:
            falls_out = bool(
                thermo.ln_ion_product(salt.formula, present)
                > thermo.ln_ion_product(salt.formula, {salt.formula: limit})
            )
        if falls_out:
            raise InputError(
                f"{salt.formula} is not soluble enough, and would precipitate from "
                f"{' with '.join(present)}. Choose another salt, or lower ionic_strength."
            )


def _is_insoluble_by_the_rules(cation: str, anion: str) -> bool:
    if anion in _SOLUBLE_ONLY_WITH:
        return cation not in _SOLUBLE_ONLY_WITH[anion].split()
    return cation in _INSOLUBLE.get(anion, "").split()
