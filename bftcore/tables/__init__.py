"""Read a user's table (CSV, TSV, spaced text or a workbook) into x and y."""

from .limits import MAX_BYTES, MAX_ROWS
from .reader import read_table
from .records import Records
from .table import Pairs, Preview, Table

__all__ = ["MAX_BYTES", "MAX_ROWS", "Pairs", "Preview", "Records", "Table", "read_table"]
