"""What `bft serve` changes in its process as a whole. `panel serve` does not import this."""

import gc
import sys
from functools import cache

import panel as pn

from .memory import SWEEPER, use_one_heap
from .private import replace_reference_walk
from .transport import use_one_blas_thread


@cache
def _set_up() -> None:
    use_one_blas_thread()
    # The page's thread gives up the interpreter at each write, and must get it back soon.
    sys.setswitchinterval(0.001)
    replace_reference_walk()
    # A full collection stops every visitor. It need not look at the libraries, nor come so often.
    gc.freeze()
    gc.set_threshold(5000, 20, 50)
    use_one_heap()


def note_visitor() -> None:
    _set_up()
    SWEEPER.note_arrival()
    pn.state.on_session_destroyed(lambda _: SWEEPER.note_departure())
