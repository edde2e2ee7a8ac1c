"""The Metrohm 765 Dosimat. A stray G starts it, so nothing but its own commands may reach it."""

from contextlib import suppress

from labemf_drivers.doser import Doser
from labemf_drivers.errors import BadReply, InstrumentError, ReportedError
from labemf_drivers.transports import PortSettings

_NO_UNIT, _READY, _REFUSED_OR_CLAMPED = 1 << 3, 1 << 5, 0b11


class Dosimat765(Doser):
    """A Metrohm 765 Dosimat, in its mode of cumulative dispensing."""

    model, port = "Metrohm 765 Dosimat", PortSettings(data_bits=7, parity="even")
    _locks_keys = False
    _dosing = False

    def set_up(self) -> None:
        """Wait until it is ready, take remote control, and learn its identity.

        Only I is sure to be answered before REM ON, and REM ON to be taken when it is ready.
        """
        self.adapter.flush_read_buffer()
        self.wait_until_idle(self.finished)
        self.write("REM ON")
        self.identity = self.ask_identity("QPR", r"Prog.*")
        self._locks_keys = True
        # Once more, now that the replies are known to be in step.
        self.wait_until_idle(self.finished)

    def prepare(self, volume_mL: float) -> None:
        """Choose the mode, automatic refilling, the volume and the rate."""
        super().prepare(volume_mL)
        if self.ask("QMO").strip() != "DIS C":
            self._command("DIC")
        for command in (
            "AFI ON",
            f"VDS {volume_mL:.3f}",
            f"VUP {round(self.rate_mL_per_min, 3):g}",
        ):
            self._command(command)

    @property
    def counter_mL(self) -> float:
        """The sum of its additions, in mL."""
        return float(self.ask_matching("QVO", r"\d+\.\d{3}", "a volume")[0])

    def start(self, volume_mL: float) -> None:
        """Check the mode, and start the addition that was prepared."""
        self.ask_matching("QMO", "DIS C", "the mode DIS C")  # in mode DOS, G doses without end
        self._dosing = True
        self.write_bytes(b"G")

    def finished(self) -> bool:
        """Return whether it is ready again."""
        self._dosing = not self._status()[0] & _READY
        return not self._dosing

    def stop(self) -> None:
        """Stop it, taking remote control first if it does not listen."""
        self.write_bytes(b"S")
        if not self.finished():  # under REM OFF it may not have listened
            self.write("REM ON")
            self.write_bytes(b"S")
            self.finished()

    def shutdown(self) -> None:
        """Stop, and give the keys back."""
        super().shutdown()
        self._unlock_keys()

    def close(self) -> None:
        """Let go of the port.

        While it doses it stays remote, so that a new connection can stop it.
        """
        try:
            if self._locks_keys and not self._dosing:
                with suppress(InstrumentError):
                    self._unlock_keys()
        finally:
            super().close()

    def _unlock_keys(self) -> None:
        self._locks_keys = False
        self.write("REM OFF")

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
