"""What a model says about a solution."""

from dataclasses import dataclass

from labemf.thermo.constants import Array


@dataclass(frozen=True, eq=False)
class Activities:
    """All on the molal scale. Each value has the shape of the molalities that went in.

    `ln_gamma` has ln γ± of each salt that was named (of every cation–anion pair if ions were
    named) and ln γ of each neutral solute. A salt at zero molality gets its trace value.
    `ln_gamma_species` has the single ions, in the model's own convention. `excess_gibbs` is over
    RT, per kg of solvent; it, φ and the water activity are None for a model that has no Gibbs
    function. In a mixed solvent, `water_activity` is that of the solvent as a whole, and is None
    without the co-solvent's molar mass.
    `warnings` names each range that was left, and any result that no real solution can have.
    """

    ln_gamma: dict[str, Array]
    ln_gamma_species: dict[str, Array]
    molality_species: dict[str, Array]
    excess_gibbs: Array | None
    osmotic_coefficient: Array | None
    water_activity: Array | None
    ionic_strength: Array
    warnings: list[str]
