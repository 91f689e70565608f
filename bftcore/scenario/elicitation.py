"""The elicitation section of a scenario."""

from typing import Annotated

from ..lattice.transforms import TRANSFORMS
from ..spec import Name, Number, Spec, Text, one_of


class Elicitation(Spec):
    """What the experts were asked. The quantities' names are the axes' labels."""

    question: Text = ""
    x_unit: Name = ""
    y_unit: Name = ""
    # With "auto" or a scale, the y axis follows the judgements. Without, it is left as it is.
    y_scale: Annotated[str, one_of(["auto"], TRANSFORMS)] | None = None
    # The x and the threshold in y of the sentence that the experts check.
    at: Number | None = None
    threshold: Number | None = None
