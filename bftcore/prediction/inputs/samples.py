"""Lists, arrays and pandas objects, turned into the numbers that the estimator works on."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...spec import LARGEST

# In characters: of numpy's own error, where it is passed on, and of a label.
_LONGEST_CAUSE = 100
_LONGEST_LABEL = 200


def _floats(values: Any) -> Array:
    raw = np.ma.filled(values.astype(float), np.nan) if np.ma.isMA(values) else np.asarray(values)
    if raw.dtype.kind in "USMmc":
        raise TypeError(
            "Complex data not supported" if raw.dtype.kind == "c" else f"not {raw.dtype}"
        )
    return raw.astype(float)


def are_numbers(values: Any) -> bool:
    try:
        _floats(values)
    except (TypeError, ValueError, OverflowError):
        return False
    return True


def numbers(values: Any, name: str, infinite: bool = False) -> Array:
    """An array of any shape. Missing values are refused, and infinite ones unless allowed."""
    try:
        array = _floats(values)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold real numbers: {str(error)[:_LONGEST_CAUSE]}") from None
    usable = ~np.isnan(array) if infinite else np.abs(array) <= LARGEST
    if not usable.all():
        first = int(np.argmin(usable))
        raise InputError(
            f"{name} must hold finite numbers of size at most {LARGEST:g}, but "
            f"{(~usable).sum()} are not; the first is {array.flat[first]} at position {first}"
        )
    return array


def column(values: Any, name: str) -> Array:
    array = numbers(values, name)
    if array.ndim != 1 and array.shape[1:] != (1,):
        raise InputError(f"{name} must be one column of numbers, not of shape {array.shape}")
    return array.ravel()


def paired(x: Any, y: Any, y_name: str = "y") -> tuple[Array, Array, tuple[int, ...]]:
    """Both flat, and the shape of the result. They broadcast, except that a column pairs with
    an equally long list, as scikit-learn means it."""
    first = numbers(x, "x")
    second = numbers(y, y_name, infinite=True)
    shapes = {first.shape, second.shape}
    if shapes <= {(first.size,), (first.size, 1)}:
        first = first.ravel()
        second = second.ravel()
    elif first.shape[1:] == (1,) and second.ndim == 0:
        first = first.ravel()
    elif first.ndim == 1 and second.ndim == 2 and second.shape[1] not in (1, len(first)):
        first = first[:, None]  # they could not broadcast as they are
    try:
        first, second = np.broadcast_arrays(first, second)
    except ValueError:
        raise InputError(
            f"x of shape {first.shape} does not pair with {y_name} of shape {second.shape}"
        ) from None
    return first.ravel(), second.ravel(), first.shape


def label_of(values: Any, default: str) -> str:
    """The name of a series, or of a table's first column."""
    if isinstance(values, Mapping) or hasattr(values, "columns"):
        name = next(iter(getattr(values, "columns", values)), None)
    else:
        name = getattr(values, "name", None)
    return name[:_LONGEST_LABEL] if isinstance(name, str) and name else default


def period_of(period: Any, values: Array, name: str) -> tuple[float, float] | None:
    """A length P means 0 to P, or −P/2 to P/2 if there are negative values."""
    if period is None:
        return None
    ends = numbers(period, name)
    if ends.ndim == 0 and not isinstance(period, bool):
        ends = ends * ([-0.5, 0.5] if values.min() < 0 else [0, 1])
    if ends.shape != (2,) or ends[1] <= ends[0]:
        raise InputError(f"{name} must be a length above 0, or a pair (start, end), not {period!r}")
    return float(ends[0]), float(ends[1])
