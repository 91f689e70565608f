"""Numbers with a standard error, to no more digits than that supports."""

import math

# Finer errors are stated as this, since chains cannot vouch for them and nobody reads them.
_MOST_DECIMALS = 3


def with_error(value: float, error: float) -> str:
    """The error is rounded up to one digit. An error of 0 marks an exact value."""
    if not error or not math.isfinite(error):
        return f"{value:.{_MOST_DECIMALS}f}"
    decimals = min(-math.floor(math.log10(error)), _MOST_DECIMALS)
    digit = math.ceil(round(error * 10.0**decimals, 9)) or 1
    if digit == 10:
        decimals -= 1
        digit = 1
    shown = max(decimals, 0)
    return f"{round(value, decimals):.{shown}f} ± {digit / 10.0**decimals:.{shown}f}"
