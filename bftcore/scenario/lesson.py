"""The lesson section of a scenario."""

from typing import Annotated

from pydantic import StrictBool, StrictInt

from ..spec import Name, Number, Spec, Text, at_most
from .view import View

Plain = StrictBool | StrictInt | Number | Name | None


class Variant(Spec):
    """A button of a lesson: new values at dotted paths."""

    label: Name
    changes: Annotated[
        dict[Name, Plain | Annotated[tuple[Number, ...], at_most(1024)]], at_most(20)
    ]


class Lesson(Spec):
    """Plain text above the plots: what to see, and something to try."""

    text: Text = ""
    task: Text = ""
    variants: Annotated[tuple[Variant, ...], at_most(12)] = ()
    view: View = View()
