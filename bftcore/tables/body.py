"""Gather the rows below the header into columns, apart from comments and footers."""

import re
from array import array
from collections.abc import Iterator
from itertools import islice

from . import limits
from .cells import BREAK, NumberedRow, Row, count_of, quote
from .flags import join_flags
from .layout import COMMENT_MARKS, is_comment, is_text, is_value

_CHUNK_CELLS = 20_000
_FOOTER_ROWS = 50
SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt|mean|average|median):?", re.I)


class Body:
    """Gathers rows in chunks, so that only a few are ever held as lists."""

    def __init__(self, width: int, keeps_empty_cells: bool, has_comments: bool) -> None:
        self.width = width
        self.keeps_empty_cells = keeps_empty_cells
        self.comment_marks = COMMENT_MARKS if has_comments else ()
        self.pieces: list[list[str]] = [[] for _ in range(width)]
        self.lines = array("q")
        self.ragged_lines: list[int] = []
        self.comment_lines: list[int] = []
        self.remark_lines: list[int] = []
        self.footer: list[NumberedRow] = []

    def read(self, rows: Iterator[NumberedRow]) -> None:
        size = max(_FOOTER_ROWS, min(500, _CHUNK_CELLS // self.width))
        pending: list[NumberedRow] = []
        while chunk := list(islice(rows, size)):
            pending += [item for item in chunk if "".join(item[1]).strip()]
            self._add(pending[:-_FOOTER_ROWS])
            pending = pending[-_FOOTER_ROWS:]
        while len(pending) > 1 and self._is_footer(pending[-1][1], pending[0][1]):
            self.footer.insert(0, pending.pop())
        self._add(pending)

    def notes(self) -> list[str]:
        notes = []
        if self.comment_lines:
            count = count_of(len(self.comment_lines), "comment")
            notes.append(f"Left out {count}, first on line {self.comment_lines[0]}.")
        if self.remark_lines:
            count = count_of(len(self.remark_lines), "row")
            notes.append(
                f"Ignored words after the values of {count}, first on line {self.remark_lines[0]}."
            )
        if self.footer:
            line, row = self.footer[0]
            notes.append(
                f"Left out {count_of(len(self.footer), 'line')} below the data, "
                f"from line {line} ({quote(' '.join(row))})."
            )
        return notes

    def _is_footer(self, row: Row, earlier_row: Row) -> bool:
        cells = [cell.strip() for cell in row if cell.strip()]
        if SUMMARY.fullmatch(cells[0]) and not SUMMARY.fullmatch(earlier_row[0].strip()):
            return True
        return is_text(cells[0]) and (len(row) != self.width or not any(map(is_value, cells)))

    def _add(self, rows: list[NumberedRow]) -> None:
        width, marks = self.width, self.comment_marks
        kept = [
            item
            for item in rows
            if (len(item[1]) == width and not item[1][0].startswith(marks)) or self._mend(*item)
        ]
        if kept:
            lines, cells = zip(*kept, strict=True)
            self.lines.extend(lines)
            for pieces, column in zip(self.pieces, zip(*cells, strict=True), strict=True):
                pieces.append(BREAK.join(map(str.strip, column)))
        limits.check_shape(len(self.lines) + len(self.ragged_lines), width)

    def _mend(self, line: int, row: Row) -> bool:
        """Pad or trim the row in place, or record why it is left out."""
        if self.comment_marks and is_comment([row[0].strip()]):
            self.comment_lines.append(line)
            return False
        if len(row) > self.width and not self.keeps_empty_cells:
            self._shorten(line, row)
        # Between spaces an empty cell leaves no trace, so the others cannot be placed.
        too_short = len(row) < self.width and not self.keeps_empty_cells
        if too_short or "".join(row[self.width :]).strip():
            self.ragged_lines.append(line)
            return False
        row[:] = row[: self.width] + [""] * (self.width - len(row))
        return True

    def _shorten(self, line: int, row: Row) -> None:
        """Join flags to their values, and drop a remark after the last value."""
        if len(row) > 3 * self.width + 20:
            return
        has_comment = row[self.width].startswith("#") and len(row) > self.width + 1
        joined = row if has_comment else join_flags(row)
        if len(joined) == self.width:
            row[:] = joined
            return
        cells = joined if len(joined) > self.width else row
        last, remark = cells[self.width - 1], cells[self.width :]
        if not is_text(last) and (remark[0].startswith("#") or all(map(is_text, remark))):
            row[:] = cells[: self.width]
            self.remark_lines.append(line)
