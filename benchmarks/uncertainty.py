"""The posterior against a long run of an independent sampler, and the coverage of its bands."""

import numpy as np
from threadpoolctl import threadpool_limits

from bftcore import Posterior, Scenario, Shape
from bftcore.arrays import Array
from bftcore.inference.approximation import laplace_draws
from bftcore.inference.draws import Draws

from .report import verdict
from .sampler import Reference


def small_problem(points: int = 50) -> Scenario:
    mesh = {"x": {"start": 1, "stop": 10, "points": 5}, "y": {"start": 1, "stop": 15, "points": 10}}
    prior = {"strength": 0.5, "smoothness": {"orders": (0.01, 1, 0, 0)}}
    empty = Scenario(mesh=mesh, model={"field": "g"}, prior=prior)
    x, y = Shape(formula="crossing-lines").sample(empty.mesh, points)
    return empty.edit({"data": {"x": x, "y": y}})


def against_mcmc(posterior: Draws, exact: Array) -> dict[str, float]:
    """Compare draws for the `small_problem` with the reference's `exact` densities."""
    step = small_problem().solve()
    y = step.mesh.y

    def inside(values: Array, band: tuple[Array, Array]) -> float:
        return float(np.mean((band[0] <= values) & (values <= band[1])))

    def distance(density: Array) -> float:
        return float(np.abs(density - exact.mean(axis=0)).sum(axis=1).max() * y.spacing / 2)

    return {
        "MCMC draws within the density's 90% band": inside(exact, posterior.band()),
        "MCMC draws within the mean's 90% band": inside(
            exact @ y.nodes * y.spacing, posterior.regression_band()
        ),
        "total variation of the predictive density, at the worst x": distance(posterior.predictive),
        "the same for the maximum-posterior density": distance(step.density),
    }


def coverage(scenario: Scenario, truths: Array, points: int) -> tuple[float, float, float]:
    """How often the 90% bands hold the truth's density and its mean, over nodes and data sets.

    The third figure is for the density again, with each node weighted by the true density.
    """
    mesh, hits = scenario.mesh, []
    for seed, truth in enumerate(truths):
        x, y = Shape(density=truth).sample(mesh, points, seed, on_nodes=True)
        step = scenario.edit({"data": {"x": x, "y": y}}).solve()
        posterior = Posterior(step, 200, seed, with_evidence=False)
        pairs = (
            (truth, posterior.band()),
            (truth @ mesh.y.nodes * mesh.y.spacing, posterior.regression_band()),
        )
        density, mean = ((low <= value) & (value <= high) for value, (low, high) in pairs)
        hits.append([density.mean(), mean.mean(), np.average(density, weights=truth)])
    return tuple(np.mean(hits, axis=0).tolist())


def coverage_under_the_prior(sets: int, points: int) -> tuple[float, float, float]:
    reference = Reference(scenario := small_problem())
    fields = reference.prior_draws(sets, np.random.default_rng(1))
    return coverage(scenario, np.exp(reference.log_density(fields)), points)


def main() -> bool:
    scenario = small_problem()
    step = scenario.solve()
    exact = Reference(scenario).densities(200, 20_000, np.random.default_rng(0))
    by_sampler = against_mcmc(Posterior(step, 4000, with_evidence=False), exact)
    by_laplace = against_mcmc(laplace_draws(step, 4000), exact)
    print("| | Posterior | Laplace |\n|---|---|---|")
    for name, value in by_sampler.items():
        print(f"| {name} | {value:.3f} | {by_laplace[name]:.3f} |")
    print("\n| Truth | Points | Density | Weighted | Mean |\n|---|---|---|---|---|")
    calibrated = {points: coverage_under_the_prior(200, points) for points in (20, 100, 1000)}
    for points, (density, mean, weighted) in calibrated.items():
        print(f"| drawn from the prior | {points} | {density:.1%} | {weighted:.1%} | {mean:.1%} |")
    tuned = small_problem().edit(
        {"mesh.x.points": 24, "mesh.y.points": 32, "model.field": "L"}
        | {"prior": {"strength": "auto", "smoothness": {"orders": (0, 0, 1, 0)}}}
    )
    for formula in ("crossing-lines", "wave"):
        truths = np.exp([Shape(formula=formula).log_density(tuned.mesh)] * 30)
        for points in (100, 1000):
            density, mean, weighted = coverage(tuned, truths, points)
            print(f"| {formula} | {points} | {density:.1%} | {weighted:.1%} | {mean:.1%} |")
    # The target is for all nodes: with weights that depend on the truth, 90% is not exact.
    worst = float(np.abs(np.array(list(calibrated.values()))[:, :2] - 0.9).max())
    return verdict(
        f"under the prior, coverage is within {worst:.1%} of 90% (at most 5%)", worst <= 0.05
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        raise SystemExit(not main())
