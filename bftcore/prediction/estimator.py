"""p(y|x) from points, with no settings."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import DataConversionWarning, NotFittedError
from sklearn.utils.metadata_routing import UNUSED

from ..arrays import Array
from ..densities.distribution import Distribution
from ..errors import InputError
from ..reports.calibration import Calibration
from ..reports.summary import Summary
from ..scenario import Scenario
from ..threads import one_thread
from .engine import Engine
from .fitting import Declared, fitted
from .inputs import columns as reading
from .inputs import samples
from .inputs.encoding import Covariate
from .inputs.rows import checked_weights
from .values.peaks import modes, shortest_region

# A short rising list of levels, one for each row, was probably meant for every row.
_MOST_LEVELS_BY_MISTAKE = 11
_HIGHEST_REGION_LEVEL = 0.999
_MODES_AT_ONCE = 1000
Period = float | tuple[float, float] | None
Held = Mapping[str, Any] | None


class _NotFitted(InputError, NotFittedError):
    pass


class ConditionalDensity(RegressorMixin, BaseEstimator):
    """Learns the whole distribution of y given x. It is a scikit-learn regressor.

    x is one column or a table: a matrix, a pandas or polars frame, or a dictionary of columns,
    with numbers, categories, dates and missing values.

    Args:
        x_period: makes x periodic. It is a length, such as 24, or a pair (start, end). For a
            table it is a dictionary by column name.
        y_period: the same for y. It needs one numeric x.
        x_scale: `auto`, `linear`, `log`, `logit` or `asinh`; for a table also a dictionary.
        y_scale: the same for y.
        y_bounds: (low, high), where None means no bound. Data outside them are refused.
        template: a scikit-learn regressor that gives the centre of y, in place of our own.

    After `fit`, `description_` says in sentences what was found, and `covariates_` lists the
    columns of x.

    >>> rng = np.random.default_rng(0)
    >>> x = {"size": rng.uniform(1, 3, 80), "cut": rng.choice(["fair", "good"], 80)}
    >>> y = 10 * x["size"] + 5 * (x["cut"] == "good") + rng.normal(size=80)
    >>> model = ConditionalDensity().fit(x, y)
    >>> row = {"size": 2, "cut": "good"}
    >>> model.quantile(row, [0.05, 0.5, 0.95]).round().tolist()
    [23.0, 25.0, 27.0]
    >>> round(model.predict(row)), round(model.cdf(row, 30)), model.sample(row, 3).shape
    (25, 1, (3,))
    >>> model.distribution(row).deviation.round().tolist()
    [1.0]
    >>> model.highest_density_region(row, 0.9).round().tolist()
    [[23.0, 27.0]]
    >>> list(model.relevance()), round(model.calibration().coverage(0.9), 1)
    (['size', 'cut'], 0.9)
    >>> model.summary(along="cut", held={"size": 2}).mean.round().tolist()
    [25.0, 20.0]
    """

    # For estimators that 0.1.0 pickled.
    x_scale: str | Mapping[str, str] = "auto"
    y_scale = "auto"
    template = None
    y_bounds: tuple[float | None, float | None] | None = None
    # scikit-learn would take an argument that is not called X or y for metadata.
    __metadata_request__fit = {"x": UNUSED, "progress": UNUSED}  # noqa: RUF012
    __metadata_request__predict = {"x": UNUSED, "kind": UNUSED}  # noqa: RUF012
    __metadata_request__score = {"x": UNUSED}  # noqa: RUF012

    def __init__(
        self,
        x_period: Period | Mapping[str, Period] = None,
        y_period: Period = None,
        *,
        x_scale: str | Mapping[str, str] = "auto",
        y_scale: str = "auto",
        y_bounds: tuple[float | None, float | None] | None = None,
        template: Any = None,
    ) -> None:
        self.x_period = x_period
        self.y_period = y_period
        self.x_scale = x_scale
        self.y_scale = y_scale
        self.y_bounds = y_bounds
        self.template = template

    @one_thread
    def fit(
        self,
        x: Any,
        y: Any,
        sample_weight: Any = None,
        *,
        progress: Callable[[float], None] = lambda _: None,
    ) -> Self:
        """Learn from at least five points, and return the estimator.

        Args:
            x: one column, or a table with a row for each point.
            y: one finite number for each point.
            sample_weight: how much each point counts beside the others.
            progress: hears the share that is done. An exception from it cancels the fit.
        """
        if y is None:
            raise InputError("ConditionalDensity requires y to be passed, but the target y is None")
        label = samples.label_of(x, "x")
        raw = reading.raw_columns(x) if reading.is_table(x) else {label: x}
        raw = {label: next(iter(raw.values()))} if len(raw) == 1 else raw
        ys = samples.column(y, "y")
        weights = checked_weights(sample_weight, len(ys))
        if len(raw) > 1 and np.asarray(y).ndim == 2:
            message = "A column-vector y was passed when a 1d array was expected"
            warnings.warn(message, DataConversionWarning, stacklevel=2)
        declared = Declared(*(getattr(self, each.name) for each in fields(Declared)))
        self.ensemble_: Any = fitted(raw, ys, weights, declared, progress)
        x_label = label if len(raw) == 1 else ", ".join(raw)
        self.labels_ = x_label, samples.label_of(y, "y")
        self.n_features_in_ = len(raw)
        if reading.has_names(x):
            self.feature_names_in_ = np.array(list(raw), dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        return self

    @property
    def _engine(self) -> Engine:
        if not hasattr(self, "ensemble_"):
            raise _NotFitted("this ConditionalDensity is not fitted yet: call fit(x, y) first")
        return self.ensemble_

    @property
    def points_(self) -> tuple[Array, Array]:
        """With one numeric x, the x and the y that were fitted."""
        return self.ensemble_.points

    @property
    def periods_(self) -> tuple[Period, Period]:
        """With one numeric x, the periods of x and y, each a pair or None."""
        return self.ensemble_.periods

    @property
    def description_(self) -> list[str]:
        """What was detected, in sentences: scales, bounds, rounding, counts and point masses."""
        return self._engine.description(self.labels_)

    @property
    def covariates_(self) -> tuple[Covariate, ...]:
        """Each column of x, with its `name`, its `kind`, and its range or its levels."""
        return self._engine.covariates

    def distribution(self, x: Any) -> Distribution:
        """The whole distribution of y, with a row for each value of `x` or row of the table."""
        return self._paired(x, 0)[0]

    @one_thread
    def _paired(
        self, x: Any, other: Any, name: str = "y"
    ) -> tuple[Distribution, Array, tuple[int, ...]]:
        """A distribution and one of the `other` values for each pair, and the result's shape."""
        columns, shape = self._engine.matched(x, hasattr(self, "feature_names_in_"))
        rows = np.arange(reading.row_count(columns)).reshape(shape)
        # One plain x broadcasts as in numpy. The rows of a table each meet a row of values.
        is_plain = not self._engine.takes_missing
        if rows.ndim == 1 and np.ndim(other) == 2 and not is_plain:
            rows = rows[:, None]
        paired, values, shape = samples.paired(rows, other, name)
        return self._engine.distribution(columns)[paired.astype(np.intp)], values, shape

    def logpdf(self, x: Any, y: Any) -> Array:
        """ln p(y|x) for each pair, in the data's units. It is finite within the declared bounds.

        At a point mass it is ln P(y|x), and for counts that of the nearest count.

        Args:
            x: values of the one x, or rows of the table.
            y: one value, one for each x, or a row `[[…]]` of values to try at every x.

        Returns:
            One number for each x. With a row of values, a matrix with a column for each value.
        """
        distribution, ys, shape = self._paired(x, y)
        return _shaped(distribution.logpdf(ys), shape)

    def pdf(self, x: Any, y: Any) -> Array:
        """p(y|x) for each pair. At a point mass or a count it is the probability.

        `x`, `y` and the shape of the result are as for `logpdf`.
        """
        return np.exp(self.logpdf(x, y))

    def cdf(self, x: Any, y: Any) -> Array:
        """For each pair, the probability of a value that is at most y.

        `x`, `y` and the shape of the result are as for `logpdf`.
        """
        distribution, ys, shape = self._paired(x, y)
        return _shaped(distribution.cdf(ys), shape)

    def quantile(self, x: Any, level: Any) -> Array:
        """The value that y stays at or below with a given probability. 0.5 gives the median.

        Args:
            x: values of the one x, or rows of the table.
            level: a probability, one for each x, or a row such as `[[0.1, 0.9]]` for every x.

        Returns:
            One number for each x. With a row of levels, a matrix with a column for each level.
        """
        distribution, levels, shape = self._paired(x, level, "level")
        found = distribution.quantile(levels)
        few = self.n_features_in_ > 1 and 1 < len(levels) <= _MOST_LEVELS_BY_MISTAKE
        one_each = few and np.shape(level) == shape == (len(np.unique(distribution.x)),)
        if one_each and (np.diff(levels) > 0).all():
            message = "each row got one of the levels; write [[…]] to get all of them for each row"
            warnings.warn(message, UserWarning, stacklevel=2)
        return _shaped(found, shape)

    def sample(self, x: Any, size: int | None = None, random_state: Any = None) -> Array:
        """Random values of y.

        Args:
            x: values of the one x, or rows of the table.
            size: how many to draw at each x.
            random_state: a seed or a numpy generator.

        Returns:
            One y for each x, or with a size an array [point, size].
        """
        distribution, _, shape = self._paired(x, 0)
        drawn = distribution.sample(size, random_state)
        return _shaped(drawn, shape if size is None else (*shape, size))

    def predict(self, x: Any, kind: str = "mean") -> Array:
        """One value of y for each x.

        Args:
            x: values of the one x, or rows of the table.
            kind: `mean`, `median` or `mode`, which are best under squared, absolute and 0–1 loss.
        """
        if kind == "median":
            return self.quantile(x, 0.5)
        distribution, _, shape = self._paired(x, 0)
        if kind == "mean":
            return _shaped(distribution.mean, shape)
        if kind != "mode":
            raise InputError(f"kind must be mean, median or mode, not {kind!r}")
        _, firsts, which = np.unique(distribution.x, return_index=True, return_inverse=True)
        pieces = np.array_split(firsts, len(firsts) // _MODES_AT_ONCE + 1)
        return _shaped(np.concatenate([modes(distribution[each]) for each in pieces])[which], shape)

    def highest_density_region(self, x: Any, level: float = 0.9) -> Array:
        """The shortest set of y that holds a given probability.

        Args:
            x: one value of x, or one row of the table.
            level: the probability, at most 0.999.

        Returns:
            An array with the two ends of each interval as a row. Several modes give several rows.
        """
        distribution = self.distribution(x)
        if len(distribution) != 1 or not 0 < level <= _HIGHEST_REGION_LEVEL:
            raise InputError(
                f"a highest-density region takes one x, and a level in (0, {_HIGHEST_REGION_LEVEL}]"
            )
        return shortest_region(distribution, level, self._engine.rounding)

    def score(self, x: Any, y: Any, sample_weight: Any = None) -> float:
        """The mean of ln p(y|x) over some points. Higher is better. It is not R².

        Args:
            x: values of the one x, or rows of the table.
            y: the value that was seen at each.
            sample_weight: how much each point counts in the mean.
        """
        logs = self.logpdf(self._as_rows(x), samples.column(y, "y"))
        weights = checked_weights(sample_weight, len(logs))
        return float(np.average(logs[weights > 0], weights=weights[weights > 0]))

    def _as_rows(self, x: Any) -> Any:
        is_column = not self._engine.takes_missing and samples.are_numbers(x)
        return samples.column(x, "x") if is_column else x

    @one_thread
    def relevance(self) -> dict[str, float]:
        """How much each covariate matters, by name, the most relevant first.

        It is how far the quantiles move when the covariate takes another row's value: 0 if not at
        all, and about 1 if the covariate alone decides y.
        """
        return dict(self._engine.relevance)

    @one_thread
    def calibration(self, x: Any = None, y: Any = None) -> Calibration:
        """How often y falls below its predicted quantiles. The result has `coverage` and `plot`.

        `x` and `y` are points that were not fitted. Without any, the fitted points are held out
        in turn. For a table that holds only for the centre and the spread, so it is less strict.
        """
        if (x is None) != (y is None):
            raise InputError("calibration takes both x and y, or neither")
        if x is None:
            return Calibration(*self._engine.held_out_levels())
        distribution, ys, _ = self._paired(self._as_rows(x), samples.column(y, "y"))
        if not len(ys):
            raise InputError("calibration needs at least one point")
        return Calibration(self._engine.outcome.levels(distribution, ys), np.ones(len(ys)))

    @one_thread
    def scenario(self, along: str | None = None, held: Held = None) -> Scenario:
        """The points, with this fit as the template of a scenario that the dashboard can open.

        `along` and `held` are as for `summary`.
        """
        return self._engine.scenario(along, held or {}, self.labels_)

    def plot(self, along: str | None = None, held: Held = None) -> Any:
        """A HoloViews overlay of the density, its quantiles and the points.

        `along` and `held` are as for `summary`.
        """
        from ..reports.figures import summary_figure

        return summary_figure(self.summary(along, held))

    @one_thread
    def summary(self, along: str | None = None, held: Held = None) -> Summary:
        """The density, mean and quantiles on a grid, with `to_csv()` and `to_html()`.

        Args:
            along: the covariate that runs along the grid; by default the most relevant.
            held: values for the other covariates, by name. None means missing. Those left out
                are held at their median, or at their commonest level.
        """
        return self._engine.summary(along, held or {}, self.labels_)

    def set_params(self, **settings: Any) -> Self:
        """Change arguments of the constructor, and return the estimator.

        Args:
            settings: new values by name. `template__alpha` is the template's `alpha`.
        """
        known = self.get_params(deep=False)
        for name in settings:
            if name.partition("__")[0] not in known:
                raise InputError(f"{name!r} is not one of {', '.join(known)}")
        return super().set_params(**settings)

    def __setstate__(self, state: dict[str, Any]) -> None:
        points = state.pop("points_", None)
        periods = state.pop("periods_", None)
        super().__setstate__(state)
        if points is not None and not hasattr(self.ensemble_, "sample"):
            name = self.labels_[0]
            scale = (
                self.x_scale.get(name, "auto")
                if isinstance(self.x_scale, Mapping)
                else self.x_scale
            )
            self.ensemble_.adopt(
                name, points, periods, x_scale=scale, y_scale=self.y_scale, y_bounds=self.y_bounds
            )

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "ensemble_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


def _shaped(values: Array, shape: tuple[int, ...]) -> Array:
    """A number if the arguments were numbers."""
    return values.reshape(shape)[()]
