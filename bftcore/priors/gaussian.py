"""The Gaussian prior."""

from ..arrays import Array, dot
from ..lattice.operators import Operator
from .base import Belief, Prior


class Gaussian(Prior):
    """The Gaussian prior, with the energy ½ (φ − t)ᵀ K (φ − t).

    Args:
        operator: The inverse covariance K, such as `smoothness(mesh)`.
        template: The mean t, in the field's own terms. None stands for zero.
        offset: A constant added to the energy. In a mixture of different K it is −½ ln det K.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> prior = Gaussian(2 * mass(mesh), template=np.ones(mesh.shape))
    >>> prior.at(np.zeros(mesh.shape)).energy, prior.at(prior.centre).energy
    (5.0, 0.0)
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
