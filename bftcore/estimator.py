"""p(y|x) from points, with no settings."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from .arrays import Array
from .autofit import Ensemble, samples
from .autofit.description import describe
from .autofit.peaks import modes, shortest_region
from .autofit.scenarios import scenario_of
from .autofit.summaries import tabulated
from .errors import InputError
from .reports.summary import LEVELS, Summary
from .scenario import Scenario

MIN_POINTS = 5
Period = float | tuple[float, float] | None
_DEFAULTS = {
    "x_period": None,
    "y_period": None,
    "x_scale": "auto",
    "y_scale": "auto",
    "y_bounds": None,
}


class ConditionalDensity:
    """Learns p(y|x) for one x and one y. It follows scikit-learn's conventions for estimators.

    An axis is periodic if it is given a period: a length, such as 24, or a pair (start, end).
    A scale is `auto`, `linear`, `log`, `logit` or `asinh`. `y_bounds` is (low, high), where None
    means no bound; a declared bound is exact, and data outside it are refused.
    """

    # For estimators that 0.1.0 pickled.
    x_scale = y_scale = "auto"
    y_bounds: tuple[float | None, float | None] | None = None

    def __init__(
        self,
        x_period: Period = None,
        y_period: Period = None,
        *,
        x_scale: str = "auto",
        y_scale: str = "auto",
        y_bounds: tuple[float | None, float | None] | None = None,
    ) -> None:
        self.x_period = x_period
        self.y_period = y_period
        self.x_scale = x_scale
        self.y_scale = y_scale
        self.y_bounds = y_bounds

    def fit(self, x: Any, y: Any, *, progress: Callable[[float], None] = lambda _: None) -> Self:
        """`progress` hears the share that is done; an exception from it cancels the fit."""
        xs, ys = samples.column(x, "x"), samples.column(y, "y")
        if len(xs) != len(ys):
            raise InputError(f"x has {len(xs)} values but y has {len(ys)}")
        if len(ys) < MIN_POINTS:
            raise InputError(f"an automatic fit needs at least {MIN_POINTS} points, not {len(ys)}")
        if not np.ptp(ys):
            raise InputError(f"y is {ys[0]:g} at every point, so it has no density")
        self.periods_ = (
            samples.period_of(self.x_period, xs, "x_period"),
            samples.period_of(self.y_period, ys, "y_period"),
        )
        self.ensemble_ = Ensemble(
            xs,
            ys,
            *self.periods_,
            progress,
            x_scale=self.x_scale,
            y_scale=self.y_scale,
            y_bounds=self.y_bounds,
        )
        self.points_ = xs, ys
        self.labels_ = samples.label_of(x, "x"), samples.label_of(y, "y")
        self.n_features_in_ = 1
        return self

    @property
    def _fitted(self) -> Ensemble:
        if not hasattr(self, "ensemble_"):
            raise InputError("this ConditionalDensity is not fitted yet: call fit(x, y) first")
        return self.ensemble_

    @property
    def description_(self) -> list[str]:
        """What was detected, in sentences: scales, bounds, rounding, counts and point masses."""
        if not hasattr(self, "ensemble_"):
            raise AttributeError("description_ exists only after fit(x, y)")
        return describe(self.ensemble_, self.points_[1], *self.labels_)

    def logpdf(self, x: Any, y: Any) -> Array:
        """ln p(y|x) for each pair, in the data's units. It is finite within the declared bounds.

        At a point mass it is ln P(y|x), and for counts that of the nearest count.
        """
        xs, ys, shape = samples.paired(x, y)
        finite = np.isfinite(ys)
        logs = self._fitted.log_density(xs, np.where(finite, ys, 0))
        return _shaped(np.where(finite, logs, -np.inf), shape)

    def pdf(self, x: Any, y: Any) -> Array:
        return np.exp(self.logpdf(x, y))

    def cdf(self, x: Any, y: Any) -> Array:
        xs, ys, shape = samples.paired(x, y)
        return _shaped(self._fitted.cumulative(xs, ys), shape)

    def quantile(self, x: Any, level: Any) -> Array:
        """The least y with cdf(x, y) ≥ level.

        `quantile(x[:, None], [[0.1, 0.9]])` gives [x, level].
        """
        xs, levels, shape = samples.paired(x, level, "level")
        if ((levels < 0) | (levels > 1)).any():
            raise InputError("a quantile's level must lie between 0 and 1")
        found = self._fitted.quantile(xs, levels)
        low, high = self.periods_[1] or self._fitted.outcome.support
        return _shaped(np.select([levels == 0, levels == 1], [low, high], found), shape)

    def sample(self, x: Any, size: int | None = None, random_state: Any = None) -> Array:
        """One y for each x, or [x, size] of them. `random_state` is a seed or a numpy generator."""
        xs, _, shape = samples.paired(x, 0)
        if size is not None and (not isinstance(size, int | np.integer) or size < 0):
            raise InputError(f"size must be a whole number that is not negative, not {size!r}")
        xs = xs if size is None else np.repeat(xs, size)
        drawn = self._fitted.quantile(xs, np.random.default_rng(random_state).random(len(xs)))
        return _shaped(drawn, shape if size is None else (*shape, size))

    def predict(self, x: Any, kind: str = "mean") -> Array:
        """The `mean`, `median` or `mode`: best under squared, absolute and 0–1 loss in turn."""
        xs, _, shape = samples.paired(x, 0)
        if kind == "mean":
            return _shaped(self._fitted.mean(xs), shape)
        if kind == "median":
            return self.quantile(x, 0.5)
        if kind != "mode":
            raise InputError(f"kind must be mean, median or mode, not {kind!r}")
        distinct, which = np.unique(xs, return_inverse=True)
        pieces = np.array_split(distinct, len(distinct) // 1000 + 1)
        return _shaped(
            np.concatenate([modes(self._fitted.outcome, piece) for piece in pieces])[which], shape
        )

    def highest_density_region(self, x: float, level: float = 0.9) -> Array:
        """[interval, 2]: the shortest set of y that holds the probability `level` at one x."""
        if np.ndim(x) or not 0 < level <= 0.999:
            raise InputError("a highest-density region takes one x, and a level in (0, 0.999]")
        return shortest_region(self._fitted.outcome, float(samples.numbers(x, "x")), level)

    def score(self, x: Any, y: Any) -> float:
        """The mean of ln p(y|x). Higher is better."""
        return float(np.mean(self.logpdf(samples.column(x, "x"), samples.column(y, "y"))))

    def scenario(self) -> Scenario:
        """The points, with this fit as the template of a scenario that the dashboard can open."""
        return scenario_of(self._fitted, *self.points_, *self.labels_)

    def plot(self) -> Any:
        """A HoloViews overlay of the density, its quantiles and the points."""
        from .reports.figures import summary_figure

        return summary_figure(self.summary())

    def summary(self) -> Summary:
        """The density, mean and quantiles on a grid, with `to_csv()` and `to_html()`."""
        fields = tabulated(self._fitted, self.points_, self.labels_, LEVELS)
        return Summary(**fields, notes=tuple(self.description_))

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _DEFAULTS}

    def set_params(self, **settings: Any) -> Self:
        for name, value in settings.items():
            if name not in _DEFAULTS:
                raise InputError(f"{name!r} is not one of {', '.join(_DEFAULTS)}")
            setattr(self, name, value)
        return self

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags  # only scikit-learn calls this

        return Tags(None, TargetTags(required=True), input_tags=InputTags(one_d_array=True))

    def __repr__(self) -> str:
        given = (
            f"{name}={value!r}"
            for name, value in self.get_params().items()
            if repr(value) != repr(_DEFAULTS[name])
        )
        return f"ConditionalDensity({', '.join(given)})"


def _shaped(values: Array, shape: tuple[int, ...]) -> Array:
    """A number if the arguments were numbers."""
    return values.reshape(shape)[()]
