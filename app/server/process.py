"""Settings for the server's process as a whole, made once."""

import gc
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.model import util
from bokeh.settings import settings
from threadpoolctl import threadpool_limits

from .memory import use_one_heap


def visit_stored_references(value: Any, visitor: Callable[[Any], None]) -> None:
    """Bokeh's own walk works out every default afresh, though only a stored value can be a model.

    It walks the page a dozen times for each arrival, which would be most of an arrival's cost.
    """
    if not isinstance(value, HasProps):
        util.visit_value_and_its_immediate_references(value, visitor)
        return
    stored = value._unstable_default_values | value._unstable_themed_values | value._property_values
    for name in value.properties_with_refs():
        if (child := stored.get(name)) is not None:
            util.visit_value_and_its_immediate_references(child, visitor)


@cache
def set_up() -> None:
    # The matrices are small, and visitors' threads would fight over the cores.
    threadpool_limits(1)
    # The page's thread gives up the interpreter at each write, and must get it back soon.
    sys.setswitchinterval(0.001)
    util.visit_immediate_value_references = visit_stored_references
    settings.perform_document_validation.set_value(False)
    # A full collection stops every visitor. It need not look at the libraries, nor come so often.
    gc.freeze()
    gc.set_threshold(5000, 20, 50)
    use_one_heap()
