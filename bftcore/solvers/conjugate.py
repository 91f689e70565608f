"""Preconditioned conjugate gradients for the Newton equation H d = force."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, dot

Linear = Callable[[Array], Array]


@dataclass(frozen=True)
class Attempt:
    direction: Array
    products: int
    indefinite: bool = False


def conjugate_gradients(
    hessian: Linear, precondition: Linear, force: Array, share: Callable[[float], float], limit: int
) -> Attempt:
    """Reduce the size rᵀM⁻¹r of the residual to `share(size)` of what it was, in `limit` products.

    Unlike scipy's, this stops where H turns out not to be positive definite.
    """
    direction, residual = np.zeros_like(force), force.copy()
    search = precondition(residual)
    size = dot(residual, search)
    enough = size * share(size) if size > 0 else np.inf
    for products in range(limit):
        if size <= enough:
            return Attempt(direction, products)
        image = hessian(search)
        curvature = dot(search, image)
        if curvature <= 0:
            return Attempt(direction if products else search, products, indefinite=True)
        direction += size / curvature * search
        residual -= size / curvature * image
        corrected = precondition(residual)
        size, previous = dot(residual, corrected), size
        search *= size / previous
        search += corrected
    return Attempt(direction, limit)
