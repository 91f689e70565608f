"""The Gaussian prior."""

from ..arrays import Array, dot
from ..lattice.operators import Operator
from .base import Belief, Prior


class Gaussian(Prior):
    """½ (φ − t)ᵀ K (φ − t), for the template t in the field's own terms, or zero.

    `offset` is added to the energy. In a mixture of different K it holds −½ ln det K.
    """

    def __init__(
        self, operator: Operator, template: Array | None = None, offset: float = 0.0
    ) -> None:
        if template is not None:
            operator.mesh.check(template, "a template")
        self.operator = operator
        self.template = template
        self.offset = offset

    def at(self, field: Array, near: Belief | None = None) -> Belief:
        deviation = field if self.template is None else field - self.template
        gradient = self.operator(deviation)
        return Belief(dot(deviation, gradient) / 2 + self.offset, gradient, self.operator)

    @property
    def centre(self) -> Array | None:
        return self.template
