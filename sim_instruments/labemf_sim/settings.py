"""Everything about the simulated cell that can be set. The defaults are a good real cell."""

from dataclasses import dataclass, field

from labemf_sim.flaws import Flaws

Spread = float | tuple[float, float]
"""A fixed value, or two bounds between which the seed draws one."""


@dataclass(frozen=True)
class CellSettings(Flaws):
    """The electrodes, the dosing and the thermostat. The flaws are given by keyword only."""

    E0_mV: Spread = (250.0, 330.0)
    share_of_nernst: Spread = (0.98, 1.0)  # negative for a cell that is wired the other way
    slow_share: Spread = (0.02, 0.15)  # this and the two time constants are drawn for each step
    slow_tau_min: Spread = (1.5, 6.0)
    fast_tau_min: Spread = (0.1, 0.5)
    noise_mV: float = 0.01
    correlated_noise_mV: float = 0.004
    correlation_s: float = 30.0
    drift_mV_per_h: float = 0.01  # its sign is drawn
    memory: float = 0.0  # the share of each addition's step that is missed until the next refill
    E0_jump_mV: float = 0.0
    E0_jump_at_h: float = 1.0
    dosing_error: float = 0.0005  # relative standard deviation of each volume
    selectivity: dict[str, float] = field(default_factory=dict)  # K of each interfering ion
    detection_limit: float = 1e-6  # the activity at which an electrode's response levels off
    room_temperature_C: float = 22.0
    bath_tau_min: float = 5.0
    cell_tau_min: float = 1.5

    def __post_init__(self) -> None:
        super().__post_init__()
        times = ("slow_tau_min", "fast_tau_min", "correlation_s", "bath_tau_min", "cell_tau_min")
        for name in (*times, "detection_limit"):
            value = getattr(self, name)
            if not min(value if isinstance(value, tuple) else (value,)) > 0:
                raise ValueError(f"{name} must be above zero")
