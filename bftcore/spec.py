"""The base of every validated, immutable description: a mesh, a template, a scenario."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    StrictBool,
    StrictInt,
    ValidationError,
    WrapValidator,
    model_validator,
)

from .arrays import Array
from .errors import InputError

# Squares of numbers up to this size, and sums of them, stay finite.
LARGEST = 1e100
# Converting a list blocks other threads. This is above every limit on points and cells.
_MOST_NUMBERS = 4_000_000
_MOST_KEYS = 1000


def _numbers(value: Any, dimensions: int) -> Array:
    what = "a list of numbers" if dimensions == 1 else "a list of equally long lists of numbers"
    if isinstance(value, list):
        rows = value if dimensions == 2 and len(value) <= _MOST_NUMBERS else [value]
        if sum(len(row) for row in rows if isinstance(row, list)) > _MOST_NUMBERS:
            raise ValueError(f"has more than the limit of {_MOST_NUMBERS:,} numbers")
    try:
        if isinstance(value, list | tuple):
            # numpy would turn "1" and true into 1.0 without a word.
            kinds = set(map(type, chain.from_iterable(value) if dimensions == 2 else value))
            if any(kind is bool or not issubclass(kind, int | float | np.number) for kind in kinds):
                raise TypeError
        elif np.asarray(value).dtype.kind not in "fiu":
            raise TypeError
        frozen = isinstance(value, np.ndarray) and not value.flags.writeable
        # An edit shares the arrays it leaves alone, so that undo is cheap.
        array = np.array(value, dtype=float, copy=None if frozen else True)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"must be {what}") from None
    if array.ndim != dimensions:
        raise ValueError(f"must be {what}")
    usable = np.abs(array) <= LARGEST
    if not usable.all():
        raise ValueError(
            f"must hold finite numbers of size at most {LARGEST:g}, but has {array[~usable][0]}"
        )
    array.flags.writeable = False
    return array


def _indices(value: Any) -> NDArray[np.intp]:
    numbers = _numbers(value, 1)
    if (numbers % 1).any() or (np.abs(numbers) > 1e15).any():
        raise ValueError("must be a list of whole numbers")
    indices = numbers.astype(np.intp)
    indices.flags.writeable = False
    return indices


def _printable(text: str) -> str:
    try:
        text.encode()
    except UnicodeEncodeError:
        raise ValueError("is not valid Unicode text") from None
    return text


_as_list = PlainSerializer(np.ndarray.tolist, when_used="json")
Vector = Annotated[Array, PlainValidator(lambda value: _numbers(value, 1)), _as_list]
Grid = Annotated[Array, PlainValidator(lambda value: _numbers(value, 2)), _as_list]
Indices = Annotated[NDArray[np.intp], PlainValidator(_indices), _as_list]
Number = Annotated[float, Field(strict=True, ge=-LARGEST, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, ge=1 / LARGEST, le=LARGEST)]
Weight = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Whole = Annotated[int, Field(strict=True, ge=-(10**15), le=10**15)]
Name = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
Text = Annotated[str, Field(max_length=10_000), AfterValidator(_printable)]
# Unused here, but the first release had it.
Plain = StrictBool | StrictInt | Number | Name | None


def _number_or_auto(value: Any, as_number: Callable[[Any], float]) -> float | str:
    if isinstance(value, str) and value != "auto":
        raise ValueError(f'must be a number or "auto", not {value[:40]!r}')
    return value if isinstance(value, str) else as_number(value)


if TYPE_CHECKING:
    WeightOrAuto = float | Literal["auto"]
    PositiveOrAuto = WeightOrAuto
else:  # a union would report one error for each of its members
    _or_auto = WrapValidator(_number_or_auto), PlainSerializer(lambda value: value)
    WeightOrAuto = Annotated[Weight, *_or_auto]
    PositiveOrAuto = Annotated[Positive, *_or_auto]


def at_most(count: int) -> BeforeValidator:
    """Bound a list. pydantic's `max_length` would first validate every item."""

    def check(items: Any) -> Any:
        if isinstance(items, list | tuple | dict) and len(items) > count:
            raise ValueError(f"{len(items):,} are more than the limit of {count:,}")
        return items

    return BeforeValidator(check)


def control(label: str, tip: str, **limits: Any) -> Any:
    """Mark a setting for the dashboard to show.

    Args:
        label: The control's name.
        tip: Its tooltip.
        limits: Limits on the value, by pydantic's names, such as `le=10`.

    Returns:
        A pydantic field, to be put in `Annotated`.

    >>> from typing import Annotated
    >>> from bftcore.spec import Positive, Spec, control
    >>> class Settings(Spec):
    ...     pull: Annotated[Positive, control("Pull", "The weight of the square.", le=100)] = 2.0
    >>> Settings.model_fields["pull"].title
    'Pull'
    """
    return Field(title=label, description=tip, **limits)


def one_of(*tables: Any) -> AfterValidator:
    """Accept the keys of the given tables of implementations."""

    def check(name: str) -> str:
        if not any(name in table for table in tables):
            raise ValueError(f"{name[:40]!r} is not one of {', '.join(chain(*tables))}")
        return name

    return AfterValidator(check)


if TYPE_CHECKING:

    class _Base(BaseModel):
        def __init__(self, /, **values: Any) -> None: ...

else:

    class _Validating(type(BaseModel)):
        """Raises InputError. Nested specs bypass it, so that an error keeps its whole path."""

        def __call__(cls, /, **values: Any) -> Any:
            with _as_input_error():
                return cls.model_validate(values)

    class _Base(BaseModel, metaclass=_Validating): ...


class Spec(_Base):
    """Immutable and validated. Bad values raise InputError, which names the key at fault."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _has_few_keys(cls, values: Any) -> Any:
        if isinstance(values, dict) and len(values) > _MOST_KEYS:
            raise ValueError(f"has {len(values):,} keys, most of them unknown")
        return values

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Spec) or type(other) is not type(self):
            return False
        mine, theirs = dict(self), dict(other)
        pairs: Any = ((mine.get(key), theirs.get(key)) for key in mine | theirs)
        return all(
            a is b or (np.array_equal(a, b) if np.ndarray in (type(a), type(b)) else a == b)
            for a, b in pairs
        )

    def get(self, path: str) -> Any:
        """The value at the dotted `path`, such as `prior.templates.0.weight`."""
        value: Any = self
        for key in path.split("."):
            if isinstance(value, tuple) and key.isdecimal() and int(key) < len(value):
                value = value[int(key)]
            elif isinstance(value, Spec) and key in dict(value):
                value = getattr(value, key)
            else:
                raise InputError(f"{path[:60]!r} is not a path to a value")
        return value

    def edit(self, changes: dict[str, Any]) -> Self:
        """A validated copy with some values changed.

        Args:
            changes: New values by their dotted paths, such as `{"prior.strength": 2}`.
        """
        values: Any = self
        for path, value in changes.items():
            try:
                values = _with(values, path.split("."), value)
            except (IndexError, TypeError, ValueError):
                raise InputError(f"{path[:60]!r} is not a path to a value") from None
        with _as_input_error():
            return self.model_validate(values)


class OpenSpec(Spec):
    """Besides its own keys it takes those that a table of implementations declares."""

    model_config = ConfigDict(extra="allow")

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any: ...

    @classmethod
    def _checked(cls, values: dict[str, Any], declared: type[Spec]) -> dict[str, Any]:
        others = declared.model_validate(
            {k: values[k] for k in values if k not in cls.model_fields}
        )
        return values | {key: getattr(others, key) for key in others.model_fields_set}


def _with(parent: Any, keys: list[str], value: Any) -> Any:
    if not keys:
        return value
    if isinstance(parent, tuple | list):
        items = list(parent)
        items[int(keys[0])] = _with(items[int(keys[0])], keys[1:], value)
        return items
    values = dict(parent or {})
    values[keys[0]] = _with(values.get(keys[0]), keys[1:], value)
    return values


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        path = ".".join(str(key)[:40] for key in first["loc"])
        cause = first["msg"].removeprefix("Value error, ").replace("Input should", "must")
        cause = _PLAIN_CAUSES.get(first["type"], cause)
        for bound in first.get("ctx", {}).values():
            if isinstance(bound, float):  # pydantic spells 1e100 out in full
                cause = f"{cause.rsplit(' ', 1)[0]} {bound:g}"
        if first["type"] not in ("value_error", "extra_forbidden") and np.isscalar(first["input"]):
            cause += f", not {repr(first['input'])[:40]}"
        raise InputError(" ".join(f"{path}: {cause}".split()) if path else cause) from None


_PLAIN_CAUSES = {
    "missing": "is missing",
    "extra_forbidden": "is not a known key",
    "model_type": "must be an object with keys",
    "tuple_type": "must be a list",
}
