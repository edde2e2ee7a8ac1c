"""The parameter-free mixing rule of Haghtalab 1990 (eq. 8.48), over any model of single salts."""

from collections.abc import Iterable
from typing import Self

import numpy as np

from labemf.thermo.activities import Activities
from labemf.thermo.errors import ThermoError
from labemf.thermo.mixture import Mixture, Molality, pairs
from labemf.thermo.models.base import Excess, Model
from labemf.thermo.models.impossible import gamma_warnings
from labemf.thermo.parameters import Parameter
from labemf.thermo.solvents import Solvent
from labemf.thermo.species import parse_salt

_TINY = 1e-100  # mol/kg; it stands for zero in a divisor


class MixingRule(Model):
    """γ± in mixtures, from a model of the single salts. It has no Gibbs function."""

    def __init__(self, single: Model) -> None:
        super().__init__(single.parameters, single.solvent)
        self.single, self.name = single, f"mixing-rule:{single.name}"
        self.names, self.starts = tuple(single.starts), single.starts

    @np.errstate(all="ignore")  # an overflow is told in the result's warnings
    def activities(self, molality: Molality, temperature_C: float = 25.0) -> Activities:
        """Return γ± of each salt. φ, the water activity and single ions are left out."""
        mixture = Mixture.of(molality)
        strength, alone = mixture.ionic_strength, self._alone(mixture, temperature_C)
        shares = mixture.charges[:, None] ** 2 * mixture.molality / np.maximum(2 * strength, _TINY)
        share, ln_gamma = dict(zip(mixture.species, shares, strict=True)), {}
        for name in mixture.solutes:
            salt, own = parse_salt(name), alone[name].ln_gamma[name]
            mixed = own
            for other in pairs(mixture.species):
                if (other.cation == salt.cation) != (other.anion == salt.anion):
                    swapped = other.anion if other.cation == salt.cation else other.cation
                    theirs = alone[other.formula].ln_gamma[other.formula]
                    gap = (
                        other.z_cation * other.z_anion * own - salt.z_cation * salt.z_anion * theirs
                    )
                    mixed = mixed - share[swapped] * gap
            ln_gamma[name] = mixed
        warnings = [warning for salt in alone.values() for warning in salt.warnings]
        warnings += gamma_warnings(list(ln_gamma), np.array(list(ln_gamma.values())), strength)
        warnings = list(dict.fromkeys(warnings))
        shaped = {name: mixture.shaped(values) for name, values in ln_gamma.items()}
        return Activities(shaped, {}, {}, None, None, None, mixture.shaped(strength), warnings)

    def excess(self, mixture: Mixture, temperature_C: float) -> Excess:
        """Raise ThermoError, since the rule has no Gibbs function."""
        raise ThermoError("The mixing rule has no Gibbs function. Choose another model.")

    def warnings(self, mixture: Mixture, temperature_C: float) -> list[str]:
        """Return the warnings about each single salt at the mixture's ionic strength."""
        alone = self._alone(mixture, temperature_C).values()
        return list(dict.fromkeys(warning for salt in alone for warning in salt.warnings))

    def with_parameters(self, added: Iterable[Parameter]) -> Self:
        """Return the rule over a model of single salts that has these parameters too."""
        return type(self)(self.single.with_parameters(added))

    def in_solvent(self, solvent: Solvent) -> Self:
        """Return the rule over the same model of single salts in another solvent."""
        return type(self)(self.single.in_solvent(solvent))

    def _alone(self, mixture: Mixture, temperature_C: float) -> dict[str, Activities]:
        """Each cation–anion pair by itself, at the mixture's ionic strength."""
        return {
            s.formula: self.single.activities(
                {s.formula: mixture.ionic_strength / s.ionic_strength_factor}, temperature_C
            )
            for s in pairs(mixture.species)
        }
