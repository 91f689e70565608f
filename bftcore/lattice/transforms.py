"""The scales of an axis: maps from a quantity y to the coordinate u in which the mesh is even."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, log_expit

from ..arrays import Array

TRANSFORMS = {
    "linear": "Linear",
    "log": "Logarithmic",
    "logit": "Logit",
    "asinh": "Logarithmic, reaching 0",
}


@dataclass(frozen=True)
class Transform:
    """u is y, ln(y − low), ln((y − low)/(high − y)), or for `asinh` y again.

    With a `knee`, that value v becomes asinh((v − v(centre))/knee): even within the knee of the
    centre, and logarithmic beyond. Values at or past `low` and `high` go to ∓∞.
    """

    kind: str = "linear"
    low: float = 0.0
    high: float = 1.0
    knee: float | None = None
    centre: float = 0.0

    def _plain(self, y: Any) -> Array:
        y = np.asarray(y, dtype=float)
        if self.kind not in ("log", "logit"):
            return y
        with np.errstate(divide="ignore"):
            above = np.log(np.maximum(y - self.low, 0))
            return above if self.kind == "log" else above - np.log(np.maximum(self.high - y, 0))

    def _unbent(self, u: Any) -> Array:
        u = np.asarray(u, dtype=float)
        if self.knee is None:
            return u
        return self._plain(self.centre) + self.knee * np.sinh(np.clip(u, -400, 400))

    def __call__(self, y: Any) -> Array:
        if self.knee is None:
            return self._plain(y)
        return np.arcsinh((self._plain(y) - self._plain(self.centre)) / self.knee)

    def inverse(self, u: Any) -> Array:
        v = self._unbent(u)
        if self.kind == "log":
            return self.low + np.exp(np.minimum(v, 700))
        if self.kind == "logit":  # from the nearer bound, which keeps the digits
            gap = (self.high - self.low) * expit(-np.abs(v))
            return np.where(v < 0, self.low + gap, self.high - gap)
        return v

    def log_jacobian(self, u: Any) -> Array:
        """ln dy/du"""
        v = self._unbent(u)
        logs = v if self.kind == "log" else np.zeros_like(v)
        if self.kind == "logit":
            logs = np.log(self.high - self.low) + log_expit(v) + log_expit(-v)
        if self.knee is None:
            return logs
        return logs + np.log(self.knee / 2) + np.logaddexp(u, np.negative(u))
