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
    share_of_nernst: Spread = (0.98, 1.0)  # negative for a cell that is wired the other way
    # The slow share and the two time constants are drawn for each step.
    slow_share: Spread = _USUAL_RELAXATION["slow_share"]
    slow_tau_min: Spread = _USUAL_RELAXATION["slow_tau_min"]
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
    _: KW_ONLY
    change_at_h: float = 2.0  # when the electrodes begin to turn into what `later_` describes
    change_over_h: float = 0.0
    later_slow_share: Spread | None = None
    later_slow_tau_min: Spread | None = None
    later_tail_share: float = 0.0  # of each step, in a third and slowest term
    later_tail_tau_min: float = 12.0
    later_noise_factor: float = 1.0
    later_drift_mV_per_h: float = 0.0  # with its sign, on top of `drift_mV_per_h`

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
