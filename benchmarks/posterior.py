"""The sampler beside NumPyro's NUTS, on the opening page's points under one template.

Both begin at the most probable field and have one core. Times are processor times.
Give numbers of nodes as arguments to run other meshes than 64² and 128².
"""

import os
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg
from threadpoolctl import threadpool_limits

from app.session.opening import opening_scenario
from bftcore import Posterior, Scenario
from bftcore.arrays import Array
from bftcore.inference.laplace.base import FREE_MODE_DEVIATION
from bftcore.inference.sampling.component import Component
from bftcore.solvers import Step

from .report import verdict

COLD_DRAWS = 200
WARM_DRAWS = 800
# For each sampler and posterior. The time to draws that were not reached is extrapolated.
MOST_SECONDS = 35
NUTS_WARM_UP = 150
NUTS_BLOCK = 25
# As shares of each axis. They are not the places by which the sampler judges itself.
WATCHED = np.linspace(0.06, 0.94, 6)
# The watched cells of all draws so far, [chain, draw, cell], and the mean density.
Progress = tuple[Array, Array]


@dataclass(frozen=True)
class Result:
    """Seconds to the `COLD_DRAWS`, effective draws a second once warm, and what was drawn."""

    cold: float
    rate: float
    effective: float
    cells: Array
    predictive: Array


def watched(densities: Array) -> Array:
    rows, columns = (np.rint(WATCHED * (size - 1)).astype(int) for size in densities.shape[-2:])
    return densities[..., rows[:, None], columns].reshape(*densities.shape[:-2], -1)


def ours(step: Step) -> Iterator[Progress | None]:
    """None after the warm-up, and then ever more draws, with none thinned out."""
    component = Component(step, np.random.default_rng(0), lambda: None)
    yield None
    while True:
        component.extend(max(50, 1.2 * component.effective), room=10**6)
        cells = np.stack([watched(move["density"]) for move in component.draws], axis=1)
        yield cells, component.predictive


class Whitened:
    """The same posterior in JAX, in K's eigenbasis and scaled by the Hessian's diagonal there.

    The coordinates are those of the zero-sum part u of each row.
    In g the rows' means have no effect on the density, so NUTS is spared them.
    In L they follow from u, and the prior's smoothness along x acts on them.
    """

    def __init__(self, step: Step, is_normalised: bool) -> None:
        belief = step.problem.at(step.field).belief
        rows, columns = step.mesh.shape
        along_x = belief.operator.along_x(np.eye(rows))
        along_y = belief.operator.along_y(np.eye(columns))
        zero_sum = linalg.null_space(np.ones((1, columns)))
        x_values, x = np.linalg.eigh(along_x)
        y_values, y = np.linalg.eigh(zero_sum.T @ along_y @ zero_sum)
        y = zero_sum @ y
        values = np.add.outer(x_values, y_values)
        is_free = values < 1e-12 * values.max()
        values[is_free] = 1 / (FREE_MODE_DEVIATION**2 * step.field.size)
        template = step.problem.prior.centre
        assert template is not None
        deviation = step.field - template
        counts = step.problem.likelihood.counts
        shares = step.density * step.mesh.y.spacing
        means = shares @ y
        hessian = values + (x**2).T * counts.sum(axis=1) @ (shares @ y**2 - means**2)
        # A root of K between the rows' means.
        between = (x * np.sqrt(columns * np.maximum(x_values, 0))).T
        if is_normalised:
            hessian += np.transpose([np.sum((between * m @ x) ** 2, axis=0) for m in means.T])
        self._is_normalised = is_normalised
        self._x, self._y, self._values, self._gains, self._counts, self._between = (
            each.astype(np.float32) for each in (x, y, values, hessian**-0.5, counts, between)
        )
        self._pulls = (~is_free * values * (x.T @ deviation @ y)).astype(np.float32)
        self._row_means = deviation.mean(axis=1).astype(np.float32)
        self._mode = np.log(shares).astype(np.float32)
        self.shape = values.shape

    def logs(self, z: Any) -> tuple[Any, Any]:
        """ln of each cell's share of its row, and what normalising took from each row."""
        import jax

        field = self._mode + self._x @ (z * self._gains) @ self._y.T
        totals = jax.nn.logsumexp(field, axis=1)
        return field - totals[:, None], totals

    def energy(self, z: Any) -> Any:
        logs, totals = self.logs(z)
        modes = z * self._gains
        energy = (modes * (self._values * modes / 2 + self._pulls)).sum()
        if self._is_normalised:
            energy += ((self._between @ (self._row_means - totals)) ** 2).sum() / 2
        return energy - (logs * self._counts).sum()


def nuts(step: Step, is_normalised: bool) -> Iterator[Progress | None]:
    """As `ours`. It has one chain, which needs the least warm-up, and is compiled only once."""
    import jax
    from numpyro.infer.hmc import hmc

    model = Whitened(step, is_normalised)
    begin, advance = hmc(model.energy, algo="NUTS")

    def move(state: Any, _: None) -> tuple[Any, Any]:
        state = advance(state)
        return state, jax.numpy.exp(model.logs(state.z)[0]) / step.mesh.y.spacing

    def first(key: Any) -> Any:
        z = 0.5 * jax.random.normal(key, model.shape)
        return begin(z, NUTS_WARM_UP, step_size=0.1, adapt_mass_matrix=False, rng_key=key)

    block = jax.jit(lambda state: jax.lax.scan(move, state, length=NUTS_BLOCK))
    state = jax.jit(first)(jax.random.PRNGKey(0))
    for _ in range(NUTS_WARM_UP // NUTS_BLOCK):
        state = jax.block_until_ready(block(state)[0])
    yield None
    cells = []
    total = np.zeros(step.mesh.shape)
    while True:
        state, drawn = block(state)
        densities = np.asarray(drawn)
        cells.append(watched(densities))
        total += densities.mean(axis=0)
        yield np.concatenate(cells)[None], total / len(cells)


def effective_draws(cells: Array, method: str = "bulk") -> Array:
    import arviz

    return np.array([arviz.ess(each, method=method) for each in np.moveaxis(cells, 2, 0)])


def measure(sampler: Iterator[Progress | None]) -> Result:
    """The clock stands while the draws are judged."""
    began = time.process_time()
    next(sampler)
    spent = warm_up = time.process_time() - began
    cold = None
    while True:
        began = time.process_time()
        progress = next(sampler)
        spent += time.process_time() - began
        assert progress is not None
        effective = float(effective_draws(progress[0]).min())
        if cold is None and effective >= COLD_DRAWS:
            cold = spent
        if effective >= WARM_DRAWS or spent > max(MOST_SECONDS, 1.5 * warm_up):
            rate = effective / (spent - warm_up)
            return Result(cold or warm_up + COLD_DRAWS / rate, rate, effective, *progress)


def disagreement(results: list[Result]) -> float:
    """Between the predictive densities at the watched cells, as the largest standard score."""
    first, second = (each.cells.mean(axis=(0, 1)) for each in results)
    spread = np.max([each.cells.var(axis=(0, 1)) for each in results], axis=0)
    variance = sum(spread / effective_draws(each.cells, "mean") for each in results)
    return float(np.max(np.abs(first - second) / np.sqrt(variance)))


def one_template(points: int, field: str) -> Scenario:
    opening = opening_scenario()
    return opening.edit(
        {"mesh.x.points": points, "mesh.y.points": points, "model.field": field}
        | {"prior.templates": opening.prior.templates[:1]}
    )


def compare(points: int, field: str) -> bool:
    import jax

    step = one_template(points, field).solve()
    jax.clear_caches()
    own, peer = measure(ours(step)), measure(nuts(step, field == "L"))

    def distance(density: Array) -> float:
        return float(np.mean(np.abs(density - peer.predictive) @ step.mesh.y.widths) / 2)

    print(f"\n{field} on {points}² cells")
    for name, each in (("ours", own), ("NUTS", peer)):
        print(
            f"  {name}: {COLD_DRAWS} effective draws after {each.cold:.2f} s, "
            f"then {each.rate:.1f} a second ({each.effective:.0f} in all)"
        )
    print(
        f"  mean total variation from NUTS's predictive: ours {distance(own.predictive):.3f}"
        f", the most probable density {distance(step.density):.3f}"
    )
    sooner, faster, score = peer.cold / own.cold, own.rate / peer.rate, disagreement([own, peer])
    met = [
        verdict(f"cold, it is {sooner:.1f} times sooner (at least 5)", sooner >= 5),
        verdict(f"warm, it is {faster:.1f} times as fast (at least 1.5)", faster >= 1.5),
        verdict(
            f"the predictives are {score:.1f} standard errors apart (at most 4.5)", score < 4.5
        ),
    ]
    return all(met)


def first_band() -> bool:
    step = opening_scenario().solve()
    began = time.process_time()
    first = next(Posterior.settling(step, 300, with_evidence=False))
    spent = time.process_time() - began
    return verdict(
        f"the opening page has {first.effective_draws:.0f} effective draws after {spent:.2f} s "
        "(about 1 s, at most 1.5)",
        spent <= 1.5,
    )


def main(sizes: list[int]) -> bool:
    os.environ["JAX_PLATFORMS"] = "cpu"
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"
    if sys.platform == "linux":
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    # Neither imports nor JAX's own start count as a cold start.
    import jax
    import numpyro.infer  # noqa: F401

    jax.numpy.zeros(1).block_until_ready()
    met = [first_band(), *(compare(points, field) for points in sizes for field in "gL")]
    return all(met)


if __name__ == "__main__":
    with threadpool_limits(1):
        raise SystemExit(not main([*map(int, sys.argv[1:])] or [64, 128]))
