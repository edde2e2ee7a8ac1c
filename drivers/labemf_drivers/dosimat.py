"""The Metrohm 765 Dosimat. A stray G starts it, so nothing but its own commands may reach it."""

from labemf_drivers.doser import Doser
from labemf_drivers.errors import BadReply, ReportedError
from labemf_drivers.transports import PortSettings

_NO_UNIT, _READY, _REFUSED_OR_CLAMPED = 1 << 3, 1 << 5, 0b11


class Dosimat765(Doser):
    model, port = "Metrohm 765 Dosimat", PortSettings(data_bits=7, parity="even")

    def set_up(self) -> None:
        self.identity = self._identify("QPR", r"Prog.*")
        self._wait_until(self.finished)
        self._command("REM ON")

    def prepare(self, volume_mL: float) -> None:
        super().prepare(volume_mL)
        if self.ask("QMO").strip() != "DIS C":
            self._command("DIC")
        for command in ("AFI ON", f"VDS {volume_mL:.3f}", f"VUP {self.rate_mL_per_min:d}"):
            self._command(command)

    @property
    def counter_mL(self) -> float:
        return float(self._ask_for("QVO", r"\d+\.\d{3}", "a volume")[0])

    def start(self, volume_mL: float) -> None:
        self._ask_for("QMO", "DIS C", "the mode DIS C")  # in mode DOS, G doses without end
        self.write_bytes(b"G")

    def finished(self) -> bool:
        return bool(self._status()[0] & _READY)

    def stop(self) -> None:
        self.write_bytes(b"S")
        self._status()

    def _command(self, command: str) -> None:
        self.write(command)
        if self._status()[1] & _REFUSED_OR_CLAMPED:  # a refusal shows nowhere else
            raise ReportedError(
                f"it refuses or limits {command}", "Check the size of its cylinder."
            )

    def _status(self) -> bytes:
        self.write_bytes(b"I")
        if (reply := self.read_bytes(4))[2:] != b"\r\n":
            raise BadReply(reply, "two status bytes")
        if reply[0] & _NO_UNIT:
            raise ReportedError("it has no exchange unit", "Seat the unit.")
        return reply
