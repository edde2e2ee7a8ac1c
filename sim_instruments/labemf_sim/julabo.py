"""A Julabo circulator."""

from labemf_sim.baths import Bath
from labemf_sim.thermostat import Thermostat

_STATE_CODES = {  # by mode, and by whether it runs
    ("MANUAL", False): "00",
    ("MANUAL", True): "01",
    ("REMOTE", False): "02",
    ("REMOTE", True): "03",
}
_LOWEST_C, _HIGHEST_C = -20, 100


class Julabo(Bath):
    """An HL model. Its panel may be in °F, follow another set point, or show a warning."""

    def __init__(self, thermostat: Thermostat) -> None:
        super().__init__(thermostat)
        self.remote, self.fahrenheit = True, False
        self.version = "JULABO HIGHTECH FL HL/SL VERSION 4.0"
        self.active_setpoint, self.other_setpoint_C = 0, 37.0
        self.warning: str | None = None
        self.lacks: set[str] = set()
        """Commands that this model does not know."""
        self._refusal: str | None = None

    def change(self, running: bool, setpoint_C: float) -> None:
        """Start or stop. The bath follows its other set point if that is the active one."""
        super().change(running, setpoint_C)
        if running and self.active_setpoint:
            self.thermostat.aim_at(self.other_setpoint_C)

    def execute(self, command: str) -> str | None:
        """Carry out one line. Only a query gets a reply, and a refusal shows in the next status."""
        match command.lower().split():
            case [name, *_] if name in self.lacks:
                self._refusal = "-08 INVALID COMMAND"
            case [query] if (answer := self._answer(query)) is not None:
                return answer
            case ["out_sp_00" | "out_mode_01" | "out_mode_05", _] if not self.remote:
                self._refusal = "-09 COMMAND NOT ALLOWED IN CURRENT OPERATING MODE"
            case ["out_sp_00", value] if value.removeprefix("-").replace(".", "", 1).isdecimal():
                value_C = (float(value) - 32) / 1.8 if self.fahrenheit else float(value)
                if value_C < _LOWEST_C:
                    self._refusal = "-10 VALUE TOO SMALL"
                elif value_C > _HIGHEST_C:
                    self._refusal = "-11 VALUE TOO LARGE"
                else:
                    self.setpoint_C = value_C
            case ["out_mode_01", "0" | "1" | "2" as value]:
                self.active_setpoint = int(value)
            case ["out_mode_05", "0" | "1" as value]:
                self.running = value == "1"
            case _:
                self._refusal = "-08 INVALID COMMAND"
        self.change(self.running, self.setpoint_C)
        return None

    def _answer(self, query: str) -> str | None:
        match query:
            case "status":
                return self._status()
            case "in_pv_00":
                return f"\x11{self._shown(self.thermostat.bath_C)}"  # an XON strays into some
            case "in_pv_02":
                return self._shown(self.thermostat.cell_C)
        return {
            "version": self.version,
            "in_sp_00": self._shown(self.setpoint_C),
            "in_sp_06": f"{self.fahrenheit:d}",
            "in_mode_01": f"{self.active_setpoint}",
            "in_mode_05": f"{self.running:d}",
        }.get(query)

    def _status(self) -> str:
        refusal, self._refusal = self._refusal, None
        mode = "REMOTE" if self.remote else "MANUAL"
        code = _STATE_CODES[mode, self.running]
        state = f"{code} {mode} {'START' if self.running else 'STOP'}"
        return "-01 LOW LEVEL ALARM" if self.alarm else refusal or self.warning or state

    def _shown(self, temperature_C: float) -> str:
        return f"{1.8 * temperature_C + 32 if self.fahrenheit else temperature_C:.2f}"
