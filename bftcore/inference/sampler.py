"""A mixture's posterior is Σ b_j × (the posterior under alternative j alone), with b_j ∝ w_j Z_j.

So each alternative gets chains of its own, and none has to cross from one template to another.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, softmax
from ..problem import Problem, Start
from ..solvers import Solver, Step
from .alternatives import even_picks
from .sampling.chains import CHAINS
from .sampling.component import Component

_SOLVER = Solver(tolerance=1e-7, max_steps=60)
# An alternative that is less probable than this gives no draws.
_LEAST_PROBABILITY = 2e-3
# One whose evidence trails by this much, and by this many errors, is not looked at again.
_HOPELESS_GAP = 9.0
_HOPELESS_ERRORS = 5.0
# Each alternative needs this many effective draws, for its chains to be judged at all.
_FEWEST_EFFECTIVE = 40
FIRST_EFFECTIVE = 50
GREATEST_R_HAT = 1.05
# With n effective draws, chance alone adds about this over n to R-hat.
_R_HAT_BY_CHANCE = 12.0


@dataclass(frozen=True)
class Goal:
    """When to stop: so many `effective` draws, and at most these standard errors.

    `seconds` limits the work. It is counted in gradients, so a run is the same on any computer.
    """

    effective: int
    probability_error: float
    evidence_error: float
    seconds: float


class Sampler:
    """`modes` are the alternatives' most probable fields, and `log_weights` their priors'.

    `groups` says for each alternative whose probability it adds to, such as its template's.
    """

    def __init__(
        self,
        problems: Sequence[Problem],
        log_weights: Array,
        groups: Sequence[int],
        starts: Sequence[Array | Start | None],
        seed: int,
        checkpoint: Callable[[], None],
    ) -> None:
        self.log_weights = log_weights
        self.groups = np.array(groups)
        self.modes: list[Step] = []
        self.components: dict[int, Component] = {}
        self._logs = np.zeros(len(problems))
        self._errors = np.zeros(len(problems))
        self._spent_before = 0.0
        self.is_weighed = len(problems) > 1
        self.has_free_shapes = False
        generators = np.random.default_rng(seed).spawn(len(problems))
        for j, (problem, start) in enumerate(zip(problems, starts, strict=True)):
            self.modes.append(_SOLVER.solve(problem, start, checkpoint))
            if log_weights[j] > -np.inf:
                self.components[j] = Component(self.modes[j], generators[j], checkpoint)
                self.has_free_shapes |= self.components[j].target.has_free_shapes
                if self.is_weighed:
                    self._weigh(j)

    @property
    def spent(self) -> float:
        return self._spent_before + sum(each.target.seconds for each in self.components.values())

    @property
    def shares(self) -> Array:
        """Each alternative's posterior probability."""
        return softmax(self.log_weights + self._logs)[0]

    @property
    def log_evidence(self) -> tuple[float, float]:
        """With its standard error."""
        shares, total = softmax(self.log_weights + self._logs)
        return float(total[0]), float(np.linalg.norm(shares * self._errors))

    def errors_of(self, values: Array) -> Array:
        """[…, alternative]: how far each one's error moves the mean of `values` over them."""
        logs = self.log_weights + self._logs
        moved = (softmax(logs + sign * np.diag(self._errors))[0] for sign in (2, -2))
        # Two errors either way, since a small probability may be far larger but not far smaller.
        return values @ np.subtract(*moved).T / 4

    def probabilities(self, groups: np.ndarray | None = None) -> tuple[Array, Array]:
        """Of the groups, with their standard errors."""
        members = _membership(self.groups if groups is None else groups)
        return members @ self.shares, np.linalg.norm(self.errors_of(members), axis=1)

    def _weigh(self, j: int) -> None:
        self.components[j].weigh()
        self._read_evidence()
        seen = list(self.components)
        logs = (self.log_weights + self._logs)[seen]
        reach = _HOPELESS_ERRORS * self._errors[seen]
        for k in np.array(seen)[logs + reach < np.max(logs - reach) - _HOPELESS_GAP]:
            self._spent_before += self.components.pop(k).target.seconds

    def _read_evidence(self) -> None:
        for j, component in self.components.items():
            if np.isfinite(component.error):
                self._logs[j] = component.log_evidence
                self._errors[j] = component.error

    def weigh_once(self, goal: Goal) -> bool:
        """Work on the evidence that is most in need of it. False if the goal is met."""
        if not self.is_weighed and np.isfinite(goal.evidence_error):
            self.is_weighed = True
            self._weigh(0)
            return True
        for_groups = self.errors_of(_membership(self.groups)) / goal.probability_error
        misses = np.vstack([for_groups, self.shares * self._errors / goal.evidence_error])
        worst = misses[np.linalg.norm(misses, axis=1).argmax()]
        if np.linalg.norm(worst) <= 1:
            return False
        self._weigh(max(self.components, key=lambda j: abs(worst[j])))
        return True

    @property
    def drawn(self) -> dict[int, float]:
        """The alternatives that give draws, with their shares of them."""
        shares = self.shares
        least = min(_LEAST_PROBABILITY, shares.max())
        kept = {
            j: shares[j] for j, each in self.components.items() if shares[j] >= least and each.moves
        }
        return {j: float(share / sum(kept.values())) for j, share in kept.items()}

    @property
    def effective(self) -> float:
        return 1 / sum(share**2 / self.components[j].effective for j, share in self.drawn.items())

    @property
    def r_hat(self) -> float:
        return max(self.components[j].r_hat for j in self.drawn)

    @property
    def agrees(self) -> bool:
        """Whether the chains of each alternative agree, as well as so many draws can show."""
        return all(_agrees(self.components[j]) for j in self.drawn)

    @property
    def has_missed_a_mode(self) -> bool:
        return any(self.components[j].unvisited for j in self.drawn)

    def _draw(self, effective: float, room: int, seconds: float) -> None:
        """Bring each alternative to its share of so many effective draws."""
        shares = self.shares
        for j, component in self.components.items():
            if shares[j] < min(_LEAST_PROBABILITY, shares.max()):
                continue
            wanted = max(effective * shares[j], _FEWEST_EFFECTIVE)
            while not component.moves or (
                self.spent < seconds and (component.effective < wanted or not _agrees(component))
            ):
                more = wanted if component.effective < wanted else 2 * component.effective
                component.extend(more, int(np.ceil(room * shares[j])), seconds - self.spent)
        self._read_evidence()

    def run(self, goal: Goal, room: int) -> Iterator[bool]:
        """Yield each time the work has about doubled. The last time gives True.

        About `room` draws are kept.
        """
        effective = float(FIRST_EFFECTIVE)
        while True:
            self._draw(min(effective, goal.effective), room, goal.seconds)
            if self.spent >= goal.seconds:
                break
            if effective >= goal.effective and not self.weigh_once(goal):
                break
            yield False
            # The draws and the evidence share the time.
            until = min(1.5 * self.spent, goal.seconds)
            while self.spent < until and self.weigh_once(goal):
                pass
            effective *= 2
        if not self.is_weighed:
            self.weigh_once(goal)
        yield True

    def selection(self, count: int) -> dict[str, Array]:
        """`count` draws by name, with the `alternative` of each. Draw k is from chain k mod 8.

        Any first few of them hold each alternative in about its share.
        """
        drawn = self.drawn
        chosen = np.array([*drawn])[even_picks(np.array([*drawn.values()]), count)]
        found: dict[str, Array] = {}
        for j in np.unique(chosen):
            moves = self.components[j].draws
            for name, values in moves[0].items():
                if name not in found:
                    found[name] = np.full((count, *values.shape[1:]), np.nan, values.dtype)
                for chain in range(CHAINS):
                    places = chain + CHAINS * np.flatnonzero(chosen[chain::CHAINS] == j)
                    spread = np.arange(len(places)) * len(moves) // max(len(places), 1)
                    for place, move in zip(places, spread, strict=True):
                        found[name][place] = moves[move][name][chain]
        return found | {"alternative": chosen}

    @property
    def stored(self) -> int:
        """How many draws can be selected with none taken twice."""
        held = (len(self.components[j].draws) / share for j, share in self.drawn.items())
        return CHAINS * int(min(held))


def _agrees(component: Component) -> bool:
    by_chance = 1 + _R_HAT_BY_CHANCE / max(component.effective, _FEWEST_EFFECTIVE)
    enough = component.effective >= _FEWEST_EFFECTIVE and not component.unvisited
    return enough and component.r_hat <= max(GREATEST_R_HAT, min(by_chance, 1.2))


def _membership(groups: np.ndarray) -> Array:
    """[group, alternative]"""
    return (np.arange(groups.max() + 1)[:, None] == groups).astype(float)
