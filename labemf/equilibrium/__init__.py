"""Decide from timed readings alone whether a potential has settled. No I/O, no clock."""

from labemf.equilibrium.watch import DriftWatch, Verdict

__all__ = ["DriftWatch", "Verdict"]
