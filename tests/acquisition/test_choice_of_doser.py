"""`Bench.doser_for`, of release 0.1.0, chooses the doser that a run would."""

import pytest

from labemf.acquisition.bench_equipment import equipment_of
from labemf.bench import Bench, RealClock, parse_bench
from labemf.protocol import Add, Stock

BENCH = """
voltmeter = {driver = "manual"}
bath = {driver = "manual"}
doser = [{driver = "manual", stock = "water"}, {driver = "manual"},
         {driver = "manual", stock = "1 mol/kg NaCl"}]
"""


@pytest.mark.parametrize(("molality", "index"), [({}, 0), ({"KCl": 1.0}, 1), ({"NaCl": 1.0}, 2)])
def test_the_bench_and_the_planner_agree(molality, index):
    file, stock = parse_bench(BENCH), Stock(molality, 1.0)
    assert Bench(file, RealClock(), None, lambda: None).doser_for(stock.name) == index
    assert equipment_of(file).doser_of(Add(stock, 1.0)) == index
