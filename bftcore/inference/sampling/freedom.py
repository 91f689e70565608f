"""The shapes that cost nothing under a prior, and whether the points hold them in place."""

from collections.abc import Callable

import numpy as np

from ...arrays import Array, own_generator
from ...errors import InputError
from ...lattice.operators import Operator

_MOST_FREE_MODES = 600
_FIRST_PROBES = 8
# Of the largest eigenvalue or singular value. Less is rounding.
_NEGLIGIBLE_EIGENVALUE = 1e-13
_NEGLIGIBLE_SHARE = 1e-2
# Far along a free mode the energy must have risen by this much, or the draws would wander off.
_LEAST_RISE = 8.0
# Of the greatest density. Less is rounding.
_LEAST_CHANGE = 1e-3
# From flattened coordinates [k, node] to their energies and densities.
Probe = Callable[[Array], tuple[Array, Array]]


class NoPosteriorError(InputError):
    """e^(−energy) has no finite integral."""


def zero_modes(operator: Operator) -> Array:
    """[mode, node], orthonormal."""
    spectrum = operator.spectrum
    across, up = np.nonzero(spectrum.values == 0)
    if len(across) and operator.couplings:
        return _probed(operator)
    _check_count(len(across))
    modes = spectrum.x_vectors.T[across, :, None] * spectrum.y_vectors.T[up, None, :]
    return modes.reshape(len(across), spectrum.values.size)


def _probed(operator: Operator) -> Array:
    """The span of what is left of random fields in the zero modes."""
    rng = own_generator()
    count = _FIRST_PROBES
    while True:
        probes = rng.standard_normal((count, *operator.mesh.shape))
        left = [operator.pseudo_solve(operator.pseudo_solve(each)[1])[1].ravel() for each in probes]
        _, sizes, modes = np.linalg.svd(left, full_matrices=False)
        modes = modes[sizes > _NEGLIGIBLE_SHARE]
        if len(modes) < count:
            return modes
        _check_count(len(modes))
        count *= 4


def zero_modes_of_matrix(matrix: Array) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return vectors.T[values <= _NEGLIGIBLE_EIGENVALUE * values.max()]


def _check_count(count: int) -> None:
    if count > _MOST_FREE_MODES:
        raise InputError(
            f"the prior leaves over {_MOST_FREE_MODES} shapes of the field free, which is too many "
            "to draw from. Give it a mass λ₀ above 0"
        )


def changes_density(at: Probe, base: Array, ray: Array) -> bool:
    """Whether a `ray` does. The `base` must not lie far along one, where it no longer would."""
    densities = at(base + np.outer([0, -1, 1], ray))[1]
    return bool(np.ptp(densities, axis=0).max() > _LEAST_CHANGE * np.abs(densities[0]).max())


def check_held(at: Probe, mode: Array, ray: Array) -> None:
    """Raise `NoPosteriorError` if the energy is still low at either end of a long `ray`."""
    energies = at(mode + np.outer([0, -1, 1], ray))[0]
    if (energies[1:] - energies[0] < _LEAST_RISE).any():
        raise NoPosteriorError(
            "there is no posterior: add points, or give the prior a mass λ₀. As it is, a shape "
            "such as a straight line can grow without end at no cost"
        )
