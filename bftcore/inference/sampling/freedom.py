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
# Where a ray is tried. The solver may have gone far along it, so one end must reach well back.
_REACHES = -10, -1, 1, 10
# Of the greatest density. Less is rounding.
_LEAST_CHANGE = 1e-3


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


def changes_density(densities: Array, usual: Array) -> np.ndarray:
    return np.abs(densities - usual).max(axis=(1, 2)) > _LEAST_CHANGE * np.abs(usual).max()


def check_held(
    rays: Array, far: Callable[[Array], tuple[Array, Array]], mode: tuple[Array, Array]
) -> None:
    """Raise `NoPosteriorError` if the energy stays low far along one of the `rays`.

    `far` gives the energies and the densities at the rays' ends, and `mode` has them at the mode.
    A ray that leaves the density as it is does no harm.
    """
    for ray in rays:
        energies, densities = far(np.outer(_REACHES, ray))
        if changes_density(densities, mode[1]).any() and energies.min() - mode[0] < _LEAST_RISE:
            raise NoPosteriorError(
                "there is no posterior: this prior lets some shape of the field, such as a "
                "straight line, grow without end, and the points do not hold it in place. "
                "Add points, or give the prior a mass λ₀ above 0"
            )
