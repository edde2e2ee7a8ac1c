"""Everything about the simulated cell that can be set. The defaults are a good real cell."""

from dataclasses import KW_ONLY, dataclass, field

from labemf_sim.flaws import PRESETS, Flaws

Spread = float | tuple[float, float]
"""A fixed value, or two bounds between which the seed draws one."""


class _LeftToPreset(tuple[float, float]):
    """Bounds that nobody gave. The same bounds in a plain tuple override a preset."""


_USUAL_RELAXATION = {
    "slow_share": _LeftToPreset((0.02, 0.15)),
    "slow_tau_min": _LeftToPreset((1.5, 6.0)),
}


@dataclass(frozen=True)
class CellSettings(Flaws):
    """The electrodes, the dosing and the thermostat. The flaws are given by keyword only."""

    E0_mV: Spread = (250.0, 330.0)
    """The cell's standard potential, in mV."""
    share_of_nernst: Spread = (0.98, 1.0)
    """The slope over Nernst's. It is negative for a cell that is wired the other way."""
    # The slow share and the two time constants are drawn for each step.
    slow_share: Spread = _USUAL_RELAXATION["slow_share"]
    """The share of each step in potential that the electrodes are slow to follow."""
    slow_tau_min: Spread = _USUAL_RELAXATION["slow_tau_min"]
    """The time constant of that share, in minutes."""
    fast_tau_min: Spread = (0.1, 0.5)
    """The time constant of the rest of the step, in minutes."""
    noise_mV: float = 0.01
    """The standard deviation of the white noise, in mV."""
    correlated_noise_mV: float = 0.004
    """The standard deviation of the noise that wanders, in mV."""
    correlation_s: float = 30.0
    """The time constant of that wander, in seconds."""
    drift_mV_per_h: float = 0.01
    """The steady drift of E0, in mV/h. Its sign is drawn."""
    memory: float = 0.0
    """The share of each addition's step that is missed until the next refill."""
    E0_jump_mV: float = 0.0
    """The size of a single jump of E0, in mV."""
    E0_jump_at_h: float = 1.0
    """When that jump comes, in hours from the start."""
    dosing_error: float = 0.0005
    """The relative standard deviation of each volume."""
    selectivity: dict[str, float] = field(default_factory=dict)
    """The selectivity coefficient K of each interfering ion."""
    detection_limit: float = 1e-6
    """The activity at which an electrode's response levels off."""
    room_temperature_C: float = 22.0
    """The temperature of the room and of the stocks, in °C."""
    bath_tau_min: float = 5.0
    """The time constant with which the bath follows its set point, in minutes."""
    cell_tau_min: float = 1.5
    """The time constant with which the cell follows the bath, in minutes."""
    _: KW_ONLY
    change_at_h: float = 2.0
    """The hour at which the electrodes begin to turn into what the `later_` fields describe."""
    change_over_h: float = 0.0
    """How many hours that change takes."""
    later_slow_share: Spread | None = None
    """The slow share after the change, or None to keep it."""
    later_slow_tau_min: Spread | None = None
    """Its time constant after the change in minutes, or None to keep it."""
    later_tail_share: float = 0.0
    """The share of each step that goes into a third and slowest term after the change."""
    later_tail_tau_min: float = 12.0
    """The time constant of that term, in minutes."""
    later_noise_factor: float = 1.0
    """How many times as large the noise is after the change."""
    later_drift_mV_per_h: float = 0.0
    """The drift after the change in mV/h, with its sign, on top of `drift_mV_per_h`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, usual in _USUAL_RELAXATION.items():
            if isinstance(getattr(self, name), _LeftToPreset):
                bounds = PRESETS[self.preset].get(name, usual)
                object.__setattr__(self, name, _LeftToPreset(bounds))
        times = ("slow_tau_min", "fast_tau_min", "correlation_s", "bath_tau_min", "cell_tau_min")
        for name in (*times, "later_slow_tau_min", "later_tail_tau_min", "detection_limit"):
            if not all(bound > 0 for bound in _bounds(getattr(self, name))):
                raise ValueError(f"{name} must be above zero")
        for name in ("change_at_h", "change_over_h", "later_noise_factor"):
            if not getattr(self, name) >= 0:
                raise ValueError(f"{name} must be zero or more")
        for name in ("later_slow_share", "later_tail_share"):
            if not all(-1 <= bound <= 1 for bound in _bounds(getattr(self, name))):
                raise ValueError(f"{name} must be between -1 and 1")


def _bounds(spread: Spread | None) -> tuple[float, ...]:
    if spread is None:
        return ()
    return spread if isinstance(spread, tuple) else (spread,)
