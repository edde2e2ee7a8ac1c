"""A bench file, in the planner's terms."""

from labemf.bench import BenchFile
from labemf.bench.catalogue import usual_rate_mL_per_min
from labemf.bench.schema import Entry
from labemf.protocol import Dispenser, Equipment, Outlet


def equipment_of(file: BenchFile) -> Equipment:
    """A drain is of use only with a voltmeter that can watch over it."""
    dosers = tuple(
        Dispenser(one.stock, one.manual, one.reservoir_mL, one.smallest_mL, _rate_mL_per_min(one))
        for one in file.doser
    )
    outlet, drain = None, file.drain
    if drain and not drain.manual and not file.voltmeter.manual:
        outlet = Outlet(drain.residual_mL, drain.rinse_mL, drain.waste_mL, _rate_mL_per_min(drain))
    return Equipment(
        dosers,
        outlet,
        bath_by_hand=file.bath.manual,
        points_by_eye=file.voltmeter.manual or bool(file.monitor and file.monitor.manual),
        weights_by_eye=bool(file.balance and file.balance.manual),
    )


def _rate_mL_per_min(entry: Entry) -> float:
    given = (entry.model_extra or {}).get("rate_mL_per_min")
    usual = None if entry.manual else usual_rate_mL_per_min(entry.driver)
    return given or usual or Dispenser.rate_mL_per_min
