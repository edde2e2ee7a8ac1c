"""A model from another package needs only the public names of `labemf.thermo`."""

import numpy as np
import pytest

from labemf import thermo

WATER_APHI = 0.3915  # at 25 °C


class Davies(thermo.SingleSaltModel):
    name = "davies"
    names = ("c",)
    starts = {"c": 0.1}  # noqa: RUF012

    def pure(self, salt, m, p, temperature_C):
        strength = m * salt.ionic_strength_factor
        root, slope = np.sqrt(strength), 3 * self.solvent.aphi_at(temperature_C)
        return -slope * salt.z_cation * salt.z_anion * (root / (1 + root) - p["c"] * strength)


def davies_ln_gamma(m):
    return -3 * WATER_APHI * (np.sqrt(m) / (1 + np.sqrt(m)) - 0.3 * m)


def test_one_without_parameters_is_chosen_by_name_and_fitted(monkeypatch):
    monkeypatch.setitem(thermo.MODELS, Davies.name, Davies)
    m = np.linspace(0.01, 0.5, 8)
    table = thermo.Dataset("table", "NaCl", {"NaCl": m}, ln_gamma=davies_ln_gamma(m))
    found = thermo.fit(thermo.model("davies"), [table])
    assert found.parameters["c"].value == pytest.approx(0.3, abs=1e-6)


@pytest.mark.parametrize("method", ["default_parameters", "_published"])  # the last is 0.1.0's
def test_it_can_bring_its_own_parameters(method):
    own = thermo.Parameters([thermo.Parameter("c(NaCl)", 0.3, "Davies")])
    model = type("WithParameters", (Davies,), {method: lambda self: own})()
    assert model.activities({"NaCl": 0.1}).ln_gamma["NaCl"] == pytest.approx(davies_ln_gamma(0.1))
