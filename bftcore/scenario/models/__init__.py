"""The models that a scenario can name: one module and one entry for each."""

from .base import DEFAULTS, MODELS, Model
from .classification import ClassificationModel
from .clusters import ClustersModel
from .density import DensityModel
from .quantum import QuantumModel
from .regression import LOSSES, RegressionModel

__all__ = ["LOSSES", "MODELS", "Model"]

MODELS.update(
    density=DensityModel,
    regression=RegressionModel,
    clusters=ClustersModel,
    classification=ClassificationModel,
    quantum=QuantumModel,
)
DEFAULTS.update({k: f.default for each in MODELS.values() for k, f in each.model_fields.items()})
