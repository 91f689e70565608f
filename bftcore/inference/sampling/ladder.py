"""Chains at inverse temperatures β from 1 down to 0, and the ratio of the integrals at the ends.

Neighbouring rungs overlap, so Bennett's acceptance ratio gives the ratio of their integrals. They
can also exchange their places, which carries a chain between modes by way of the hotter rungs.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from ...arrays import Array
from .chains import CHAINS, Chains
from .target import Energies

# Rungs lie this many standard deviations of the work apart, and within this factor in β.
_SPACING = 1.5
_LEAST_RATIO = 0.3
# The last rung, β = 0, follows when β times that deviation is less than this.
_LAST_SPACING = 0.7
# The same, as measured on that last rung.
_WIDEST_LAST_SPACING = 3.0
_MOST_RUNGS = 80
_MOST_MOVES = 60
# The first moves lag behind the descent, which their disagreement does not show.
_ROUGHNESS = 1.5
_FIRST_REFIT = 8
# How quickly the step is tuned while the draws count.
_STEP_RATE = 0.2
# On a new rung: moves to settle, moves to fit its Gaussian, and moves to measure.
_SETTLING = 1
_FITTING = 2
_MEASURING = 4
Rescaling = Callable[[float, float], Array | float]


class ToGaussian:
    """The path from the Gaussian that some `chains` have fitted, at β = 0, to their energy."""

    def __init__(self, chains: Chains) -> None:
        self._path = chains.path
        self._beta = chains.beta
        self._centre = chains.centre
        self._scale = chains.scale
        # ln of the Gaussian's integral, without the power of 2π.
        self.log_integral = float(np.log(chains.scale).sum(dtype=float))

    def __call__(self, z: Array, beta: float, with_energy: bool = True) -> Energies:
        there = self._path(z, self._beta, with_energy)
        place = (z - self._centre) / self._scale
        own = np.square(place).sum(axis=1, dtype=float) / 2 if with_energy else there.energy
        work = there.energy - own
        gradient = beta * there.gradient + (1 - beta) * place / self._scale
        return Energies(own + beta * work, gradient, work)


class Ladder:
    """It goes down from warm `chains`, which become its first rung.

    `rescaling` gives the factors by which the scales are expected to change between two β.
    """

    def __init__(
        self,
        chains: Chains,
        rng: np.random.Generator,
        rescaling: Rescaling = lambda before, after: 1.0,
    ) -> None:
        self._rng = rng
        self.rungs = [chains]
        self._works: list[list[Array]] = [[]]
        self._sweeps = 0
        self._measure(0, _MEASURING)
        while self.rungs[-1].beta:
            self._descend(rescaling)

    def _descend(self, rescaling: Rescaling) -> None:
        upper = self.rungs[-1]
        spread = float(np.std(self._works[-1])) + np.finfo(float).tiny
        beta = max(upper.beta - _SPACING / spread, _LEAST_RATIO * upper.beta)
        if len(self.rungs) == _MOST_RUNGS:
            self._add_rung(0.0, rescaling)
            return
        if upper.beta * spread < _LAST_SPACING:
            self._add_rung(0.0, rescaling)
            # A sharp point costs little near the posterior, and a great deal in most of the prior.
            if upper.beta * np.std(self._works[-1]) < _WIDEST_LAST_SPACING:
                return
            self.rungs.pop()
            self._works.pop()
        self._add_rung(beta, rescaling)

    def _add_rung(self, beta: float, rescaling: Rescaling) -> None:
        upper = self.rungs[-1]
        lower = upper.copied(upper.path, beta)
        lower.scale = (lower.scale * rescaling(upper.beta, beta)).astype(lower.z.dtype)
        for _ in range(_SETTLING):
            lower.move()
        for _ in range(_FITTING):
            lower.learn()
        lower.refit(gently=True)
        self.rungs.append(lower)
        self._works.append([])
        self._measure(-1, _MEASURING)

    def _measure(self, number: int, moves: int, refits: bool = False) -> None:
        rung = self.rungs[number]
        for _ in range(moves):
            rung.learn(_STEP_RATE)
            self._works[number].append(rung.here.work)
        if refits:
            rung.refit(gently=True)
        rung.rest()

    @property
    def is_rough(self) -> bool:
        return len(self._works[0]) <= _MEASURING

    def refine(self) -> None:
        """Measure half as much again. The very first moves go, as they lag behind the descent."""
        moves = min(max(len(self._works[0]) // 2, 3 * _MEASURING), _MOST_MOVES)
        for number, works in enumerate(self._works):
            if len(works) <= _MEASURING:
                works.clear()
            self._measure(number, moves, refits=True)

    def sweep(self) -> None:
        """One move on each rung, and then exchanges between neighbours."""
        self._sweeps += 1
        for rung, works in zip(self.rungs, self._works, strict=True):
            rung.learn(_STEP_RATE)
            works.append(rung.here.work)
            if self._sweeps >= _FIRST_REFIT and self._sweeps.bit_count() == 1:
                rung.refit()
                del works[: len(works) // 4]
        pairs = list(pairwise(self.rungs))
        for upper, lower in [*pairs[::2], *pairs[1::2]]:
            gain = (upper.beta - lower.beta) * (upper.here.work - lower.here.work)
            upper.exchange(lower, np.log(self._rng.random(CHAINS)) < gain)

    def log_ratio(self) -> tuple[float, float]:
        """ln of the integral at β = 1 over that at β = 0, and its standard error.

        The chains are independent, so the error is read off their disagreement.
        """
        total = 0.0
        influences = np.zeros((len(self.rungs), CHAINS))
        for number, (upper, lower) in enumerate(pairwise(self.rungs)):
            gap = upper.beta - lower.beta
            cold, hot = (gap * np.array(self._works[k]) for k in (number, number + 1))
            cost, from_cold, from_hot = _bennett(cold, hot)
            total -= cost
            influences[number] += from_cold
            influences[number + 1] -= from_hot
        variance = max(influences.var(axis=1, ddof=1).sum(), influences.sum(axis=0).var(ddof=1))
        return total, float(np.sqrt(variance / CHAINS)) * (_ROUGHNESS if self.is_rough else 1)


def _bennett(cold: Array, hot: Array) -> tuple[float, Array, Array]:
    """−ln of the ratio of two integrals, from the difference of their energies [move, chain].

    Each chain's relative part in the two sums follows.
    """

    def excess(cost: float) -> float:
        return float(expit(cold - cost).mean() - expit(cost - hot).mean())

    cost = brentq(excess, min(cold.min(), hot.min()) - 1, max(cold.max(), hot.max()) + 1)
    parts = expit(cold - cost), expit(cost - hot)
    from_cold, from_hot = (each.mean(axis=0) / max(each.mean(), 1e-300) for each in parts)
    return cost, from_cold, from_hot
