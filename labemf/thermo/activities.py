"""What a model says about a solution."""

from dataclasses import dataclass

from labemf.thermo.constants import Array


@dataclass(frozen=True, eq=False)
class Activities:
    """What a model gives for one solution or many, all on the molal scale.

    Each value has the shape of the molalities that went in. The excess Gibbs energy, the osmotic
    coefficient and the water activity are None for a model that has no Gibbs function.
    """

    ln_gamma: dict[str, Array]
    """ln γ± of each salt that was named, and ln γ of each neutral solute.

    If ions were named, it has every cation–anion pair. A salt at zero molality gets its trace
    value.
    """
    ln_gamma_species: dict[str, Array]
    """ln γ of each single ion and neutral solute, in the model's own convention."""
    molality_species: dict[str, Array]
    """The molality of each ion and neutral solute, in mol/kg."""
    excess_gibbs: Array | None
    """The excess Gibbs energy per kg of solvent over RT, in mol/kg."""
    osmotic_coefficient: Array | None
    """The osmotic coefficient φ, which is 1 in the pure solvent."""
    water_activity: Array | None
    """The activity of water or, in a mixed solvent, of the solvent as a whole.

    It is None if the co-solvent's molar mass is not known.
    """
    ionic_strength: Array
    """The ionic strength, in mol/kg."""
    warnings: list[str]
    """A sentence for each range that was left, and for any result that no real solution has."""

    @property
    def in_range(self) -> bool:
        """Whether every solution is within the ranges of the model and of its parameters."""
        return not any(" range" in warning for warning in self.warnings)
