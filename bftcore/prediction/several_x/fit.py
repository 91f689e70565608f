"""The table fit, step by step: rows, repeats in y, the template, the density and the masses."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from sklearn import config_context

from ...arrays import Array, own_generator
from ...lattice.axis import Scale
from ..inputs.columns import Columns, row_count
from ..inputs.encoding import Encoding
from ..inputs.rows import arranged, taken
from ..relevance import relevance
from ..values.coordinates import Standard
from ..values.outcome import Outcome
from ..values.scales import declared_support
from ..values.separation import Separation
from .centre import SAMPLE
from .classes import ClassShares
from .density import Places, TableDensity
from .folds import blurred
from .template import TableTemplate

# Rows kept for pictures, relevance and calibration.
_KEPT = 5000


class TableFit:
    """p(y|x) for rows of covariates, in the data's units. `progress` may raise to cancel.

    `sample` has some of the rows, their y and their weights, and `sample_levels` the interval of
    cumulative probability that each of these y had when its row was held out.
    `outcome` holds what is the same for all rows: the point masses and the bounds.
    """

    def __init__(
        self,
        columns: Columns,
        y: Array,
        weights: Array,
        progress: Callable[[float], None],
        *,
        x_scales: Mapping[str, Any],
        x_periods: Mapping[str, Any],
        y_scale: str,
        y_bounds: Any,
        regressor: Any,
    ) -> None:
        declared = declared_support(y_scale, y_bounds, y[weights > 0], "y", False)
        order, weights = arranged(columns, y, weights)
        columns, y = taken(columns, order), y[order]
        self.encoding = encoding = Encoding(columns, x_scales, x_periods)
        self.y = Standard(y[:SAMPLE], None)
        parts = Separation(y, y_scale, declared, False, own_generator())
        self.rounding, self.wild = parts.repeats.step, parts.wild
        self.weights, self.left_out_error = {"point masses": 1.0}, 0.0

        # Without a density, the centre of y still helps to tell the masses apart.
        kept, values, scales = np.arange(len(y)), y, [Scale()]
        if len(parts.kept):
            kept, values, scales = parts.kept, parts.values, parts.scales(SAMPLE)
        with config_context(skip_parameter_validation=regressor is None):
            self.template = template = TableTemplate(
                encoding, taken(columns, kept), values, weights[kept], scales, regressor,
                lambda done: progress(0.85 * done),
            )  # fmt: skip
        self._shares: ClassShares | None = None
        kept, self._density = kept[:SAMPLE], None
        if len(parts.kept):
            self._density = density = TableDensity(
                template, encoding(taken(columns, kept)), encoding.groups, values[:SAMPLE],
                weights[kept], (parts.known, parts.possible), lambda: progress(0.9),
            )  # fmt: skip
            self.weights = density.weights
            self.left_out_error = density.left_out_error * float(
                weights @ parts.others / weights.sum()
            )
        bounds = self._density.bounds if self._density else None
        self.outcome = parts.outcome(None, None, bounds, self.y)

        columns, y, weights = taken(columns, slice(SAMPLE)), y[:SAMPLE], weights[:SAMPLE]
        progress(0.95)
        held_out = self._fit_masses(columns, kept[kept < SAMPLE], parts, weights)
        rows = np.arange(len(y))[:_KEPT]
        self.sample = taken(columns, rows), y[rows], weights[rows]
        self.sample_levels = held_out.levels(rows.astype(float), y[rows])

    def _fit_masses(
        self, columns: Columns, kept: np.ndarray, parts: Separation, weights: Array
    ) -> Outcome:
        """Returns the distribution of each row as if it were held out.

        The template has seen the rows `kept`, and has never seen the others.
        """
        encoding, template, count = self.encoding, self.template, len(weights)
        features = encoding(columns)
        held_out, unseen = np.empty((2, count)), np.setdiff1d(np.arange(count), kept)
        held_out[:, kept] = template.left_out[:, : len(kept)]
        held_out[:, unseen] = template(taken(columns, unseen), features[unseen])
        shares = None
        if parts.class_count > 1:
            membership = np.eye(parts.class_count)[parts.classes[:SAMPLE]]
            centre = blurred(held_out[0], held_out[1])
            self._shares = ClassShares(features, encoding.groups, centre, membership, weights)
            shares = self._shares.left_out
            logs = np.log(np.vecdot(shares, membership))
            self.left_out_error -= float(np.average(logs, weights=weights))

        places = None
        if self._density:
            places = self._density.held_out(template.limited(features), held_out, kept)
        return self._outcome(places, shares)

    def _outcome(self, places: Places | None, shares: Array | None) -> Outcome:
        def of_rows(rows: Array) -> Array:
            return np.ones((len(rows), 1)) if shares is None else shares[rows.astype(np.intp)]

        density = self._density.at(places) if self._density and places else None
        return replace(self.outcome, shares=of_rows, density=density)

    def at(self, columns: Columns) -> Outcome:
        """The distribution of y for these rows. Its x is the number of a row."""
        features = self.encoding(columns)
        template = self.template(columns, features)
        features = self.template.limited(features)
        places = self._density.places(features, template) if self._density else None
        return self._outcome(places, self._shares(features, template[0]) if self._shares else None)

    @cached_property
    def relevance(self) -> dict[str, float]:
        def quantiles(columns: Columns, levels: Array) -> Array:
            outcome, rows = self.at(columns), np.arange(row_count(columns), dtype=float)
            found = outcome.quantile(np.repeat(rows, levels.size), np.tile(levels[0], len(rows)))
            return found.reshape(len(rows), -1)

        return relevance(quantiles, *self.sample)
