"""A bench file, in the planner's terms."""

from labemf.bench import BenchFile
from labemf.bench.catalogue import usual_rate_mL_per_min
from labemf.bench.schema import Entry
from labemf.files.hours import Hours, moment_s
from labemf.protocol import Dispenser, Equipment, Outlet
from labemf.protocol.equipment import Electrodes


def equipment_of(file: BenchFile) -> Equipment:
    """Describe a bench to the planner. A drain counts only if a voltmeter can watch over it."""
    dosers = tuple(
        Dispenser(one.stock, one.manual, one.reservoir_mL, one.smallest_mL, _rate_mL_per_min(one))
        for one in file.doser
    )
    outlet, drain = None, file.drain
    if drain and not drain.manual and not file.voltmeter.manual:
        outlet = Outlet(drain.residual_mL, drain.rinse_mL, drain.waste_mL, _rate_mL_per_min(drain))
    operator, electrodes = file.operator, file.electrodes
    return Equipment(
        dosers,
        outlet,
        bath_by_hand=file.bath.manual,
        points_by_eye=file.voltmeter.manual or bool(file.monitor and file.monitor.manual),
        weights_by_eye=bool(file.balance and file.balance.manual),
        electrodes=Electrodes(**electrodes.model_dump(exclude_none=True) if electrodes else {}),
        hours=Hours.typed(operator.hours) if operator else None,
        clock_zero_s=moment_s(operator.start) if operator and operator.start else None,
    )


def _rate_mL_per_min(entry: Entry) -> float:
    given = (entry.model_extra or {}).get("rate_mL_per_min")
    usual = None if entry.manual else usual_rate_mL_per_min(entry.driver)
    return given or usual or Dispenser.rate_mL_per_min
