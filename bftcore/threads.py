"""BLAS on one thread within our own calls.

Our matrices are small and many. On a busy machine, BLAS's threads spend far longer waiting for one
another than they save.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import ContextDecorator
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

import scipy.linalg  # noqa: F401 (it has a BLAS of its own, which must be loaded to be found)
from threadpoolctl import ThreadpoolController

P = ParamSpec("P")
T = TypeVar("T")


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")


class _OneThread(ContextDecorator):
    """The setting belongs to the process, so only the last call to end gives the caller's back."""

    def __init__(self) -> None:
        self._lock, self._calls = threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._calls:
                self._limit = _blas().limit(limits=1)
            self._calls += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._calls -= 1
            if not self._calls:
                self._limit.restore_original_limits()


one_thread = _OneThread()


def one_thread_per_item(generate: Callable[P, Iterator[T]]) -> Callable[P, Iterator[T]]:
    """For a generator. Between its items the caller has its own setting."""

    @wraps(generate)
    def limited(*arguments: P.args, **keywords: P.kwargs) -> Iterator[T]:
        items = generate(*arguments, **keywords)
        while True:
            with one_thread:
                try:
                    item = next(items)
                except StopIteration:
                    return
            yield item

    return limited
