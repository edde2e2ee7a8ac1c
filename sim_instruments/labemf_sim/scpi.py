"""The SCPI grammar and error queue, as Keithley instruments have them."""

import re
from collections.abc import Callable
from functools import cache

from labemf_sim.instrument import Instrument

Handler = Callable[[str], str | None]
_LONGEST_ERROR_QUEUE, _CHANNELS_ON_A_CARD = 10, 10


class ScpiError(Exception):
    """A command is refused. The error's text is the entry for the error queue."""


class ScpiInstrument(Instrument):
    """The base of a simulated SCPI instrument.

    `defaults` has each setting's value after a reset, and `commands` the handler of each other
    header. Headers are written as in a manual: `[SENSe]:VOLTage:NPLCycles`.
    """

    command_ends = b"\n"
    reply_ends = "\n"
    no_error = '0,"No error"'

    def __init__(self, identity: str, defaults: dict[str, str]) -> None:
        super().__init__()
        self.defaults = self._defaults = defaults  # other packages may use the older name
        self.state = dict(defaults)
        self._spellings: dict[str, str] = {}  # the setting that each header has turned out to mean
        self.errors: list[str] = []
        self.commands: dict[str, Handler] = {
            "*IDN?": lambda _: identity,
            "*RST": lambda _: self.state.update(self.defaults),
            "*CLS": lambda _: self.errors.clear(),
            "*OPC?": lambda _: "1",
            "*WAI": lambda _: None,
            "ABORt": lambda _: None,
            "STATus:PRESet": lambda _: None,
            "STATus:QUEue:CLEar": lambda _: self.errors.clear(),
            "SYSTem:REMote": lambda _: None,
            "SYSTem:LOCal": lambda _: None,
            "SYSTem:ERRor?": lambda _: self.errors.pop(0) if self.errors else self.no_error,
        }

    def execute(self, command: str) -> str | None:
        """Carry out a line of commands. An error goes into the queue, and ends the line."""
        replies, path = [], ""
        try:
            for part in filter(None, map(str.strip, command.split(";"))):
                header, _, argument = part.partition(" ")
                if header[0] == ":":  # from the root
                    header = header[1:]
                elif "*" not in header:  # beside the command before it
                    header = path + header
                if "*" not in header:
                    path = header[: header.rfind(":") + 1]
                if (reply := self._run(header, argument.strip())) is not None:
                    replies.append(reply)
        except ScpiError as error:  # the rest of the line is dropped
            self.queue(str(error))
        return ";".join(replies) if replies else None

    def power_on(self) -> None:
        """Go back to the defaults, with an empty error queue."""
        self.state = dict(self.defaults)
        self.errors.clear()

    def queue(self, error: str) -> None:
        """Put an entry into the error queue, unless that holds ten already."""
        if len(self.errors) < _LONGEST_ERROR_QUEUE:
            self.errors.append(error)

    def __getitem__(self, header: str) -> str:
        """A setting, by any spelling of its header."""
        return self.state[self._setting(header)]

    def __setitem__(self, header: str, value: str) -> None:
        self.state[self._setting(header)] = value

    def _setting(self, header: str) -> str:
        if header not in self._spellings:
            self._spellings[header] = _lookup(header, tuple(self.state)) or header
        return self._spellings[header]

    def accept(self, setting: str, value: str) -> str:
        """The value to store for a setting. Subclasses refuse what is out of range."""
        if self.defaults[setting] in ("OFF", "ON"):
            if value not in ("0", "1", "OFF", "ON"):
                raise ScpiError('-224,"Illegal parameter value"')
            return "ON" if value in ("1", "ON") else "OFF"
        if self.defaults[setting][0].isdigit() and not re.fullmatch(
            r"[+-]?\d+\.?\d*(E[+-]?\d+)?", value
        ):
            raise ScpiError('-104,"Data type error"')
        return value

    def _run(self, header: str, argument: str) -> str | None:
        if name := _lookup(header, tuple(self.commands)):
            return self.commands[name](argument)
        setting = _lookup(header.removesuffix("?"), tuple(self.state))
        if setting is None:
            raise ScpiError('-113,"Undefined header"')
        if header.endswith("?"):
            return {"OFF": "0", "ON": "1"}.get(self.state[setting], self.state[setting])
        self.state[setting] = self.accept(setting, argument.upper())
        return None


class Scanner:
    """A scanner card of ten channels. With none closed, the meter reads the first pair."""

    def __init__(self, meter: ScpiInstrument, input_mV: Callable[[int], float], first: int) -> None:
        self._input_mV, self._first, self._closed = input_mV, first, 0
        meter.commands |= {"ROUTe:CLOSe": self._close, "ROUTe:SCAN:SMEThod": lambda _: None}

    def input_mV(self) -> float:
        """Return the potential on the channel that is closed, in mV."""
        return self._input_mV(self._closed)

    def _close(self, channels: str) -> None:
        one = re.fullmatch(r"\(@(\d+)\)", channels)
        if not one or not 0 <= int(one[1]) - self._first < _CHANNELS_ON_A_CARD:
            raise ScpiError('-222,"Parameter data out of range"')
        self._closed = int(one[1]) - self._first


@cache
def _lookup(typed: str, headers: tuple[str, ...]) -> str | None:
    def pattern(header: str) -> str:
        words = []
        for word in header.removesuffix("?").split(":"):
            name = re.escape(word.strip("[]"))
            either = f":(?:{name}|{re.sub('[a-z]', '', name)})"
            words.append(f"(?:{either})?" if word[0] == "[" else either)
        return "".join(words) + (r"\?" if header.endswith("?") else "")

    return next((h for h in headers if re.fullmatch(pattern(h), f":{typed}", re.I)), None)
