"""Sizes past which a table is refused."""

from ..errors import InputError

MAX_BYTES = 200_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 50_000_000
MAX_LINE_LENGTH = 1_000_000
# Real sheets unpack to about ten times their size.
MAX_EXPANSION = 200
# Room for titles, comments and blank lines when lines are counted before parsing.
SPARE_LINES = 1_000


def check_bytes(size: int, subject: str = "The table") -> None:
    if size > MAX_BYTES:
        raise InputError(f"{subject} is larger than the limit of {MAX_BYTES / 1e6:g} MB.")


def check_shape(rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"The table has more than the limit of {MAX_ROWS:,} rows.")
    if columns > MAX_COLUMNS:
        raise InputError(f"The table has more than the limit of {MAX_COLUMNS:,} columns.")
    if rows * columns > MAX_CELLS:
        raise InputError(f"The table has more than the limit of {MAX_CELLS:,} cells.")
