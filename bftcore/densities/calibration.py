"""A Gaussian prior on g whose draws have a stated density as their average, and a stated worth.

Draws about ln p average to something wider than p, so the template is sharpened until they do not.
λ is set so that the chance B of falling below the stated median has the variance 1/4n.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from ..arrays import Array, own_generator, softmax
from ..lattice.mesh import Mesh
from ..lattice.operators import Operator, Spectrum, smoothness
from ..threads import one_thread
from .confidence import below_median, strength_for
from .pools import Opinion

# Below this worth only the prior along y is loosened, or no λ could make B uncertain enough.
_USUAL_WORTH = 10.0
# B lies between 0 and 1, so its variance cannot follow 1/4n much further down.
_LEAST_WORTH, _MOST_VARIANCE = 1.8, 0.18
_DRAWS, _EVEN_MODES, _ROWS_FOR_B = 512, 48, 16
# The spread of a statement, in the prior's units, for which the smoothness is taken as it is.
_USUAL_SPREAD = 0.6


@dataclass(frozen=True, eq=False)
class Calibrated:
    operator: Operator
    template: Array


def normal_draws(spectrum: Spectrum, count: int, rng: np.random.Generator) -> Array:
    """[draw, x, y] with the covariance K⁻¹, so evenly spread that their average is accurate."""
    deviations = 1 / np.sqrt(spectrum.values.ravel())
    ranks = np.argsort(np.argsort(-deviations))
    modes = _even_normals(count, deviations.size, rng).take(ranks, axis=1)
    modes = (modes * deviations).reshape(count, *spectrum.values.shape)
    return spectrum.x_vectors @ modes @ spectrum.y_vectors.T


def _even_normals(count: int, size: int, rng: np.random.Generator) -> Array:
    """Opposite pairs, from Sobol's sequence in the first columns."""
    from scipy.stats import qmc  # slow to import

    half, even = (count + 1) // 2, min(size, _EVEN_MODES)
    normals = rng.standard_normal((half, size))
    places = qmc.Sobol(even, rng=rng).random_base2(int(np.ceil(np.log2(half))))[:half]
    normals[:, :even] = ndtri(np.clip(places, 1e-9, 1 - 1e-9))
    return np.stack([normals, -normals], axis=1).reshape(-1, size)[:count]


@one_thread
def calibrated(
    mesh: Mesh,
    opinion: Opinion,
    worth: float,
    weights: tuple[tuple[float, ...], float, float],
    checkpoint: Callable[[], None] = lambda: None,
) -> Calibrated:
    """For a plain mesh, and the `orders`, `x` and `y` of a smoothness that has a mass."""
    key = mesh.model_dump_json(), opinion.log_density.tobytes(), opinion.covers.tobytes()
    kept = _cache_slot(hash((*key, worth, weights))) if mesh.cells <= 128 * 256 else []
    if not kept:
        kept.append(_calibrated(mesh, opinion, worth, weights, checkpoint))
    return kept[0]


@lru_cache(maxsize=128)
def _cache_slot(key: int) -> list[Calibrated]:
    """A list to keep one result in. Every click builds the prior again from the same statements."""
    return []


def _calibrated(
    mesh: Mesh,
    opinion: Opinion,
    worth: float,
    weights: tuple[tuple[float, ...], float, float],
    checkpoint: Callable[[], None],
) -> Calibrated:
    covers = opinion.covers if opinion.covers.any() else ~opinion.covers
    shares = softmax(opinion.log_density)[0]
    stated, (orders, x, y) = shares[covers], weights
    # The draws vary over the width that the statement sweeps, however much of the axis that is.
    width = _spread(stated.mean(axis=0)) * mesh.y.step / _USUAL_SPREAD
    stretched = [weight * width ** (2 * k) for k, weight in enumerate(orders)]

    def operator(on: Mesh, strength: float, least: float) -> Operator:
        within_x = smoothness(on, stretched, 0, y) + smoothness(on, (orders[0], 0, 0, 0), x, 0)
        return strength * within_x + max(strength, least) * smoothness(on, (0, *orders[1:]), x, 0)

    # The prior is so weak at the x that a statement leaves out that those rows can be dropped.
    part = mesh if covers.all() else _first_rows(mesh, int(covers.sum()))
    spoken = Opinion(np.log(stated / mesh.y.spacing + 1e-300), covers[covers])
    per_observation = strength_for(1.0, spoken, operator(part, 1.0, 0.0))
    worth, least = max(worth, _LEAST_WORTH), _USUAL_WORTH * per_observation / 2
    strength = worth * per_observation
    rows = np.unique(np.linspace(0, len(stated) - 1, _ROWS_FOR_B).round().astype(int))
    normals = _even_normals(_DRAWS // 2, min(part.cells, 4000), own_generator())
    for _ in range(8):
        checkpoint()
        spectrum = operator(part, strength, least).spectrum
        chances = _chances(stated[rows], _rows_of_draws(spectrum, rows, normals))
        at_each_x = chances.var(axis=1).mean() / _MOST_VARIANCE
        excess = max(4 * worth * chances.mean(axis=0).var(), at_each_x)
        if abs(np.log(excess)) < 0.02:
            break
        # The variance depends ever less on λ as it nears its limit.
        strength *= excess ** min(1 / (1.05 - 4 * chances.var(axis=1).mean()), 3)

    spectrum = operator(part, strength, least).spectrum
    # At one x, the modes along y are independent, with these variances.
    variances = spectrum.x_vectors**2 @ (1 / spectrum.values)
    order = np.argsort(-variances.sum(axis=0))[1:]  # the constant changes no density
    normals, modes = (
        _even_normals(_DRAWS * (2 if worth < 5 else 1), len(order), own_generator()),
        spectrum.y_vectors.T[order],
    )
    template = np.log(shares + 1e-300)
    for row, index in enumerate(np.flatnonzero(covers)):
        checkpoint()
        factors = _factors((normals * np.sqrt(variances[row, order])) @ modes)
        template[index] = np.log(_sharpened(stated[row], factors) + 1e-300)
    return Calibrated(operator(mesh, strength, least), mesh.normalise(template))


def _first_rows(mesh: Mesh, count: int) -> Mesh:
    stop = float(mesh.x.nodes[count - 1])
    return mesh.edit({"x.points": count, "x.stop": stop, "x.boundary": "reflecting"})


def _spread(shares: Array) -> float:
    """About σ in cells, from the 10% and 90% quantiles."""
    low, high = np.interp([0.1, 0.9], np.cumsum(shares), np.arange(len(shares)))
    return max(high - low, 1.0) / 2.56


def _rows_of_draws(spectrum: Spectrum, rows: np.ndarray, normals: Array) -> Array:
    """[row, draw, y], from as many of the softest modes as there are columns of normals."""
    softest = np.argsort(spectrum.values, axis=None)[: normals.shape[1]]
    across, up = np.divmod(softest, spectrum.values.shape[1])
    modes = np.zeros((len(normals), across.max() + 1, up.max() + 1))
    modes[:, across, up] = normals / np.sqrt(spectrum.values.flat[softest])
    x, y = spectrum.x_vectors[rows, : modes.shape[1]], spectrum.y_vectors[:, : modes.shape[2]]
    return np.swapaxes(x @ modes @ y.T, 0, 1)


def _factors(deviations: Array) -> Array:
    return np.exp(np.maximum(deviations - deviations.max(axis=-1, keepdims=True), -300))


def _sharpened(stated: Array, factors: Array) -> Array:
    """Sinkhorn's iteration for the shares that, times each draw's factors, average to `stated`."""
    shares = stated
    for _ in range(200):
        reach = (1 / (factors @ shares)) @ factors / len(factors)
        if np.abs(np.cumsum(shares * reach - stated)).max() < 3e-4:
            break
        shares = stated / reach
    return shares / shares.sum()


def _chances(stated: Array, deviations: Array) -> Array:
    """[row, draw]: the chance of falling below the stated median."""
    chances = []
    for row, below, factors in zip(
        stated, below_median(stated), map(_factors, deviations), strict=True
    ):
        shares = _sharpened(row, factors)
        chances.append(factors @ (shares * below) / (factors @ shares))
    return np.array(chances)
