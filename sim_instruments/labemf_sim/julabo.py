"""A Julabo circulator."""

from labemf_sim.baths import Bath
from labemf_sim.thermostat import Thermostat


class Julabo(Bath):
    def __init__(self, thermostat: Thermostat) -> None:
        super().__init__(thermostat)
        self.remote = True
        self._refusal: str | None = None

    def execute(self, command: str) -> str | None:
        match command.lower().split():
            case ["version"]:
                return "JULABO HIGHTECH FL HL/SL VERSION 4.0"
            case ["status"]:
                refusal, self._refusal = self._refusal, None
                mode = "REMOTE" if self.remote else "MANUAL"
                state = (
                    f"0{2 * self.remote + self.running} {mode} {('STOP', 'START')[self.running]}"
                )
                return "-01 LOW LEVEL ALARM" if self.alarm else refusal or state
            case ["in_pv_00"]:
                return f"\x11{self.thermostat.bath_C:.2f}"  # an XON strays into some replies
            case ["in_pv_02"]:
                return f"{self.thermostat.cell_C:.2f}"
            case ["in_sp_00"]:
                return f"{self.setpoint_C:.2f}"
            case ["in_mode_05"]:
                return f"{self.running:d}"
            case ["out_sp_00" | "out_mode_05", _] if not self.remote:
                self._refusal = "-09 COMMAND NOT ALLOWED IN CURRENT OPERATING MODE"
            case ["out_sp_00", value] if value.removeprefix("-").replace(".", "", 1).isdecimal():
                if float(value) < -20:
                    self._refusal = "-10 VALUE TOO SMALL"
                elif float(value) > 100:
                    self._refusal = "-11 VALUE TOO LARGE"
                else:
                    self.setpoint_C = float(value)
            case ["out_mode_05", "0" | "1" as value]:
                self.running = value == "1"
            case _:
                self._refusal = "-08 INVALID COMMAND"
        self.change(self.running, self.setpoint_C)
        return None
