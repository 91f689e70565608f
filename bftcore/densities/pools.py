"""Several densities made into one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import logsumexp

from ..arrays import Array, without_zeros
from ..lattice.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Opinion:
    """A log-density, the x nodes that it speaks of, and its weight. Elsewhere it is uniform."""

    log_density: Array
    covers: np.ndarray
    weight: float = 1.0

    @classmethod
    def within(cls, mesh: Mesh, logs: Array, covers: np.ndarray, weight: float = 1.0) -> Self:
        return cls(mesh.normalise(np.where(covers[:, None], logs, mesh.flat)), covers, weight)


def linear_pool(mesh: Mesh, opinions: Sequence[Opinion], weights: Array | None = None) -> Opinion:
    """Σ w_j p_j, over those who speak of each x. `weights`, [opinion, x], replace their own."""
    logs, shares, covers = _stacked(mesh, opinions, weights)
    return Opinion.within(mesh, logsumexp(logs, axis=0, b=shares), covers)


def logarithmic_pool(
    mesh: Mesh, opinions: Sequence[Opinion], weights: Array | None = None
) -> Opinion:
    """Π p_j^w_j, normalised, over those who speak of each x."""
    logs, shares, covers = _stacked(mesh, opinions, weights)
    return Opinion.within(
        mesh, (shares * without_zeros(logs - mesh.flat)).sum(axis=0) + mesh.flat, covers
    )


def _stacked(
    mesh: Mesh, opinions: Sequence[Opinion], given: Array | None
) -> tuple[Array, Array, np.ndarray]:
    """The first of the stack is a uniform density, which stands in where all are silent."""
    own = [each.weight for each in opinions] if given is None else given
    weights = np.reshape(
        [w * each.covers for w, each in zip(own, opinions, strict=True)], (-1, mesh.x.points)
    )
    covers = weights.sum(axis=0) > 0
    weights = np.vstack([~covers, weights])
    logs = np.array([mesh.flat, *(each.log_density for each in opinions)])
    return logs, (weights / weights.sum(axis=0))[:, :, None], covers


POOLS = {"linear": linear_pool, "log": logarithmic_pool}
