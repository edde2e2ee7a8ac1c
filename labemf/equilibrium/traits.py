"""The lasting traits of a pair of electrodes, and how the belief in each moves from wait to wait.

Each trait is a hidden Markov chain. It is of one of a few kinds, and before any wait it may be
drawn afresh. So no candidate curve is ever ruled out, and a belief fades unless waits renew it.
It does not fade over a wait that could not have renewed it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from labemf.equilibrium import candidates
from labemf.equilibrium.blocks import Array

Beliefs = dict[str, dict[str, float]]


@dataclass(frozen=True, eq=False)
class Trait:
    """One axis of `candidates.PRIOR`."""

    kinds: Mapping[str, float]
    """The probability of each, for electrodes that are new to us."""
    spread: Array
    """A row for each kind: its probability of each place on the axis."""
    change: float
    """The chance that it is drawn afresh before a wait."""
    may_hide: bool = False
    """Whether a wait may show nothing of it, as one after a small step shows no time constant."""

    def mixed(self, belief: Mapping[str, float], afresh: float) -> Array:
        """The probability of each kind, if with that chance the belief no longer holds."""
        kept = np.array([belief.get(kind, 0.0) for kind in self.kinds])
        kept *= 1 - afresh
        mixed: Array = kept + (1 - kept.sum()) * np.array(list(self.kinds.values()))
        return mixed


def _around(tau_min: float, log_width: float) -> Array:
    bell: Array = np.exp(-0.5 * (np.log(candidates.TAUS / tau_min) / log_width) ** 2)
    return bell / float(bell.sum())


_TIME_CONSTANTS = {  # the probability of the kind, and of each τ within it
    "any": (0.3, candidates.TAU_PRIOR),
    "a few minutes": (0.2, _around(3.2, 0.5)),
    "under 1 min": (0.15, _around(0.8, 0.3)),
    **{f"about {tau:g} min": (0.07, _around(tau, 0.3)) for tau in (1.4, 2.2, 3.3, 5)},
    "about 10 min": (0.07, _around(10, 0.4)),
}
_BASELINES = dict(zip(candidates.BASELINES, (0.69, 0.125, 0.125, 0.03, 0.03), strict=True))
_SLOWER_TERMS = dict(zip(candidates.SLOWER_TERMS, candidates.SLOWER_PRIOR.tolist(), strict=True))

# The chances of change are far above a real electrode's, since one wait must be able to show it.
# They were tuned with benchmarks/learning.py.
TRAITS = {
    "time constant": Trait(
        {kind: chance for kind, (chance, _) in _TIME_CONSTANTS.items()},
        np.array([spread for _, spread in _TIME_CONSTANTS.values()]),
        change=0.08,
        may_hide=True,
    ),
    "slower term": Trait(_SLOWER_TERMS, np.eye(len(_SLOWER_TERMS)), change=0.3),
    "baseline": Trait(_BASELINES, np.eye(len(_BASELINES)), change=0.12),
}
_TELLING = 10.0  # a wait shows a trait if it favours one place on its axis so much over another
_UNKNOWN = [trait.mixed({}, 1) @ trait.spread for trait in TRAITS.values()]


class TraitPrior:
    """What one wait is likely to show, by the beliefs that the waits before it have left."""

    def __init__(self, beliefs: Beliefs, doubt: float) -> None:
        self._beliefs, self._doubt = beliefs, doubt
        self._kinds, self._axes, self._believed = [], [], []
        for name, trait in TRAITS.items():
            belief = beliefs.get(name, {})
            self._kinds.append(trait.mixed(belief, 1 - (1 - trait.change) * (1 - doubt)))
            self._axes.append(self._kinds[-1] @ trait.spread)
            self._believed.append(trait.mixed(belief, 0) @ trait.spread)
        self.prior: Array = np.einsum("i,j,k->ijk", *self._axes)
        """The probability of each candidate."""
        self.tau_min = float(np.exp(self._axes[0] @ np.log(candidates.TAUS)))
        """The time constant to expect, as a geometric mean."""

    def agreement(self, evidence: Array) -> float:
        """How much better a belief explains the wait than no belief, for the worst trait."""
        each = zip(self._supports(evidence), self._believed, _UNKNOWN, strict=True)
        return min(float(support @ known / (support @ unknown)) for support, known, unknown in each)

    def updated(self, evidence: Array) -> Beliefs:
        """Return the beliefs after this wait, by Bayes' rule, which holds however soon it ended."""
        beliefs = {}
        each = zip(TRAITS.items(), self._kinds, self._supports(evidence), strict=True)
        for (name, trait), kinds, support in each:
            if trait.may_hide and support.max() < _TELLING * support.min():
                kinds = trait.mixed(self._beliefs.get(name, {}), self._doubt)
            belief = kinds * (trait.spread @ support)
            belief /= belief.sum()
            beliefs[name] = dict(zip(trait.kinds, belief.round(5).tolist(), strict=True))
        return beliefs

    def _supports(self, evidence: Array) -> list[Array]:
        """For each axis, the factor by which the wait raises the probability of each place."""
        taus, slower, baselines = self._axes
        of_relaxation = evidence @ baselines
        supports = [of_relaxation @ slower, taus @ of_relaxation, taus @ (slower @ evidence)]
        return [support / (taus @ supports[0]) for support in supports]
