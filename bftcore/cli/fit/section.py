"""The covariate along which p(y|x) is shown, and the values at which the others are held."""

from argparse import Namespace
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ...errors import InputError
from ...tables import Pairs, Records
from ...tables.cells import is_missing, quote, quote_all
from ...tables.names import find_name
from ...tables.new_rows import read_typed
from .training import Training

if TYPE_CHECKING:
    from ...prediction.estimator import ConditionalDensity

# The quantiles of x at which y is described.
SHARES = [0.1, 0.3, 0.5, 0.7, 0.9]
_MAX_CATEGORIES = 12


@dataclass(frozen=True)
class SectionChoice:
    """The covariate to show y `along`, and the values at which the others are `held`.

    A held value of None is a missing one. `settled` fills in what the user has not chosen.
    """

    records: Records
    along: str
    held: dict[str, Any]

    @classmethod
    def asked_for(cls, options: Namespace, training: Training) -> Self | None:
        """None for the fit with one plain x, which has nothing to choose."""
        along = training.covariate(options.along, "--along") if options.along else ""
        if options.hold and len(training.x_names) < 2:
            raise InputError("--hold needs more than one --x")
        if isinstance(training.rows, Pairs):
            return None
        typed = dict(_split(text, training) for text in options.hold)
        if along in typed:
            raise InputError(f"{quote(along)} cannot be both --along and held")
        if len(typed) == len(training.x_names):
            raise InputError("every x is held; leave one free, or use --predict for whole rows")
        held = {name: _held(name, text, training.rows, options) for name, text in typed.items()}
        return cls(training.rows, along, held)

    def settled(self, model: "ConditionalDensity") -> Self:
        along = self.along or next(name for name in model.relevance() if name not in self.held)
        typical = {each.name: each.typical for each in model.covariates_ if each.name != along}
        return replace(self, along=along, held=typical | self.held)

    def rows(self, model: "ConditionalDensity") -> dict[str, np.ndarray]:
        """A few usual values of the covariate, each beside the held ones."""
        covariate = next(each for each in model.covariates_ if each.name == self.along)
        column = self.records.x[self.along]
        if covariate.kind == "category":
            at = np.array(covariate.levels[:_MAX_CATEGORIES] or [None], dtype=object)
        else:
            present = np.sort(column[~np.isnan(column)])
            places = np.multiply(SHARES, len(present)).astype(int)
            at = np.unique(present[places]) if len(present) else column[:1]
        held = {
            name: np.array([value] * len(at), dtype=self.records.x[name].dtype)
            for name, value in self.held.items()
        }
        return {self.along: at} | held


def _split(text: str, training: Training) -> tuple[str, str]:
    """A name and a value may both hold an equals sign."""
    places = [place for place, letter in enumerate(text) if letter == "="]
    if not places:
        raise InputError(f"--hold takes NAME=VALUE, not {quote(text)}")
    named = (p for p in places if find_name(text[:p], training.x_names) is not None)
    place = next(named, places[0])
    return training.covariate(text[:place], "--hold"), text[place + 1 :].strip()


def _held(name: str, text: str, records: Records, options: Namespace) -> Any:
    kind = records.kinds[name]
    try:
        value = read_typed({name: text}, records, options.decimal, options.date_order)[name][0]
    except InputError as error:
        raise InputError(f"--hold: {error}") from None
    if kind == "category":
        levels = sorted(set(records.x[name]) - {None})
        if value is not None and value not in levels:
            raise InputError(
                f"--hold: {quote(name)} has no category {quote(text)}; it has {quote_all(levels)}"
            )
        return value
    if np.isnan(value) and not is_missing(text):
        raise InputError(f"--hold: {quote(name)} takes a {kind}, not {quote(text)}")
    return None if np.isnan(value) else value
