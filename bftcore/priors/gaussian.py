"""The Gaussian prior."""

from ..arrays import Array, dot
from ..operators import Operator
from .base import Belief, Prior


class Gaussian(Prior):
    """½ (φ − t)ᵀ K (φ − t), for the template t in the field's own terms, or zero."""

    def __init__(self, operator: Operator, template: Array | None = None) -> None:
        if template is not None:
            operator.mesh.check(template, "a template")
        self.operator = operator
        self.template = template

    def at(self, field: Array) -> Belief:
        offset = field if self.template is None else field - self.template
        gradient = self.operator(offset)
        return Belief(dot(offset, gradient) / 2, gradient, self.operator)
