"""Whatever is not a good reading is one of these, never a number."""


class InstrumentError(Exception):
    """The message says what happened, and `cure` what usually helps."""

    cure = "Check the instrument's display."

    def __init__(self, cause: str, cure: str | None = None) -> None:
        super().__init__(cause)
        self.cure = cure or self.cure


class LinkLost(InstrumentError):
    """The port cannot be opened, or has failed while in use."""

    cure = "Check the address and the cable, and that no other program has the port open."


class NoReply(InstrumentError):
    """No whole reply has come within the timeout."""

    cure = "Check that it is switched on, and its cable, address and baud rate."


class BadReply(InstrumentError):
    """A reply is not of the form that was expected."""

    cure = "Check the baud rate, the parity and the cable."

    def __init__(self, reply: str | bytes, expected: str) -> None:
        got = f"the reply {reply[:80]!r}" if reply.strip() else "an empty reply"
        super().__init__(f"expected {expected}, but got {got}")


class WrongInstrument(InstrumentError):
    """Another instrument answers than the one that was expected."""

    cure = "Check the driver and the address."


class ReportedError(InstrumentError):
    """The instrument itself reports an error."""


class Standby(ReportedError):
    """A bath is switched on, but does not control its temperature."""


class Overflow(InstrumentError):
    """The input is open or over range, or a balance is overloaded."""

    cure = "Check that both electrodes are plugged in and dip into the solution."


class ZeroCheckOn(InstrumentError):
    """An electrometer's zero check is on, so that it does not read the cell."""

    cure = "Switch zero check off."


class WrongFunction(InstrumentError):
    """The instrument measures something other than a plain potential, or than grams."""

    cure = "Set the meter to plain volts or mV."


class SourceOn(InstrumentError):
    """An electrometer's voltage source will not switch off. It would destroy the electrodes."""

    cure = "Disconnect the electrodes, and switch the voltage source off at the panel."


class BathAlarm(InstrumentError):
    """A bath reports an alarm, which needs a person."""

    cure = "Check the liquid level and the bath's display."
