"""p(y|x) from points, with no settings."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin, clone
from sklearn.exceptions import DataConversionWarning, NotFittedError
from sklearn.utils.metadata_routing import UNUSED

from ..arrays import Array, own_generator
from ..errors import InputError
from ..reports.calibration import Calibration
from ..reports.summary import LEVELS, Summary
from ..scenario import Scenario
from ..threads import one_thread
from .description import describe
from .inputs import columns as reading
from .inputs import samples
from .inputs.encoding import Covariate, covariate_of
from .inputs.matching import matched
from .inputs.rows import checked_weights
from .one_x import Ensemble
from .relevance import relevance
from .scenarios import scenario_of
from .several_x.description import describe_table
from .several_x.fit import TableFit
from .several_x.section import Section
from .summaries import tabulated
from .values.outcome import Outcome
from .values.peaks import modes, shortest_region

MIN_POINTS = 5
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
    >>> model.highest_density_region(row, 0.9).round().tolist()
    [[23.0, 27.0]]
    >>> list(model.relevance()), round(model.calibration().coverage(0.9), 1)
    (['size', 'cut'], 0.9)
    >>> model.summary(along="cut", held={"size": 2}).mean.round().tolist()
    [25.0, 20.0]
    """

    # For estimators that 0.1.0 pickled.
    x_scale: str | Mapping[str, str] = "auto"
    y_scale, template = "auto", None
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
        scales, periods = (
            _by_name(self.x_scale, raw, "x_scale"),
            _by_name(self.x_period, raw, "x_period"),
        )
        plain = self.template is None and len(set(weights)) <= 1
        if plain and len(raw) == 1 and samples.are_numbers(raw[label]):
            xs = samples.column(raw[label], "x")
            _check_points(len(xs), ys, weights)
            self._fit_one(xs, ys, scales.get(label, "auto"), periods.get(label), progress)
        else:
            if self.y_period is not None:
                raise InputError("a periodic y needs one numeric x, and no weights or template")
            columns = reading.columns_of(raw)
            _check_points(reading.row_count(columns), ys, weights)
            if len(raw) > 1 and np.asarray(y).ndim == 2:
                message = "A column-vector y was passed when a 1d array was expected"
                warnings.warn(message, DataConversionWarning, stacklevel=2)
            self.ensemble_: Any = TableFit(
                columns, ys, weights, progress, x_scales=scales, x_periods=periods,
                y_scale=self.y_scale, y_bounds=self.y_bounds, regressor=self.template,
            )  # fmt: skip
        self.labels_ = label if len(raw) == 1 else ", ".join(raw), samples.label_of(y, "y")
        self.n_features_in_ = len(raw)
        if reading.has_names(x):
            self.feature_names_in_ = np.array(list(raw), dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        return self

    def _fit_one(
        self, x: Array, y: Array, scale: str, period: Period, progress: Callable[[float], None]
    ) -> None:
        periods = (
            samples.period_of(period, x, "x_period"),
            samples.period_of(self.y_period, y, "y_period"),
        )
        self.ensemble_ = Ensemble(
            x, y, *periods, progress, x_scale=scale, y_scale=self.y_scale, y_bounds=self.y_bounds
        )
        self.periods_, self.points_ = periods, (x, y)

    @property
    def _fitted(self) -> Ensemble | TableFit:
        if not hasattr(self, "ensemble_"):
            raise _NotFitted("this ConditionalDensity is not fitted yet: call fit(x, y) first")
        return self.ensemble_

    @property
    def description_(self) -> list[str]:
        """What was detected, in sentences: scales, bounds, rounding, counts and point masses."""
        if isinstance(fit := self._fitted, TableFit):
            return describe_table(fit, self.labels_[1])
        return describe(fit, self.points_[1], *self.labels_)

    @property
    def covariates_(self) -> tuple[Covariate, ...]:
        """Each column of x, with its `name`, its `kind`, and its range or its levels."""
        if isinstance(fit := self._fitted, TableFit):
            return fit.encoding.covariates
        return (covariate_of(self.labels_[0], self.points_[0], "auto", self.periods_[0]),)

    @one_thread
    def _paired(
        self, x: Any, other: Any, name: str = "y"
    ) -> tuple[Outcome, Array, Array, tuple[int, ...]]:
        """The distribution, its own x and the other values, both flat, and the result's shape."""
        if isinstance(fit := self._fitted, Ensemble):
            if isinstance(x, Mapping):
                columns, shape = matched(x, self.covariates_, len(x) > 1)
                x = columns[self.labels_[0]].reshape(shape)
            return fit.outcome, *samples.paired(x, other, name)
        columns, shape = matched(x, self.covariates_, hasattr(self, "feature_names_in_"))
        rows = np.arange(reading.row_count(columns)).reshape(shape)
        if rows.ndim == 1 and np.ndim(other) == 2:
            rows = rows[:, None]
        return fit.at(columns), *samples.paired(rows, other, name)

    def logpdf(self, x: Any, y: Any) -> Array:
        """ln p(y|x) for each pair, in the data's units. It is finite within the declared bounds.

        At a point mass it is ln P(y|x), and for counts that of the nearest count.

        Args:
            x: values of the one x, or rows of the table.
            y: one value, one for each x, or a row `[[…]]` of values to try at every x.

        Returns:
            One number for each x. With a row of values, a matrix with a column for each value.
        """
        outcome, xs, ys, shape = self._paired(x, y)
        finite = np.isfinite(ys)
        logs = outcome.log_density(xs, np.where(finite, ys, 0))
        return _shaped(np.where(finite, logs, -np.inf), shape)

    def pdf(self, x: Any, y: Any) -> Array:
        """p(y|x) for each pair. At a point mass or a count it is the probability.

        `x`, `y` and the shape of the result are as for `logpdf`.
        """
        return np.exp(self.logpdf(x, y))

    def cdf(self, x: Any, y: Any) -> Array:
        """For each pair, the probability of a value that is at most y.

        `x`, `y` and the shape of the result are as for `logpdf`.
        """
        outcome, xs, ys, shape = self._paired(x, y)
        return _shaped(outcome.cumulative(xs, ys), shape)

    def quantile(self, x: Any, level: Any) -> Array:
        """The value that y stays at or below with a given probability. 0.5 gives the median.

        Args:
            x: values of the one x, or rows of the table.
            level: a probability, one for each x, or a row such as `[[0.1, 0.9]]` for every x.

        Returns:
            One number for each x. With a row of levels, a matrix with a column for each level.
        """
        outcome, xs, levels, shape = self._paired(x, level, "level")
        if ((levels < 0) | (levels > 1)).any():
            raise InputError("a quantile's level must lie between 0 and 1")
        one_each = np.shape(level) == shape == (len(np.unique(xs)),) and 1 < len(levels) < 12
        if self.n_features_in_ > 1 and one_each and (np.diff(levels) > 0).all():
            message = "each row got one of the levels; write [[…]] to get all of them for each row"
            warnings.warn(message, UserWarning, stacklevel=2)
        found = outcome.quantile(xs, levels)
        period = self.periods_[1] if isinstance(self._fitted, Ensemble) else None
        low, high = period or outcome.support
        return _shaped(np.select([levels == 0, levels == 1], [low, high], found), shape)

    def sample(self, x: Any, size: int | None = None, random_state: Any = None) -> Array:
        """Random values of y.

        Args:
            x: values of the one x, or rows of the table.
            size: how many to draw at each x.
            random_state: a seed or a numpy generator.

        Returns:
            One y for each x, or with a size an array [point, size].
        """
        outcome, xs, _, shape = self._paired(x, 0)
        if size is not None and (not isinstance(size, int | np.integer) or size < 0):
            raise InputError(f"size must be a whole number that is not negative, not {size!r}")
        xs = xs if size is None else np.repeat(xs, size)
        drawn = outcome.quantile(xs, np.random.default_rng(random_state).random(len(xs)))
        return _shaped(drawn, shape if size is None else (*shape, size))

    def predict(self, x: Any, kind: str = "mean") -> Array:
        """One value of y for each x.

        Args:
            x: values of the one x, or rows of the table.
            kind: `mean`, `median` or `mode`, which are best under squared, absolute and 0–1 loss.
        """
        if kind == "median":
            return self.quantile(x, 0.5)
        outcome, xs, _, shape = self._paired(x, 0)
        if kind == "mean":
            return _shaped(outcome.mean(xs), shape)
        if kind != "mode":
            raise InputError(f"kind must be mean, median or mode, not {kind!r}")
        distinct, which = np.unique(xs, return_inverse=True)
        pieces = np.array_split(distinct, len(distinct) // 1000 + 1)
        return _shaped(np.concatenate([modes(outcome, piece) for piece in pieces])[which], shape)

    def highest_density_region(self, x: Any, level: float = 0.9) -> Array:
        """The shortest set of y that holds a given probability.

        Args:
            x: one value of x, or one row of the table.
            level: the probability, at most 0.999.

        Returns:
            An array with the two ends of each interval as a row. Several modes give several rows.
        """
        outcome, xs, _, _ = self._paired(x, 0)
        if len(xs) != 1 or not 0 < level <= 0.999:
            raise InputError("a highest-density region takes one x, and a level in (0, 0.999]")
        return shortest_region(outcome, float(xs[0]), level)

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
        is_column = isinstance(self._fitted, Ensemble) and not isinstance(x, Mapping)
        return samples.column(x, "x") if is_column else x

    @one_thread
    def relevance(self) -> dict[str, float]:
        """How much each covariate matters, by name, the most relevant first.

        It is how far the quantiles move when the covariate takes another row's value: 0 if not at
        all, and about 1 if the covariate alone decides y.
        """
        if isinstance(fit := self._fitted, Ensemble):
            x, y = self.points_
            sample = {self.labels_[0]: x}, y, np.ones(len(y))
            return relevance(self.quantile, *sample)
        return dict(fit.relevance)

    def calibration(self, x: Any = None, y: Any = None) -> Calibration:
        """How often y falls below its predicted quantiles. The result has `coverage` and `plot`.

        `x` and `y` are points that were not fitted. Without any, the fitted points are held out
        in turn. For a table that holds only for the centre and the spread, so it is less strict.
        """
        if (x is None) != (y is None):
            raise InputError("calibration takes both x and y, or neither")
        if x is not None:
            outcome, xs, ys, _ = self._paired(self._as_rows(x), samples.column(y, "y"))
            if not len(ys):
                raise InputError("calibration needs at least one point")
            return Calibration(outcome.levels(xs, ys), np.ones(len(ys)))
        if isinstance(fit := self._fitted, TableFit):
            return Calibration(fit.sample_levels, fit.sample[2])
        (x, y), parts = self.points_, []
        if len(y) < 2 * MIN_POINTS:
            raise InputError(f"holding points out needs at least {2 * MIN_POINTS}, not {len(y)}")
        for held in np.array_split(own_generator().permutation(len(y))[:5000], 5):
            rest = clone(self).fit({self.labels_[0]: np.delete(x, held)}, np.delete(y, held))
            parts.append(rest.ensemble_.outcome.levels(x[held], y[held]))
        return Calibration(np.hstack(parts), np.ones(min(len(y), 5000)))

    def _section(self, along: str | None, held: Held) -> Section | Ensemble:
        if isinstance(fit := self._fitted, Ensemble):
            if held or along not in (None, self.labels_[0]):
                raise InputError(f"{self.labels_[0]!r} is the only covariate")
            return fit
        if along is None:
            names = fit.relevance if self.n_features_in_ > 1 else [self.covariates_[0].name]
            along = min(names, key=lambda name: name in (held or {}))
        return Section(fit, along, held or {})

    @one_thread
    def scenario(self, along: str | None = None, held: Held = None) -> Scenario:
        """The points, with this fit as the template of a scenario that the dashboard can open.

        `along` and `held` are as for `summary`.
        """
        if isinstance(fit := self._section(along, held), Section):
            return fit.scenario(self.labels_[1])
        return scenario_of(fit, *self.points_, *self.labels_)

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
        if isinstance(fit := self._section(along, held), Section):
            return fit.summary(self.labels_[1], self.description_)
        fields = tabulated(fit, self.points_, self.labels_, LEVELS)
        return Summary(**fields, notes=tuple(self.description_))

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

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "ensemble_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


def _check_points(count: int, y: Array, weights: Array) -> None:
    if count != len(y):
        raise InputError(f"x has {count} values but y has {len(y)}")
    if len(y := y[weights > 0]) < MIN_POINTS:
        found = "1 sample" if len(y) == 1 else len(y)  # scikit-learn looks for these words
        raise InputError(f"an automatic fit needs at least {MIN_POINTS} points, not {found}")
    if not np.ptp(y):
        raise InputError(f"y is {y[0]:g} at every point, so it has no density")


def _by_name(setting: Any, names: Mapping[str, Any], what: str) -> Mapping[str, Any]:
    """A setting of x, for each column that it applies to."""
    if isinstance(setting, Mapping):
        if unknown := [name for name in setting if name not in names]:
            raise InputError(f"{what} names {unknown[0]!r}, which is not one of {', '.join(names)}")
        return setting
    if len(names) == 1:
        return dict.fromkeys(names, setting)
    if setting is None or (isinstance(setting, str) and setting == "auto"):
        return {}
    raise InputError(
        f"with several x, {what} must say which: {{{next(iter(names))!r}: {setting!r}}}"
    )


def _shaped(values: Array, shape: tuple[int, ...]) -> Array:
    """A number if the arguments were numbers."""
    return values.reshape(shape)[()]
