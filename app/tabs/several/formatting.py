"""How column names and held values are written, on the page and in the CSV file."""

import csv
import io
from typing import Any

import numpy as np

from bftcore.lattice.ticks import written
from bftcore.reports.summary import Summary, as_cell_text


def in_words(value: Any) -> str:
    if value is None:
        return "missing"
    if isinstance(value, np.datetime64):
        whole = str(value.astype("datetime64[s]")).replace("T", " ")
        return whole.removesuffix(":00").removesuffix(" 00:00")
    return value if isinstance(value, str) else written(value, 10)


def abridged(name: str, most: int = 24) -> str:
    """Shortened in the middle, since long column names often differ only at their ends."""
    name, tail = " ".join(name.split()), most // 3
    return name if len(name) <= most else f"{name[: most - tail - 1]}…{name[-tail:]}"


def slice_csv(summary: Summary, held: dict[str, Any]) -> str:
    """The summary's table, with a further column for each held value. A missing one is empty."""

    def cell(value: Any) -> str:
        if isinstance(value, str):
            return as_cell_text(value)
        if isinstance(value, np.datetime64):
            return in_words(value)
        return "" if value is None else f"{value:.12g}"

    head, *rows = csv.reader(io.StringIO(summary.to_csv()))
    out, values = io.StringIO(), [cell(value) for value in held.values()]
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow([*head, *map(as_cell_text, held)])
    writer.writerows(each + values for each in rows)
    return out.getvalue()
