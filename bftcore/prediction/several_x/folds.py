"""Holding rows out, so that no step of the fit is judged on what it has already seen."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Array, own_generator

# With more rows, the few smoothing parameters need not be chosen without each of them.
FEW_ROWS = 1000
# Up to this many rows, there are more folds.
_VERY_FEW_ROWS = 300
_FOLDS_OF_VERY_FEW = 5
_FOLDS_OF_FEW = 3
# Standard deviations of the blur: of a centre, in median residuals, and of a logarithm.
_CENTRE_BLUR = 0.4
_LOG_BLUR = 0.12


def folds(count: int, wanted: bool = True) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Masks of the rows that choose the smoothing parameters, and of those judged with them."""
    if count > FEW_ROWS or not wanted:
        number = 1
    else:
        number = _FOLDS_OF_FEW if count > _VERY_FEW_ROWS else _FOLDS_OF_VERY_FEW
    for fold in range(number):
        held = np.arange(count) % number == fold
        yield (~held if number > 1 else held), held


def blurred(centre: Array, residuals: Array) -> Array:
    """Left-out centres, for a later step to learn from.

    Each lies a little away from its own y. Where the centre hardly varies, that would tell y.
    """
    blur = _CENTRE_BLUR * np.median(np.abs(residuals))
    return centre + blur * own_generator().normal(size=len(centre))


def blurred_logs(log_sizes: Array) -> Array:
    """The same for logarithms of left-out sizes, which would tell the size of the residual."""
    return log_sizes + _LOG_BLUR * own_generator().spawn(1)[0].normal(size=log_sizes.shape)
