"""The table fit, step by step: rows, repeats in y, the template, the density and the masses."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from sklearn import config_context

from ...arrays import Array, own_generator
from ...densities.distribution import Distribution
from ...lattice.axis import Scale
from ...reports.summary import Summary
from ...scenario import Scenario
from ..description import describe_y
from ..engine import Engine, Held, Labels, Progress
from ..inputs.columns import Columns
from ..inputs.encoding import Covariate, Encoding
from ..inputs.rows import taken
from ..values.coordinates import Standard
from ..values.scales import declared_support
from ..values.separation import Separation
from .centre import SAMPLE
from .classes import ClassShares
from .density import Places, TableDensity
from .description import describe_covariates
from .folds import blurred
from .section import Section
from .template import TableTemplate

# Rows kept for pictures, relevance and calibration.
_KEPT = 5000
_MOSTLY_BRANCHES = 0.7
# The progress that is reported after the template, during the density, and before the masses.
_TEMPLATE_PROGRESS = 0.85
_DENSITY_PROGRESS = 0.9
_MASSES_PROGRESS = 0.95


class TableFit(Engine):
    """The fit for a table, from rows that were `arranged`. `progress` may raise to cancel.

    `sample_levels` has the interval of cumulative probability that each y of the `sample` had when
    its row was held out.
    """

    def __init__(
        self,
        columns: Columns,
        y: Array,
        weights: Array,
        progress: Progress,
        x_scales: Mapping[str, Any],
        x_periods: Mapping[str, Any],
        *,
        y_scale: str,
        y_bounds: Any,
        regressor: Any,
    ) -> None:
        declared = declared_support(y_scale, y_bounds, y, "y", False)
        encoding = Encoding(columns, x_scales, x_periods)
        self.encoding = encoding
        self.y = Standard(y[:SAMPLE], None)
        parts = Separation(y, y_scale, declared, False, own_generator())
        self._take(parts)

        # Without a density, the centre of y still helps to tell the masses apart.
        kept = np.arange(len(y))
        values = y
        scales = [Scale()]
        if len(parts.kept):
            kept = parts.kept
            values = parts.values
            scales = parts.scales(SAMPLE)
        with config_context(skip_parameter_validation=regressor is None):
            template = TableTemplate(
                encoding,
                taken(columns, kept),
                values,
                weights[kept],
                scales,
                regressor,
                lambda done: progress(_TEMPLATE_PROGRESS * done),
            )
            self.template = template
        self._shares: ClassShares | None = None
        kept = kept[:SAMPLE]
        self._density = None
        if len(parts.kept):
            density = TableDensity(
                template,
                encoding(taken(columns, kept)),
                encoding.groups,
                values[:SAMPLE],
                weights[kept],
                (parts.known, parts.possible),
                lambda: progress(_DENSITY_PROGRESS),
            )
            self._density = density
            self.weights = density.weights
            share_of_others = float(weights @ parts.others / weights.sum())
            self.left_out_error = density.left_out_error * share_of_others
        bounds = self._density.bounds if self._density else None
        self.outcome = parts.outcome(None, None, bounds, self.y)

        columns = taken(columns, slice(SAMPLE))
        y = y[:SAMPLE]
        weights = weights[:SAMPLE]
        progress(_MASSES_PROGRESS)
        held_out = self._fit_masses(columns, kept[kept < SAMPLE], parts, weights)
        rows = np.arange(len(y))[:_KEPT]
        self.sample = taken(columns, rows), y[rows], weights[rows]
        self.sample_levels = self.outcome.levels(held_out[rows], y[rows])

    def _fit_masses(
        self, columns: Columns, kept: np.ndarray, parts: Separation, weights: Array
    ) -> Distribution:
        """Returns the distribution of each row as if it were held out.

        The template has seen the rows `kept`, and has never seen the others.
        """
        encoding = self.encoding
        template = self.template
        count = len(weights)
        features = encoding(columns)
        held_out = np.empty((2, count))
        unseen = np.setdiff1d(np.arange(count), kept)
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
        return self._distribution(places, shares, count)

    def _distribution(
        self, places: Places | None, shares: Array | None, count: int
    ) -> Distribution:
        """The x of its density is the number of a row."""
        density = self._density.at(places) if self._density and places else None
        own = np.ones((count, 1)) if shares is None else shares
        outcome = replace(self.outcome, shares=lambda _: own, density=density)
        return outcome.at(np.arange(count, dtype=float))

    @property
    def covariates(self) -> tuple[Covariate, ...]:
        return self.encoding.covariates

    def distribution(self, columns: Columns) -> Distribution:
        features = self.encoding(columns)
        template = self.template(columns, features)
        features = self.template.limited(features)
        places = self._density.places(features, template) if self._density else None
        shares = self._shares(features, template[0]) if self._shares else None
        return self._distribution(places, shares, len(features))

    def held_out_levels(self) -> tuple[Array, Array]:
        return self.sample_levels, self.sample[2]

    def description(self, labels: Labels) -> list[str]:
        y_name = labels[1]
        lines = describe_y(self.outcome, self.template.scale, self.wild, self.sample[1], y_name)
        if self.weights.get("branches", 0) > _MOSTLY_BRANCHES:
            lines.append(
                f"{y_name} is fitted as a mixture of branches, so it may have several modes."
            )
        return lines + describe_covariates(self.encoding)

    def summary(self, along: str | None, held: Held, labels: Labels) -> Summary:
        section = self._section(along, held)
        return section.summary(self._labels(section, labels), self.description(labels))

    def scenario(self, along: str | None, held: Held, labels: Labels) -> Scenario:
        section = self._section(along, held)
        return section.scenario(self._labels(section, labels))

    def _section(self, along: str | None, held: Held) -> Section:
        if along is None:
            names = self.relevance if len(self.covariates) > 1 else [self.covariates[0].name]
            along = min(names, key=lambda name: name in held)
        return Section(self, self.template.scale, along, held)

    def _labels(self, section: Section, labels: Labels) -> Labels:
        return labels if len(self.covariates) == 1 else (section.along.name, labels[1])
