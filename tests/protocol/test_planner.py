import pytest
from hypothesis import given
from hypothesis import strategies as st

from labemf import thermo
from labemf.protocol import Add, Contents, Fill, Measure, Prime, Stock, make_plan, parse_protocol
from rehearsing import DEMO


def plan_of(text):
    return make_plan(parse_protocol(text))


def test_the_mass_balance_follows_the_thesis():
    # Equations E.2 and E.5, with 1.0362 and 1.0500 g/mL
    c1, c2 = 1.0362 / 1.058443, 1.05 / 1.084995
    water_g = 1.0362 * 200 + 1.05 * 50 - c1 * 0.2 * 58.443 - c2 * 0.05 * 84.995
    cell = Contents().plus(Stock({"NaCl": 1}, 1.0362), 200).plus(Stock({"NaNO3": 1}, 1.05), 50)
    assert cell.molality == pytest.approx({"NaCl": 200 * c1 / water_g, "NaNO3": 50 * c2 / water_g})


def test_the_half_curves_overlap_at_constant_ionic_strength_and_end_on_the_pure_salt():
    steps = plan_of(
        DEMO.replace('"NaNO3"', '"CaCl2"').replace("strength = 1.0", "strength = 3")
    ).steps
    points = [s for s in steps if isinstance(s, Measure) and s.series == "titration"]
    assert [thermo.ionic_strength(p.molality) for p in points] == pytest.approx([3] * 22)
    shares = [p.molality["NaCl"] / 3 for p in points]
    assert [shares[i] for i in (0, 10, 20, 21)] == pytest.approx([1, 0.45, 0.55, 1], abs=1e-4)


@given(st.lists(st.floats(0.001, 6.1), min_size=3, max_size=12))
def test_any_calibration_hits_its_molalities_and_fits_the_cell(molalities):
    steps = plan_of(DEMO.replace("[0.1, 0.2, 0.4, 0.7, 1.0]", str(molalities))).steps
    in_cell_mL, primed = 0, None
    for step in steps:
        primed = step.stock if isinstance(step, Prime) else primed
        if isinstance(step, Fill | Add):
            in_cell_mL = step.volume_mL + in_cell_mL * isinstance(step, Add)
            assert in_cell_mL <= 500 + 1e-9
            assert isinstance(step, Fill) or step.stock == primed
    reached = [s.molality["NaCl"] for s in steps if isinstance(s, Measure)][: len(molalities)]
    assert reached == pytest.approx(molalities, rel=1e-3, abs=3e-4)


def test_a_dilution_refills_where_the_cell_would_overflow():
    steps = plan_of(DEMO.replace("[0.1, 0.2, 0.4, 0.7, 1.0]", "[1.0, 0.5, 0.2, 0.1]")).steps
    poured = [(type(s), s.stock.name) for s in steps if isinstance(s, Fill | Add)][:4]
    assert poured == [
        (Fill, "1 mol/kg NaCl"),
        (Add, "water"),
        (Fill, "0.2 mol/kg NaCl"),
        (Add, "water"),
    ]


def test_a_measured_density_serves_where_none_is_tabulated():
    text = DEMO.replace('"NaNO3"', '"CsCl"')
    with pytest.raises(ValueError, match=r'\[\[stock\]\] with salt = "CsCl", molality = 1 '):
        plan_of(text)
    steps = plan_of(text + '[[stock]]\nsalt = "CsCl"\nmolality = 1\ndensity_g_per_mL = 1.12').steps
    assert Prime(Stock({"CsCl": 1}, 1.12)) in steps
