"""Matrices, data frames and dictionaries, turned into columns of numbers, dates or text."""

import datetime
import re
from collections.abc import Mapping
from numbers import Number
from typing import Any

import narwhals.stable.v1 as nw
import numpy as np
from scipy import sparse

from ...errors import InputError
from ...spec import LARGEST

# Floats with NaN, dates with NaT, or objects that are strings, with "" for a missing value.
Column = np.ndarray
Columns = dict[str, Column]
DATES = "datetime64[us]"
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d.*)?")
_OTHER_DATE = re.compile(r"\d{1,4}([./-])\w{1,3}\1\d{1,4}\b")
# Text with no more levels than this is a category, even if they look like dates or numbers.
_FEW_LEVELS = 20
# With more numbers than this for each word, text is taken for measurements that were misread.
_NUMBERS_PER_WORD = 4
# Characters of a cell that an error quotes.
_LONGEST_QUOTE = 40


class _CellError(InputError, TypeError):
    """scikit-learn's callers expect a TypeError for a cell that holds some other object."""


def is_table(x: Any) -> bool:
    """Whether x has columns, unlike a flat list or a series."""
    if isinstance(x, Mapping) or hasattr(x, "columns") or sparse.issparse(x):
        return True
    return as_array(x).ndim == 2


def has_names(x: Any) -> bool:
    names = list(x) if isinstance(x, Mapping) else list(getattr(x, "columns", []))
    return bool(names) and all(isinstance(name, str) for name in names)


def as_array(values: Any) -> np.ndarray:
    """Like `np.asarray`, but numbers beside text stay numbers, and masked values are missing."""
    if np.ma.isMA(values):
        return np.where(np.ma.getmaskarray(values), np.array(None), np.ma.getdata(values))
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError("the rows of x must all have the same length") from None
    return np.asarray(values, dtype=object) if array.dtype.kind == "U" else array


def raw_columns(x: Any) -> dict[str, Any]:
    """The columns as they were given. Those without names are called x0, x1 and so on."""
    if sparse.issparse(x):
        raise InputError("sparse input is not supported: give x.toarray()")
    if isinstance(x, Mapping):
        found = list(x.values())
    elif hasattr(x, "columns"):
        names = list(x.columns)
        twice = [name for name in names if names.count(name) > 1]
        if twice:
            raise InputError(f"x has more than one column called {twice[0]!r}")
        if not hasattr(x, "shape"):
            raise InputError("x is a lazy frame: call its collect() first")
        found = [x[name] for name in names]
    else:
        matrix = as_array(x)
        if matrix.ndim != 2:
            raise InputError(
                f"x must be a table with a row for each point, not of shape {matrix.shape}. "
                "Reshape your data: a single row is [[a, b, c]]"
            )
        found = list(matrix.T)
    if not found:
        rows = x.shape[0] if hasattr(x, "shape") else 0
        raise InputError(
            f"x has 0 feature(s) (shape=({rows}, 0)) while a minimum of 1 is required."
        )
    if has_names(x):
        return dict(zip(x if isinstance(x, Mapping) else x.columns, found, strict=True))
    return {f"x{number}": values for number, values in enumerate(found)}


def columns_of(raw: dict[str, Any]) -> Columns:
    return equally_long({name: column_of(each, name) for name, each in raw.items()}, repeat=False)


def equally_long(columns: Columns, repeat: bool) -> Columns:
    """With `repeat`, a single value stands for every row."""
    lengths = {name: len(column) for name, column in columns.items()}
    longest = max(lengths, key=lambda name: (lengths[name] != 1, lengths[name]))
    for name, length in lengths.items():
        if length != lengths[longest] and not (repeat and length == 1):
            raise InputError(f"{longest!r} has {lengths[longest]} values but {name!r} has {length}")
    return {name: np.broadcast_to(column, lengths[longest]) for name, column in columns.items()}


def column_of(values: Any, name: str, kind: str | None = None) -> Column:
    """Of the `kind` that was fitted, or else of the kind that the values have."""
    series = nw.from_native(values, series_only=True, pass_through=True)
    if isinstance(series, nw.Series):
        if series.dtype in (nw.Categorical, nw.Enum):
            kind = kind or "category"
            values = np.array(series.to_list(), dtype=object)
        elif series.dtype == nw.Datetime:  # the local clock is what habits follow
            values = series.dt.replace_time_zone(None).to_numpy()
    array = np.atleast_1d(as_array(values))
    if array.ndim != 1:
        raise InputError(f"{name!r} must be one column, not of shape {array.shape}")
    if array.dtype.kind == "c":
        raise InputError(f"Complex data not supported: {name!r} must hold real numbers")
    if array.dtype.kind == "m":
        array = array / np.timedelta64(1, "s")
    if array.dtype.kind in "iuf" and kind in (None, "number"):
        return _checked(array.astype(float), name)
    if array.dtype.kind == "M" and kind in (None, "date"):
        return array.astype(DATES)
    cells = [None if _is_missing(cell) else cell for cell in array]
    kind = kind or _kind_of_cells([cell for cell in cells if cell is not None], name)
    if kind == "category":
        return np.array([_text(cell) for cell in cells], dtype=object)
    convert = _date if kind == "date" else _number
    converted = []
    for cell in cells:
        try:
            converted.append(convert(cell))
        except (TypeError, ValueError, OverflowError):
            form = " of the form 2024-12-31" * (kind == "date")
            raise InputError(
                f"{name!r} holds {kind}s, and {str(cell)[:_LONGEST_QUOTE]!r} is not one{form}"
            ) from None
    return np.array(converted, DATES) if kind == "date" else _checked(np.array(converted), name)


def row_count(columns: Columns) -> int:
    return len(next(iter(columns.values())))


def kind_of(column: Column) -> str:
    return {"f": "number", "M": "date", "O": "category"}[column.dtype.kind]


def missing(column: Column) -> np.ndarray:
    return column == "" if column.dtype == object else np.isnan(column)


def _checked(numbers: np.ndarray, name: str) -> Column:
    wrong = np.abs(numbers) > LARGEST
    if wrong.any():
        where = f" as at position {wrong.argmax()}" if len(numbers) > 1 else ""
        raise InputError(
            f"{name!r} must hold finite numbers of size at most {LARGEST:g}, "
            f"not {numbers[wrong][0]}{where}"
        )
    return numbers.astype(float)


def _is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    # pandas's NA refuses to be compared, and only NaN and NaT differ from themselves.
    return cell is None or type(cell).__name__ == "NAType" or np.any(cell != cell).item()


def _kind_of_cells(cells: list[Any], name: str) -> str:
    types = {type(cell) for cell in cells}
    if all(issubclass(each, Number | datetime.timedelta) and each is not bool for each in types):
        return "number"
    if all(issubclass(each, datetime.date | np.datetime64) for each in types):
        return "date"
    odd = [each for each in types if issubclass(each, dict | list | tuple | set | np.ndarray)]
    if odd:
        raise _CellError(
            f"each cell of the x argument must be a string, a date or a number, "
            f"but {name!r} holds a {odd[0].__name__}"
        )
    # Measurements that were read as text would silently make a category with no use.
    levels = {_text(cell) for cell in cells}
    if all(map(_ISO_DATE.fullmatch, levels)):
        return "date"
    if len(levels) > _FEW_LEVELS and all(map(_OTHER_DATE.match, levels)):
        raise InputError(
            f"{name!r} holds dates as text, such as {min(levels)!r}: convert them, "
            "for example with pandas.to_datetime"
        )
    words = sorted(level for level in levels if not _is_number(level))
    if len(levels) - len(words) > max(_FEW_LEVELS, _NUMBERS_PER_WORD * len(words)):
        example = f" beside words such as {words[0][:_LONGEST_QUOTE]!r}" if words else " as text"
        raise InputError(
            f"{name!r} holds numbers{example}: convert them to numbers, or to a categorical column"
        )
    return "category"


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _text(cell: Any) -> str:
    """3 and 3.0 are one level, since a missing value turns a column of codes into floats."""
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell)


def _number(cell: Any) -> float:
    if isinstance(cell, np.datetime64):
        raise TypeError
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    return np.nan if cell is None else float(cell)


def _date(cell: Any) -> np.datetime64:
    if isinstance(cell, Number):
        raise TypeError
    if isinstance(cell, str) and _ISO_DATE.fullmatch(cell):
        cell = datetime.datetime.fromisoformat(cell)
    if isinstance(cell, datetime.datetime):
        cell = cell.replace(tzinfo=None)
    return np.datetime64(cell, "us")
