"""BLAS on one thread within our own calls.

Our matrices are small and many. On a busy machine, BLAS's threads spend far longer waiting for one
another than they save.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

import scipy.linalg  # noqa: F401 (it has a BLAS of its own, which must be loaded to be found)
from threadpoolctl import ThreadpoolController

P = ParamSpec("P")
T = TypeVar("T")
_LOCK = threading.Lock()


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def _limited() -> Iterator[None]:
    """The setting may be the whole process's, so only the call that lowered it gives it back."""
    lowered = ExitStack()
    with _LOCK:
        if any(library.num_threads != 1 for library in _blas().lib_controllers):
            lowered.enter_context(_blas().limit(limits=1))
    try:
        yield
    finally:
        with _LOCK:
            lowered.close()


def one_thread(function: Callable[P, T]) -> Callable[P, T]:
    """A decorator. Afterwards the caller has its own setting again."""
    return _limited()(function)


def one_thread_per_item(generate: Callable[P, Iterator[T]]) -> Callable[P, Iterator[T]]:
    """For a generator. Between its items the caller has its own setting."""

    @wraps(generate)
    def limited(*arguments: P.args, **keywords: P.kwargs) -> Iterator[T]:
        items = generate(*arguments, **keywords)
        while True:
            with _limited():
                try:
                    item = next(items)
                except StopIteration:
                    return
            yield item

    return limited
