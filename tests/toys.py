"""A toy prior and a toy model, entered from this one file. `panel serve app --setup` loads it."""

from typing import Annotated

from bftcore import Gaussian, Regression, mass
from bftcore.scenario.mathml import PLUS, name, power
from bftcore.scenario.models import MODELS, Model
from bftcore.scenario.priors import PRIORS, PriorPart
from bftcore.spec import Number, Positive, control


class Shrinkage(PriorPart):
    label, tip = "Shrinkage", "Pulls the whole field towards 0."

    pull: Annotated[Positive, control("Pull κ", "The weight of the field's square.", le=100)] = 2.0

    def term(self, build):
        return Gaussian(self.pull * mass(build.domain))

    def write(self, formula, prior):
        formula.terms += PLUS + name("κ") + power(formula.field)

    def objections(self, scenario):
        if scenario.model.has_classes:
            yield "shrinkage is not for classes"


class Biased(Model):
    label, axes, letter, field_title = "Biased", "x", "b", "Curve without the bias"

    bias: Annotated[Number, control("Bias", "It is taken off every y.", ge=-2, le=2)] = 1.0

    def make(self, mesh, x, y):
        return Regression(mesh, x, (y - self.bias).clip(*mesh.y.edges))


PRIORS["shrinkage"] = Shrinkage
MODELS["biased"] = Biased
