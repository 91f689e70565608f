"""A user's scikit-learn regressor as the centre of y."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone, is_regressor
from sklearn.compose import ColumnTransformer
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import OneHotEncoder, OrdinalEncoder, TargetEncoder
from sklearn.utils.validation import has_fit_parameter

from ...arrays import Array
from ...errors import InputError
from ..inputs.columns import Columns, missing
from ..inputs.encoding import Encoding
from ..inputs.rows import taken

_ENCODERS = ColumnTransformer, OneHotEncoder, OrdinalEncoder, TargetEncoder
_FOLDS = 5
# With few rows, each fold holds out less.
_FEW_ROWS = 200
_FOLDS_OF_FEW = 10
# Characters of the template's own error that are passed on.
_LONGEST_CAUSE = 300


class Regressor:
    """A fitted copy of `template`. It predicts y in its own units; `left_out` is from folds."""

    def __init__(
        self, template: Any, encoding: Encoding, columns: Columns, y: Array, weights: Array
    ) -> None:
        if (
            not hasattr(template, "__sklearn_tags__")
            or isinstance(template, type)
            or not is_regressor(template)
        ):
            raise InputError(
                f"template must be a scikit-learn regressor, such as Ridge(), not {template!r}"
            )
        self._encoding = encoding
        self._encodes = any(isinstance(part, _ENCODERS) for part in template.get_params().values())
        keyword = _weight_keyword(template) if np.ptp(weights) else None

        def fitted(rows: np.ndarray) -> Any:
            options = {keyword: weights[rows] / weights.mean()} if keyword else {}
            try:
                return clone(template).fit(self._inputs(taken(columns, rows)), y[rows], **options)
            except (TypeError, ValueError) as error:
                cause = " ".join(str(error).split())[:_LONGEST_CAUSE]
                raise InputError(f"the template cannot be fitted: {cause}") from error

        folds = np.arange(len(y)) % (_FOLDS_OF_FEW if len(y) < _FEW_ROWS else _FOLDS)
        self.left_out = np.empty(len(y))
        for fold in np.unique(folds):
            held = folds == fold
            self.left_out[held] = self._predicted(fitted(~held), taken(columns, held))
        self.model = fitted(folds >= 0)

    def _inputs(self, columns: Columns) -> pd.DataFrame:
        """The columns as they are, if the template encodes them. Otherwise all are numbers."""
        if self._encodes:
            return pd.DataFrame(
                {name: pd.Series(each).mask(missing(each)) for name, each in columns.items()}
            )
        features = self._encoding(columns)
        frame = {}
        for number, covariate in enumerate(self._encoding.covariates):
            name = covariate.name
            own = features[:, self._encoding.owners == number].T
            if covariate.kind == "number" and not covariate.period:
                frame[name] = np.nan_to_num(columns[name], nan=covariate.typical)
                own = np.array([missing(columns[name])] if covariate.has_missing else [], float)
            frame |= {f"{name} ({k})": feature for k, feature in enumerate(own)}
        return pd.DataFrame(frame)

    def _predicted(self, model: Any, columns: Columns) -> Array:
        inputs = self._inputs(columns)
        found = np.asarray(model.predict(inputs) if len(inputs) else [], dtype=float).ravel()
        if len(found) != len(inputs) or not np.isfinite(found).all():
            raise InputError("the template must predict one finite number for each row")
        return found

    def __call__(self, columns: Columns) -> Array:
        return self._predicted(self.model, columns)


def _weight_keyword(model: Any) -> str:
    if isinstance(model, Pipeline):
        name, last = model.steps[-1]
        return f"{name}__{_weight_keyword(last)}"
    if not any(
        has_fit_parameter(model, name) for name in ("sample_weight", "params", "fit_params")
    ):
        raise InputError(f"the template's {type(model).__name__} takes no sample_weight")
    return "sample_weight"
