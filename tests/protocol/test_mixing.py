"""What the planner makes of a bench with more than one doser."""

from dataclasses import replace

import pytest

from labemf import thermo
from labemf.errors import InputError
from labemf.protocol import (
    Add,
    Contents,
    Dispenser,
    Drain,
    Equipment,
    Fill,
    Measure,
    Outlet,
    Prime,
    Restock,
    Stock,
    exchanges,
)
from labemf.protocol.outlook import recipes
from labemf.runs.starting import load_protocol, plan_text
from rehearsing import CALIBRATION, DEMO

FREE, DRAIN = Dispenser(smallest_mL=0.25), Outlet(residual_mL=1.0)
AUTOMATIC = Equipment((FREE,) * 3, DRAIN)


def labelled(*labels, drain=DRAIN):
    return Equipment(tuple(replace(FREE, label=label) for label in labels), drain)


def visits(planned):
    return planned.equipment.visits(planned.plan.steps)


def stocks(planned):
    return sorted(recipe.name for recipe in recipes(planned.protocol, planned.plan))


@pytest.mark.parametrize(
    ("equipment", "expected"),
    [
        (Equipment(), (26, 18)),
        (Equipment((FREE,), DRAIN), (18, 18)),
        (Equipment((FREE,) * 2, DRAIN), (9, 18)),
        (Equipment((FREE,) * 3), (26, 3)),
        (AUTOMATIC, (1, 3)),
        (labelled("NaNO3", "solvent", "NaBr"), (1, 3)),
        (labelled("6.5 mol/kg NaBr", "6.2 mol/kg NaNO3", "water"), (1, 3)),
    ],
)
def test_each_part_of_the_bench_saves_visits_or_stocks(equipment, expected):
    planned = load_protocol("whole-system", equipment=equipment)
    assert (visits(planned), len(stocks(planned)), planned.plan.points) == (*expected, 182)


@pytest.mark.parametrize("equipment", [AUTOMATIC, labelled("6.05 mol/kg NaBr", "NaNO3", "water")])
def test_the_doses_add_up_to_each_ionic_strength(equipment):
    """By a mass balance of its own, in moles and kilograms."""
    wanted, moles, kg, mL, seen = [0.3, 0.5, 1, 2, 3, 4, 5, 6], {}, 0.0, 0.0, set()
    for step in load_protocol("whole-system", equipment=equipment).plan.steps:
        if isinstance(step, Drain) and mL:
            moles, kg, mL = {salt: n / mL for salt, n in moles.items()}, kg / mL, 1.0
        elif isinstance(step, Add):
            assert step.volume_mL >= 0.25
            grams = {"NaBr": 102.894, "NaNO3": 84.995}
            salt_g = sum(m * grams[salt] for salt, m in step.stock.molality.items())
            added_kg = step.volume_mL * step.stock.density_g_per_mL / (1000 + salt_g)
            kg, mL = kg + added_kg, mL + step.volume_mL
            for salt, m in step.stock.molality.items():
                moles[salt] = moles.get(salt, 0) + m * added_kg
            assert mL <= 500
        elif isinstance(step, Measure) and step.series == "titration":
            strength = sum(moles.values()) / kg
            seen.add(nearest := min(wanted, key=lambda one: abs(one - strength)))
            assert strength == pytest.approx(nearest, rel=0.001)
            assert step.molality["NaBr"] == pytest.approx(moles["NaBr"] / kg, rel=1e-4)
    assert seen == set(wanted)


def test_a_salt_of_other_charges_is_mixed_to_its_ionic_strength():
    planned = load_protocol("haghtalab", equipment=Equipment((FREE,) * 4, DRAIN))
    points = [s for s in planned.plan.steps if isinstance(s, Measure) and "Ca(NO3)2" in s.molality]
    assert visits(planned) == 1
    for group in {point.group for point in points}:
        strengths = [thermo.ionic_strength(p.molality) for p in points if p.group == group]
        assert max(strengths) == pytest.approx(min(strengths), rel=0.001)


def test_what_stays_behind_is_in_the_composition_unless_it_is_a_trace():
    nitrate, chloride = Stock({"NaNO3": 1.0}, 1.05), Stock({"NaCl": 1.0}, 1.036)
    unrinsed = Contents().plus(nitrate, 400).drained_to(2).plus(chloride, 198)
    assert unrinsed.molality["NaNO3"] == pytest.approx(0.01, rel=0.02)
    rinsed = unrinsed.drained_to(2).plus(chloride, 198)
    assert list(rinsed.molality) == ["NaCl"]
    assert rinsed.molality["NaCl"] == pytest.approx(0.9999, abs=1e-5)


@pytest.mark.parametrize(("old", "rinses"), [(0.35, 1), (6.0, 2), (None, 2)])
def test_a_greater_change_gets_more_rinses(old, rinses):
    new = Contents().plus(Stock({"NaCl": 0.3}, 1.01), 200)
    assert exchanges.rinses_needed(old and {"NaCl": old}, new, 1.0, 40.0) == rinses


def test_a_dilute_calibration_gets_a_weaker_stock_rather_than_tiny_doses():
    text = CALIBRATION.replace("[0.1, 0.4, 1.0]", "[0.001, 0.002, 0.01, 0.1, 1.0]")
    planned = plan_text(text, "p", equipment=AUTOMATIC)
    assert (visits(planned), stocks(planned)) == (1, ["0.4 mol/kg NaCl", "2 mol/kg NaCl", "water"])
    assert min(step.volume_mL for step in planned.plan.steps if isinstance(step, Add)) >= 0.25
    with_two = plan_text(text, "p", equipment=Equipment((FREE,) * 2, DRAIN))
    assert any(isinstance(step, Fill) for step in with_two.plan.steps)
    assert "0.001 mol/kg NaCl by hand" in with_two.plan.warnings[0]


@pytest.mark.parametrize("strengths", ["[0.02, 5]", "[0.02, 0.1, 5]"])
def test_a_rinse_with_solvent_alone_does_not_dilute_the_filling(strengths):
    text = DEMO.replace("ionic_strength = 1.0", f"ionic_strength = {strengths}")
    steps = plan_text(text, "p", equipment=Equipment((FREE,) * 6, DRAIN)).plan.steps
    for point in (s for s in steps if isinstance(s, Measure) and s.group == 2):
        assert thermo.ionic_strength(point.molality) == pytest.approx(0.02, rel=0.002)


def test_a_falling_calibration_gets_a_weaker_stock_too():
    text = CALIBRATION.replace("[0.1, 0.4, 1.0]", "[1, 0.1, 0.01, 0.001]")
    assert visits(plan_text(text, "p", equipment=AUTOMATIC)) == 1


def test_a_stock_that_is_slightly_too_weak_is_said_to_be():
    planned = plan_text(DEMO, "p", equipment=labelled("NaCl", "0.99 mol/kg NaNO3", "water"))
    assert "0.99 mol/kg NaNO3 stands for 1 mol/kg" in planned.plan.warnings[0]


def test_a_waste_bottle_that_cannot_take_one_change_is_refused():
    with pytest.raises(InputError, match="waste_mL is 250"):
        plan_text(DEMO, "p", equipment=Equipment((FREE,) * 3, replace(DRAIN, waste_mL=250)))


def test_a_cell_too_small_to_show_a_blocked_drain_in_time_is_emptied_by_hand():
    planned = plan_text(CALIBRATION.replace("= 500", "= 390"), "p", equipment=AUTOMATIC)
    assert all(step.by_hand for step in planned.plan.steps if isinstance(step, Drain))
    assert "could overflow" in planned.plan.warnings[0]


@pytest.mark.parametrize(
    "small",
    [
        Equipment((replace(FREE, reservoir_mL=2500),) * 3, DRAIN),
        Equipment((FREE,) * 3, replace(DRAIN, waste_mL=4000)),
    ],
)
def test_small_bottles_are_seen_to_before_they_run_out(small):
    planned, drawn, wasted = load_protocol("whole-system", equipment=small), {}, 0.0
    for step in planned.plan.steps:
        if isinstance(step, Restock):
            drawn, wasted = {}, 0.0
        elif isinstance(step, Add):
            drawn[step.doser] = drawn.get(step.doser, 0) + step.volume_mL
            assert drawn[step.doser] <= (small.dosers[0].reservoir_mL or 1e9)
        elif isinstance(step, Drain):
            wasted += step.volume_mL
            assert wasted <= (small.drain.waste_mL or 1e9)
    assert 3 <= visits(planned) <= 4


def test_dosers_that_hold_the_titrants_are_used_as_before():
    old = labelled("2 mol/kg NaCl", "1 mol/kg NaCl", "1 mol/kg NaNO3", drain=None)
    assert plan_text(DEMO, "p", equipment=old).plan == plan_text(DEMO, "p").plan


def test_a_stock_that_is_too_weak_is_refused_by_its_series():
    with pytest.raises(InputError, match=r"series 2: no doser holds 5 mol/kg NaNO3"):
        load_protocol("whole-system", equipment=labelled("NaBr", "4 mol/kg NaNO3", "water"))


@pytest.mark.parametrize("equipment", [None, AUTOMATIC])
def test_measured_stocks_for_either_bench_may_stand_in_one_protocol(equipment):
    text = DEMO.replace("ionic_strength = 1.0", "ionic_strength = [1.0, 3.0]")
    for salt, molality, real in (("NaCl", 1.0, 1.01), ("NaCl", 2.0, 2.02), ("NaCl", 3.0, 3.03)):
        text += f'[[stock]]\nsalt = "{salt}"\nmolality = {molality}\nreal_molality = {real}\n'
    planned = plan_text(text, "p", equipment=equipment)
    assert "3.03 mol/kg NaCl" in stocks(planned)
    pure = next(s for s in planned.plan.steps if isinstance(s, Measure) and s.series == "titration")
    assert pure.molality["NaCl"] == pytest.approx(1.0 if equipment else 1.01, rel=2e-4)


def test_no_doser_is_primed_while_the_electrodes_are_bare():
    for count in (1, 2, 3):
        steps = load_protocol("kumar-rani", equipment=Equipment((FREE,) * count, DRAIN)).plan.steps
        for before, step, after in zip(steps, steps[1:], steps[2:], strict=False):
            assert not (
                isinstance(step, Prime) and exchanges.in_exchange(before) and after.do == "add"
                and after.purpose != "add"
            )  # fmt: skip
