"""The posterior under one alternative of the prior: its draws and its evidence, both on demand."""

from collections.abc import Callable

import numpy as np

from ...arrays import Array
from ...solvers import Step
from .chains import CHAINS, Chains
from .diagnostics import diagnose
from .ladder import Ladder, ToGaussian
from .rivals import distances, rivals_of
from .target import Target

# Chains are compared by the density at this many places along x and along y.
_WATCHED = 5, 7
_FEWEST_MOVES = 8
# While chains disagree by this much, the earlier half of their draws is taken as warm-up.
_UNSETTLED_R_HAT = 1.1
_FEWEST_MOVES_TO_DROP = 32
_STEP_RATE = 0.1
_TRIAL_MOVES = 3
# The way through Gaussians is the shorter if the energy strays from its own by less than this
# times the spread of the data's energy.
_SPREAD_RATIO = 0.5


class Component:
    """`draws` holds what some of the moves gave, by name and as [chain, …]."""

    def __init__(
        self, mode: Step, rng: np.random.Generator, checkpoint: Callable[[], None]
    ) -> None:
        self.target = Target(mode)
        # The densities at other minima that no chain has been near yet.
        self.unvisited = rivals_of(mode, checkpoint)
        self._mode_density = mode.density
        self._rng = rng
        self._checkpoint = checkpoint
        self._chains = self._warm_chains(1.0)
        self._ladders: list[tuple[int, Ladder]] = []
        self._known = 0.0
        self.log_evidence = 0.0
        self.error = np.inf
        self.effective = 0.0
        self.r_hat = np.inf
        self.forget()
        if self.target.has_several_modes:
            self.weigh()

    def _warm_chains(self, beta: float) -> Chains:
        scale = self._rescaling(1.0, beta).astype(self.target.dtype)
        chains = Chains(self.target, beta, scale, self._rng, self._checkpoint)
        chains.warm_up()
        return chains

    def _rescaling(self, before: float, after: float) -> Array:
        gains = self.target.gains
        return np.sqrt((1 + before * gains) / (1 + after * gains))

    def forget(self) -> None:
        """Let go of the draws."""
        self.draws: list[dict[str, Array]] = []
        self._watched: list[Array] = []
        self._stride = 1
        self._total: Array | float = 0.0
        self.effective = 0.0
        self.r_hat = np.inf

    @property
    def moves(self) -> int:
        return len(self._watched)

    @property
    def predictive(self) -> Array:
        """The mean density over all moves, also those that `draws` does not hold."""
        return np.asarray(self._total) / (self.moves * CHAINS)

    def weigh(self) -> None:
        """Find the evidence, or else make it more exact."""
        if not self.target.problem.likelihood.counts.any() and not self.target.has_several_modes:
            self.error = 0.0
            return
        if not self._ladders:
            self._build_ladders()
        else:
            max(
                (ladder for _, ladder in self._ladders), key=lambda each: each.log_ratio()[1]
            ).refine()
        self._read_ladders()

    def _read_ladders(self) -> None:
        ratios = [(sign, *ladder.log_ratio()) for sign, ladder in self._ladders]
        self.log_evidence = self._known + sum(sign * ratio for sign, ratio, _ in ratios)
        self.error = float(np.linalg.norm([error for _, _, error in ratios]))

    def _build_ladders(self) -> None:
        """The evidence is ∫ e^(−prior − data) / ∫ e^(−prior).

        Either β takes the one integral to the other, or each is taken to a Gaussian of its own.
        """
        target = self.target
        chains = self._chains
        if target.has_several_modes:
            self._ladders = [(1, Ladder(chains, self._rng, self._rescaling))]
        elif not self._is_near_gaussian():
            self._ladders = [(1, Ladder(chains.copied(target, 1.0), self._rng, self._rescaling))]
        else:
            for sign, end in ((1, chains), (-1, self._warm_chains(0.0))):
                path = ToGaussian(end)
                self._known += sign * path.log_integral
                self._ladders.append((sign, Ladder(end.copied(path, 1.0), self._rng)))

    def _is_near_gaussian(self) -> bool:
        if self.target.has_gaussian_prior or not self.target.has_diagonal_prior:
            return self.target.has_diagonal_prior
        path = ToGaussian(self._chains)
        from_gaussian = []
        from_data = []
        for _ in range(_TRIAL_MOVES):
            self._chains.move()
            from_gaussian.append(path(self._chains.z, 1.0).work)
            from_data.append(self._chains.here.work)
        return bool(np.std(from_gaussian) < _SPREAD_RATIO * np.std(from_data))

    def extend(self, effective: float, room: int, seconds: float = np.inf) -> None:
        """Move on towards so many `effective` draws, but at most double the moves.

        At least `room` of the draws are kept, and less than twice as many. It stops early
        after so many `seconds` of work.
        """
        moves = effective / CHAINS
        if self.effective:
            moves = self.moves * min(1.1 * effective / self.effective - 1, 1)
        if self.r_hat > _UNSETTLED_R_HAT and self.moves >= _FEWEST_MOVES_TO_DROP and self._may_drop:
            moves = 2 * self.moves
            self.forget()
        until = self.target.seconds + seconds
        for number in range(max(int(np.ceil(moves)), _FEWEST_MOVES)):
            if number >= _FEWEST_MOVES and self.target.seconds > until:
                break
            if self.target.has_several_modes:
                self._ladders[0][1].sweep()
            else:
                self._chains.learn(_STEP_RATE)
            self._record(room)
        if self.target.has_several_modes:
            self._read_ladders()
        else:
            self._chains.refit()
        self.effective, self.r_hat = diagnose(np.array(self._watched))

    @property
    def _may_drop(self) -> bool:
        """Slow chains disagree too, but they gain nothing by beginning again and again."""
        early, late = np.array_split(np.array(self._watched), 2)
        return diagnose(late)[0] > diagnose(np.concatenate([early, late]))[0]

    def _is_near(self, densities: Array, rival: Array) -> bool:
        widths = self.target.problem.mesh.y.widths
        to_rival, to_mode = (
            distances(densities, each, widths) for each in (rival, self._mode_density)
        )
        return bool((to_rival < to_mode).any())

    def _record(self, room: int) -> None:
        outcomes = self.target.outcomes(self._chains.z)
        density = outcomes["density"]
        self.unvisited = [each for each in self.unvisited if not self._is_near(density, each)]
        self._total = self._total + density.sum(axis=0, dtype=float)
        if self.moves % self._stride == 0:
            self.draws.append(outcomes | {"density": density.astype(np.float32)})
        while len(self.draws) * CHAINS >= 2 * max(room, CHAINS):
            self.draws = self.draws[::2]
            self._stride *= 2
        across, up = (
            np.unique(((np.arange(count) + 0.5) * size / count).astype(int))
            for count, size in zip(_WATCHED, density.shape[1:], strict=True)
        )
        others = (
            each.reshape(CHAINS, -1)[:, :: each[0].size // _WATCHED[1] + 1]
            for name, each in outcomes.items()
            if name not in ("density", "curves", "weights")
        )
        cells = density[:, across[:, None], up].reshape(CHAINS, -1)
        self._watched.append(np.hstack([cells, self._chains.here.work[:, None], *others]))
