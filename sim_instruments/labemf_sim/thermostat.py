"""The temperatures of a bath and of the cell in it: two lags in a row."""

import math

from labemf_sim.clock import Clock
from labemf_sim.settings import CellSettings


class Thermostat:
    """A bath that lags behind its set point, and a cell that lags behind the bath."""

    def __init__(self, clock: Clock, settings: CellSettings) -> None:
        self._clock, self._settings = clock, settings
        self._aim_C = self._bath_C = self._cell_C = settings.room_temperature_C
        self._updated_s = clock.now_s

    def aim_at(self, temperature_C: float | None) -> None:
        """Set the bath to that temperature in °C. None switches it off."""
        self._update()
        self._aim_C = self._settings.room_temperature_C if temperature_C is None else temperature_C

    def pour_in(self, share: float) -> None:
        """Mix in a liquid at room temperature, which makes up that share of the contents."""
        self._update()
        self._cell_C += share * (self._settings.room_temperature_C - self._cell_C)

    @property
    def bath_C(self) -> float:
        """The bath's temperature now, in °C."""
        self._update()
        return self._bath_C

    @property
    def cell_C(self) -> float:
        """The cell's temperature now, in °C."""
        self._update()
        return self._cell_C

    def _update(self) -> None:
        minutes, self._updated_s = (self._clock.now_s - self._updated_s) / 60, self._clock.now_s
        tau_bath, tau_cell = self._settings.bath_tau_min, self._settings.cell_tau_min
        bath_left, cell_left = math.exp(-minutes / tau_bath), math.exp(-minutes / tau_cell)
        if math.isclose(tau_bath, tau_cell):
            passed_on = minutes / tau_cell * cell_left
        else:
            passed_on = (bath_left - cell_left) * tau_bath / (tau_bath - tau_cell)
        bath_off, cell_off = self._bath_C - self._aim_C, self._cell_C - self._aim_C
        self._bath_C = self._aim_C + bath_off * bath_left
        self._cell_C = self._aim_C + cell_off * cell_left + bath_off * passed_on
