"""The shipped densities against outside values, and typed densities against the shipped."""

import pytest
from phreeqc import Phreeqc

from labemf import thermo
from labemf.protocol import make_plan, parse_protocol
from rehearsing import SHORT

USUAL = "NaCl KCl LiCl NH4Cl NaBr KBr NaNO3 KNO3 CaCl2 MgCl2 SrCl2 BaCl2 Ca(NO3)2 Na2SO4 MgSO4"
ELEMENTS = {"SO4": "S(6)", "NO3": "N(5)", "NH4": "N(-3)"}


@pytest.mark.parametrize("formula", USUAL.split())
def test_a_molal_solution_is_as_dense_as_phreeqc_has_it(formula):
    """PHREEQC adds up the molar volumes of ions, and shares nothing with Laliberté's model."""
    salt, phreeqc = thermo.parse_salt(formula), Phreeqc()
    phreeqc.LoadBuiltInDatabase("phreeqc.dat")
    ions = {salt.cation: salt.nu_cation, salt.anion: salt.nu_anion}
    solution = "".join(f"{ELEMENTS.get(ion, ion)} {m}\n" for ion, m in ions.items())
    ask = "SELECTED_OUTPUT\n-reset false\nUSER_PUNCH\n-headings rho\n10 PUNCH RHO\nEND\n"
    assert phreeqc.RunString(f"SOLUTION 1\nunits mol/kgw\ntemp 25\n{solution}{ask}") == 0
    (density,) = phreeqc.GetSelectedOutput()["rho"]
    assert thermo.density_g_per_mL({formula: 1.0}) == pytest.approx(density, rel=1e-3)


@pytest.mark.parametrize(
    ("typed", "says"),
    [(1.25, "is 19.0 % above the tabulated 1.050"), (1.02, "is 2.9 % below"), (1.06, None)],
)
def test_a_typed_density_far_from_the_tables_is_doubted(typed, says):
    stock = f'[[stock]]\nsalt = "NaNO3"\nmolality = 1\ndensity_g_per_mL = {typed}'
    warnings = make_plan(parse_protocol(SHORT + stock)).warnings
    assert len(warnings) == bool(says)
    assert all(f"1 mol/kg NaNO3, {typed} g/mL, {says}" in warning for warning in warnings)
