"""Finding out what is connected, and whether it works."""

import statistics
import warnings
from contextlib import suppress
from itertools import pairwise
from typing import Any

import pyvisa
from pyvisa.constants import InterfaceType
from serial.tools.list_ports import comports

from labemf.bench.bench import Bench
from labemf.bench.roles import role_name
from labemf.bench.station import BenchFault, Station
from labemf_drivers import Standby

_READINGS, _BETWEEN_READINGS_S = 10, 0.3  # enough to tell noise, and done in a few seconds
_NOISY_MV = 0.1  # ten times the noise of a good cell


def ports() -> list[str]:
    """Serial ports and VISA resources. Nothing is sent to them: a stray G starts a Dosimat."""
    found = [f"{port.device} ({port.description})" for port in comports()]
    with warnings.catch_warnings(action="ignore"):
        visa = pyvisa.ResourceManager()
        if "pyvisa_py" not in type(visa.visalib).__module__:
            return found + list(visa.list_resources("(GPIB|USB|ASRL)?*INSTR"))
        from pyvisa_py.sessions import Session

        # Asked as a whole, this back end would also call out over the network.
        local = (InterfaceType.gpib, InterfaceType.usb, InterfaceType.asrl)
        for (interface, _), kind in Session.iter_valid_session_classes():
            found += kind.list_resources() if interface in local else []
    return found


def examine(bench: Bench) -> list[dict[str, Any]]:
    """Set up each instrument and read it. Nothing is added, and no temperature is changed."""
    reports = []
    for station in bench.stations:
        report: dict[str, Any] = {"role": station.role, "driver": station.entry.driver}
        try:
            report |= station.snapshot()
            is_meter = station.entry.kind == "meter"
            report |= {"ok": True} | (_noise(station) if is_meter else live_value(station))
        except BenchFault as fault:
            report |= {"ok": False, "problem": str(fault)}
        reports.append(report)
    file = bench.file
    entries = [
        (role, getattr(file, role)) for role in ("voltmeter", "monitor", "bath", "balance", "drain")
    ]
    entries += [(role_name("doser", n), entry) for n, entry in enumerate(file.doser)]
    for role, entry in entries:
        if entry and entry.manual:
            reports.append({"role": role, "driver": "manual", "ok": True})
    return reports


def live_value(station: Station[Any]) -> dict[str, Any]:
    """What the instrument shows now. A meter's `raw` is the line that its number came from."""
    with station.in_use() as device:
        match station.entry.kind:
            case "meter":
                reading = device.measure()
                return {"E_mV": reading.E_mV, "raw": _printable(reading.raw) or None}
            case "bath":
                with suppress(Standby):
                    return {"temperature_C": device.temperature} | _warning_of(device)
                return {"temperature_C": None}
            case "doser":
                return {"counter_mL": device.counter_mL}
        return {"weight_g": device.weight_g}


def _printable(line: str) -> str:
    """With escapes for control characters, on which a terminal would act."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)


def _warning_of(bath: object) -> dict[str, str]:
    warning = getattr(bath, "warning", "")  # another package's driver need not have one
    return {"problem": f"The bath works, but warns: {warning}."} if warning else {}


def _noise(meter: Station[Any]) -> dict[str, Any]:
    values = []
    for _ in range(_READINGS):
        last = live_value(meter)
        values.append(last["E_mV"])
        meter.sleep(_BETWEEN_READINGS_S)
    noise_mV = statistics.stdev(b - a for a, b in pairwise(values)) / 2**0.5
    report = last | {"noise_mV": noise_mV}
    if noise_mV > _NOISY_MV:
        report["problem"] = "It is noisy. Check the shielding, the earthing and the stirrer."
    return report
