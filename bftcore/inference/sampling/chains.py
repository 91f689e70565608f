"""Hamiltonian Monte Carlo, for several chains in one array [chain, coordinate].

The energy is split into a Gaussian that is fitted to it, and the rest. The motion under the
Gaussian is a rotation, and is exact. So only the rest limits the step, and the thousands of stiff
modes of a fine mesh do not.
"""

from collections.abc import Callable
from copy import copy
from typing import Protocol, Self

import numpy as np

from ...arrays import Array
from .target import Energies

CHAINS = 8
_WANTED_ACCEPTANCE = 0.8
_FIRST_STEP = 0.4
_FIRST_STEP_RATE = 2.0
_LONGEST_STEP = 1.0
_SHORTEST_STEP = 1e-6
_MOST_STEPS = 64
# Each chain's step varies by this share, against resonance.
_STEP_JITTER = 0.25
# One fit of the Gaussian changes a scale by at most this factor.
_MOST_RESCALING = 4.0
# The fit has settled when only this many scales change by more than this factor.
_WIDEST_FEW = 4
_SETTLED_RESCALING = 1.6
_WARM_UP_WINDOWS = 4, 5, 7, 10, 14, 20, 30
_FEWEST_WINDOWS = 3
# The work is a sum of squares, which forgets its last value after a shorter trajectory.
_STRIDE_FOR_WORK = 0.65
# The number of steps varies by this share.
_LENGTH_JITTER = 0.2
# A fit moves the centre by at most this many scales.
_FARTHEST_CENTRE = 3.0


class Path(Protocol):
    """Energies that go from a simple one at β = 0 to the wanted one at β = 1."""

    def __call__(self, z: Array, beta: float, with_energy: bool = True) -> Energies: ...


class Chains:
    """`z` are the positions, and `centre` and `scale` the fitted Gaussian's."""

    def __init__(
        self,
        path: Path,
        beta: float,
        scale: Array,
        rng: np.random.Generator,
        checkpoint: Callable[[], None],
    ) -> None:
        self.path = path
        self.beta = beta
        self.scale = scale
        self.centre = np.zeros_like(scale)
        self.z = np.zeros((CHAINS, len(scale)), scale.dtype)
        self.step = _FIRST_STEP
        self.length = np.pi / 2
        self._stride = 1.0
        self._rng = rng
        self._checkpoint = checkpoint
        self._here: Energies | None = None
        self._moments: _Moments | None = None

    @property
    def here(self) -> Energies:
        if self._here is None:
            with np.errstate(all="ignore"):
                self._here = self.path(self.z, self.beta)
        return self._here

    def rest(self) -> None:
        """Let go of what can be computed again."""
        self._here = None
        self._moments = None

    def copied(self, path: Path, beta: float) -> Self:
        """Chains that go on from here, to measure the work along a `path`."""
        other = copy(self)
        other._stride = _STRIDE_FOR_WORK
        other.length = max(self.length * _STRIDE_FOR_WORK / self._stride, np.pi / 2)
        other.path = path
        other.beta = beta
        other.z = self.z.copy()
        other.rest()
        return other

    def exchange(self, other: Self, which: np.ndarray) -> None:
        """Swap the places of some chains with those of the `other`."""
        if which.any():
            self.z[which], other.z[which] = other.z[which], self.z[which]
            self._here = None
            other._here = None

    def _steps(self) -> tuple[int, Array]:
        """How many steps to take, and each chain's step as a column."""
        length = self.length * self._rng.uniform(1 - _LENGTH_JITTER, 1 + _LENGTH_JITTER)
        count = int(np.clip(np.ceil(length / self.step), 1, _MOST_STEPS))
        factors = self._rng.uniform(1 - _STEP_JITTER, 1 + _STEP_JITTER, (CHAINS, 1))
        return count, (min(self.step, length / count) * factors).astype(self.z.dtype)

    def move(self) -> float:
        """One trajectory for each chain. Returns the mean chance of acceptance."""
        rng = self._rng
        dtype = self.z.dtype
        here = self.here
        count, steps = self._steps()
        cosine = np.cos(steps)
        sine = np.sin(steps)
        place = (self.z - self.centre) / self.scale
        speed = rng.standard_normal(self.z.shape, dtype)
        before = here.energy + _half_square(speed)
        speed -= steps / 2 * (self.scale * here.gradient - place)
        with np.errstate(all="ignore"):
            for left in reversed(range(count)):
                self._checkpoint()
                turned = cosine * place + sine * speed
                speed *= cosine
                speed -= sine * place
                place = turned
                z = self.centre + self.scale * place
                there = self.path(z, self.beta, not left)
                force = self.scale * there.gradient
                force -= place
                force *= steps if left else steps / 2
                speed -= force
            gain = before - there.energy - _half_square(speed)
        chances = np.exp(np.minimum(np.where(np.isfinite(gain), gain, -np.inf), 0))
        stay = rng.random(CHAINS) >= chances
        z[stay] = self.z[stay]
        there.gradient[stay] = here.gradient[stay]
        energy = np.where(stay, here.energy, there.energy)
        self.z = z
        self._here = Energies(energy, there.gradient, np.where(stay, here.work, there.work))
        return float(chances.mean())

    def learn(self, rate: float = 1.0) -> None:
        """Move, tune the step, and take note for `refit`."""
        factor = np.exp(rate * (self.move() - _WANTED_ACCEPTANCE))
        self.step = float(np.clip(self.step * factor, _SHORTEST_STEP, _LONGEST_STEP))
        if self._moments is None:
            self._moments = _Moments(self.z, self.here.gradient)
        self._moments.add(self.z, self.here.gradient)

    def refit(self, gently: bool = False) -> bool:
        """Fit the Gaussian to the places and gradients since the last fit. True if it has settled.

        For a Gaussian target, scale² = σ(z)/σ(gradient) is exact however few the draws are.
        """
        assert self._moments
        (z, gradient), (z_spread, gradient_spread) = self._moments.summary()
        self._moments = None
        if not (z_spread.all() and gradient_spread.all()):
            return False
        change = np.sqrt(z_spread / gradient_spread) / self.scale
        change = np.sqrt(change) if gently else change
        scale = self.scale * np.clip(change, 1 / _MOST_RESCALING, _MOST_RESCALING)
        self.scale = scale.astype(self.z.dtype)
        self.centre = (
            z - np.clip(scale * gradient, -_FARTHEST_CENTRE, _FARTHEST_CENTRE) * scale
        ).astype(self.z.dtype)
        few = max(len(scale) - _WIDEST_FEW, 0)
        # A quarter of a period of the widest directions makes a draw forget the last.
        widest = np.partition(z_spread * gradient_spread, few)[few:].mean() ** 0.5
        self.length = np.pi / 2 * max(self._stride * float(widest), 1.0)
        return bool(np.partition(np.abs(np.log(change)), few)[few] < np.log(_SETTLED_RESCALING))

    def warm_up(self) -> None:
        for number, window in enumerate(_WARM_UP_WINDOWS, 1):
            for _ in range(window):
                self.learn(_FIRST_STEP_RATE if number == 1 else 1.0)
            if self.refit() and number >= _FEWEST_WINDOWS:
                return


def _half_square(values: Array) -> Array:
    return np.square(values).sum(axis=1, dtype=float) / 2


class _Moments:
    """Sums of places and gradients about their first means, which keeps the digits."""

    def __init__(self, z: Array, gradient: Array) -> None:
        self._origins = z.mean(axis=0), gradient.mean(axis=0)
        self._sums = np.zeros((2, 2, z.shape[1]))
        self._count = 0

    def add(self, *arrays: Array) -> None:
        self._count += CHAINS
        for sums, values, origin in zip(self._sums, arrays, self._origins, strict=True):
            offsets = values - origin
            sums[0] += offsets.sum(axis=0)
            sums[1] += np.square(offsets, out=offsets).sum(axis=0)

    def summary(self) -> tuple[Array, Array]:
        means, squares = self._sums.swapaxes(0, 1) / self._count
        return means + self._origins, np.sqrt(np.maximum(squares - means**2, 0))
