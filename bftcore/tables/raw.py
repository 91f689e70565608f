"""Collect rows into named columns, leaving out what is not data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from ..errors import InputError
from . import limits
from .aligned import column_spans, names_above, starts_late
from .body import Body
from .cells import BREAK, Column, NumberedRow, Row, count_of, one_line, quote, shorten
from .flags import join_flags
from .headers import is_units
from .layout import (
    COMMENT_MARKS,
    Layout,
    filled_width,
    find_layout,
    is_comment,
    is_text,
    is_value,
    layout_with_header,
    layout_without_header,
    with_upper_names,
)

HEAD_ROWS = 1_000
ROW_NAMES = "row name"
_HEAD_CELLS = 20_000


class NoValuesError(InputError):
    """Lets a workbook move on to its next sheet."""

    def __init__(self, message: str = "No column of the table holds numbers or dates.") -> None:
        super().__init__(message)


@dataclass
class RawTable:
    columns: list[Column]
    delimiter: str
    has_header: bool
    # The lines of rows whose cells cannot be matched to the columns.
    ragged_lines: list[int]
    notes: list[str] = field(default_factory=list)
    header_row: int = 0
    # The first lines that are not empty, with their numbers.
    top: list[tuple[int, str]] = field(default_factory=list)
    # What stands below each name, if a row of units follows the header.
    units: dict[str, str] = field(default_factory=dict)


def build_raw_table(
    rows: Iterator[NumberedRow],
    delimiter: str = "",
    *,
    keeps_empty_cells: bool = True,
    may_split_numbers: bool = False,
    header_row: int | None = None,
    written: Sequence[str] = (),
) -> RawTable:
    """The delimiter is empty for the rows of a sheet. `written` holds a text's first lines."""
    head = _read_head(rows)
    layout = _choose_layout(head, header_row)
    if layout is None:
        raise NoValuesError
    if header_row is None:
        layout = with_upper_names([row for _, row in head], layout, spaced=not keeps_empty_cells)
    if not delimiter and layout.names:
        # A sheet fixes each cell's column, so a short header never shifts.
        layout = replace(layout, names=layout.names + [""] * (layout.width - len(layout.names)))
    if not keeps_empty_cells and header_row != 0:
        layout = _settle_spaced_names(layout, head, written, given=header_row is not None)
    notes = _describe_top(head, layout)
    if header_row is None:
        notes += _describe_doubt(head, layout)
    sample = [(line, row) for line, row in head[layout.start :] if any(row)]
    names = _fit_names(layout, sample, keeps_empty_cells, may_split_numbers, notes)
    limits.check_shape(0, len(names))
    has_comments = 2 * sum(is_comment(row) for _, row in sample) < len(sample) or any(
        is_value(row[0]) for _, row in sample
    )
    body = Body(len(names), keeps_empty_cells, has_comments)
    below: Iterator[NumberedRow] = chain(head[layout.start :], rows)
    if not delimiter:
        # In a sheet, a cell beyond the header is a remark and shifts nothing.
        below = ((line, row[: len(names)]) for line, row in below)
    body.read(below)
    if len(body.ragged_lines) > len(body.lines):
        raise InputError(
            f"Most rows do not have the {count_of(len(names), 'cell')} of the header; "
            f"the first is on line {body.ragged_lines[0]}."
        )
    if not body.lines:
        raise NoValuesError
    lines = np.array(body.lines, dtype=np.int64)
    texts = (BREAK.join(["", *pieces, ""]) for pieces in body.pieces)
    kept = [
        (name, text) for name, text in zip(names, texts, strict=True) if name or text.strip("\0")
    ]
    unique = unique_names([name for name, _ in kept])
    columns = [Column(name, text, lines) for name, (_, text) in zip(unique, kept, strict=True)]
    return RawTable(
        columns,
        delimiter,
        bool(layout.names),
        body.ragged_lines,
        notes + body.notes(),
        header_row=0 if layout.header is None else head[layout.header][0],
        top=[(n, shorten(" | ".join(row))) for n, row in head[: layout.start + 100] if any(row)],
        units=_units(head, layout),
    )


def _units(head: list[NumberedRow], layout: Layout) -> dict[str, str]:
    if layout.header is None or layout.header + 1 >= layout.start:
        return {}
    row = head[layout.header + 1][1]
    return dict(zip(layout.names, row, strict=True)) if len(row) == len(layout.names) else {}


def _choose_layout(head: list[NumberedRow], header_row: int | None) -> Layout | None:
    rows = [row for _, row in head]
    if header_row is None:
        return find_layout(rows)
    if header_row == 0:
        return layout_without_header(rows)
    header = next(
        (i for i, (line, row) in enumerate(head) if line == header_row and any(row)), None
    )
    layout = None if header is None else layout_with_header(rows, header)
    if layout is None:
        raise NoValuesError(
            f"Line {header_row} cannot be the header: it is empty, too far down, or has no "
            "numbers or dates below it."
        )
    return layout


def _settle_spaced_names(
    layout: Layout, head: list[NumberedRow], written: Sequence[str], given: bool
) -> Layout:
    """Between spaces, counting the words is not enough to match them to the columns."""
    names, width = layout.names, layout.width
    data = [item for item in head[layout.start :] if any(item[1]) and not is_comment(item[1])][:50]
    rows = [row for _, row in data if len(row) == width]
    if not rows or data[-1][0] > len(written):
        return layout
    words = names[1:] if names and names[0] in COMMENT_MARKS else names
    if 0 < len(words) < width and _extra_cells_are_remarks(
        [row for _, row in data], len(words), width
    ):
        return replace(layout, names=words, width=len(words))
    spans = column_spans([written[line - 1] for line, _ in data], width)
    in_comment = layout.header is not None and is_comment(head[layout.header][1])
    if layout.header is not None:
        late = spans is not None and starts_late(written[head[layout.header][0] - 1], spans)
        counted = [row[0] for row in rows[:3]] in (["0", "1", "2"], ["1", "2", "3"])
        lone_mark = names[0] in COMMENT_MARKS and not counted
        if len(names) == width and not lone_mark and not (late and in_comment):
            return layout
        if len(names) == width - 1 and not in_comment and like_row_names(rows):
            return layout
    top = [
        line
        for line, _ in head[
            : layout.header + 1 if given and layout.header is not None else layout.start
        ]
        if line < data[0][0]
    ]
    first = len(top) - 1 if given else 0
    found = spans and names_above([written[line - 1] for line in top[first:]], spans)
    if found:
        return replace(layout, names=found[1], header=first + found[0])
    if given or not in_comment:
        return layout
    return replace(layout, names=[], header=None)


def _extra_cells_are_remarks(rows: list[Row], named: int, width: int) -> bool:
    """Flags or remarks on most rows make a table seem wider than its header."""
    wide = [row for row in rows if len(row) == width]
    if all(len(join_flags(row)) == named for row in wide):
        return True
    some_without = any(len(row) == named for row in rows)
    return some_without and all(is_text(cell) for row in wide for cell in row[named:])


def _describe_doubt(head: list[NumberedRow], layout: Layout) -> list[str]:
    if layout.header is None:
        return []
    line, row = head[layout.header]
    rivals = [
        other
        for _, other in head[max(layout.header - 1, 0) : layout.header + 2]
        if len(other) == len(row) > 1 and all(map(is_text, other)) and not is_units(other)
    ]
    if is_comment(row) and row[0] != layout.names[0]:
        reason = "a comment"
    elif is_value(row[-1] or row[max(len(row) - 2, 0)]):
        reason = "which holds numbers"
    elif len(rivals) > 1:
        reason = "one of several lines of words"
    else:
        return []
    return [f"Took the names from line {line}, {reason}; set the header row if that is wrong."]


def like_row_names(rows: list[Row]) -> bool:
    labels = [row[0] for row in rows]
    counted = all(label.isdigit() for label in labels)
    return len(set(labels)) == len(labels) and (counted or all(map(is_text, labels)))


def _read_head(rows: Iterator[NumberedRow]) -> list[NumberedRow]:
    head: list[NumberedRow] = []
    cells = 0
    for line, row in rows:
        if not is_comment(row):
            limits.check_shape(0, filled_width(row))
        row = [cell.strip() for cell in row[: limits.MAX_COLUMNS]]
        # One blank row stands for many, so that they do not use up the head.
        if any(row) or (head and any(head[-1][1])):
            head.append((line, row))
            cells += len(row)
        if len(head) >= HEAD_ROWS or cells > _HEAD_CELLS:
            break
    return head


def _describe_top(head: list[NumberedRow], layout: Layout) -> list[str]:
    top = enumerate(head[: layout.start])
    above = [(line, row) for index, (line, row) in top if any(row) and index != layout.header]
    notes = []
    if above:
        line, row = above[0]
        notes.append(
            f"Left out {count_of(len(above), 'line')} above the data, "
            f"from line {line} ({quote(' '.join(row))})."
        )
    if layout.header is None:
        notes.append(f"Found no header, so the data start on line {head[layout.start][0]}.")
    return notes


def _fit_names(
    layout: Layout,
    sample: list[NumberedRow],
    keeps_empty_cells: bool,
    may_split_numbers: bool,
    notes: list[str],
) -> Row:
    """Return one name for each column, empty where the header gives none."""
    names, width = layout.names, layout.width
    rows = [row for _, row in sample if len(row) == width]
    if not names:
        return [""] * width
    if len(names) > width and not keeps_empty_cells:
        notes.append("The header has more words than there are columns, so they are numbered.")
        return [""] * width
    if len(names) >= max(map(filled_width, rows), default=0):
        return names
    if may_split_numbers and all(any(cell.isdigit() for cell in row[1:]) for row in rows):
        line, row = next(item for item in sample if filled_width(item[1]) > len(names))
        raise InputError(
            f"Line {line} ({quote(','.join(row))}) has more cells than the header; if its "
            "numbers hold commas, quote them or separate the columns with semicolons."
        )
    if len(names) == width - 1 and like_row_names(rows) and any(is_value(row[-1]) for row in rows):
        notes.append("The header is one cell short, so the first column was taken as row names.")
        return [ROW_NAMES, *names]
    notes.append(f"The header names only the first {len(names)} of {width} columns.")
    return names + [""] * (width - len(names))


def unique_names(names: Row) -> Row:
    given = [one_line(name[:200]) or f"column {place}" for place, name in enumerate(names, 1)]
    taken = set(given)
    unique: dict[str, None] = {}
    for name in given:
        if name in unique:
            copies = (f"{name} ({copy})" for copy in range(2, len(given) + 2))
            name = next(copy for copy in copies if copy not in taken)
            taken.add(name)
        unique[name] = None
    return list(unique)
