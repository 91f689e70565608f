"""Dates on an axis of numbers: the decimal year, in which 2024.5 is the middle of 2024."""

import numpy as np

from ..arrays import Array

_EPOCH = 1970


def years_of(dates: np.ndarray) -> Array:
    """NaT becomes NaN."""
    dates = dates.astype("datetime64[us]")
    year = dates.astype("datetime64[Y]")
    length = (year + 1).astype(dates.dtype) - year.astype(dates.dtype)
    return np.where(np.isnat(dates), np.nan, year.astype(float) + _EPOCH + (dates - year) / length)


def dates_of(years: Array) -> np.ndarray:
    """The inverse of `years_of`, to the millisecond."""
    known = np.isfinite(years)
    whole, share = np.divmod(np.where(known, years, _EPOCH), 1)
    year = (whole - _EPOCH).astype(np.int64).astype("datetime64[Y]")
    start = year.astype("datetime64[ms]")
    length = (year + 1).astype("datetime64[ms]") - start
    elapsed = np.rint(share * length.astype(np.int64)).astype("timedelta64[ms]")
    return np.where(known, start + elapsed, np.datetime64("NaT", "ms"))
