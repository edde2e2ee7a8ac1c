"""Decide from timed readings alone whether a potential has settled. No I/O, no clock.

>>> watch = DriftWatch(Criterion(drift_mV_per_min=0.01))
>>> watch.add(time_s=0.0, E_mV=271.3).settled
False
"""

from labemf.equilibrium.criterion import Criterion
from labemf.equilibrium.experience import Experience
from labemf.equilibrium.heading import Expected
from labemf.equilibrium.hindsight import Step, judge_steps
from labemf.equilibrium.verdict import State, Verdict
from labemf.equilibrium.watch import DriftWatch, replay

__all__ = [
    "Criterion",
    "DriftWatch",
    "Expected",
    "Experience",
    "State",
    "Step",
    "Verdict",
    "judge_steps",
    "replay",
]
