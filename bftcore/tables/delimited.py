"""Work out how a text separates its cells, and split it into rows."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice

from ..errors import InputError
from . import limits
from .cells import BREAK, Row, shorten
from .clock import CLOCK_PATTERN
from .layout import filled_width, find_layout, is_comment, is_value
from .raw import HEAD_ROWS, RawTable, build_raw_table

ONE_COLUMN = "\x1f"
_SPACES, _SPACES_KEEPING_TIMES, _WIDE_SPACES = "spaces", "spaces keeping times", "wide spaces"
_TIME = re.sub(r"\?P<\w+>", "?:", CLOCK_PATTERN)
_QUARTER = r"\d{4} Q[1-4]|Q[1-4] \d{4}"
_TOKENS = {
    _SPACES: re.compile(r'"[^"]*"|[^ \t\n]+'),
    _SPACES_KEEPING_TIMES: re.compile(
        rf'"[^"]*"|(?:(?:[\d./-]{{6,10}} )?{_TIME}|{_QUARTER})(?!\S)|[^ \t\n]+'
    ),
    _WIDE_SPACES: re.compile(r"[^ \t\n]+(?: [^ \t\n]+)*"),
}
# Breaks ties: a character that is rare inside cells is the likelier delimiter.
_PREFERENCE = {
    "\t": 0.3,
    ";": 0.3,
    "|": 0.2,
    ",": 0.15,
    _SPACES_KEEPING_TIMES: 0.04,
    _SPACES: 0.03,
    _WIDE_SPACES: 0.02,
    ONE_COLUMN: 0.0,
}
SPACED = (_SPACES_KEEPING_TIMES, _WIDE_SPACES, _SPACES)
_BLOCK = 1 << 20
_SAMPLE_SIZE = 30_000


def read_text(text: str, decimal: str | None, header_row: int | None = None) -> RawTable:
    _check_line_count(text)
    if declared := re.match(r'"?sep=([^\w"\n])"?[,;\t ]*\n', text, re.IGNORECASE):
        text = text[declared.end() - 1 :]
    # What stands above a given header says nothing about the delimiter.
    above = min(max((header_row or 0) - 1, 0), limits.MAX_ROWS)
    delimiter = declared[1] if declared else _detect_delimiter(text.split("\n", above)[-1], decimal)
    written = list(islice(_lines(text), 2 * HEAD_ROWS))
    raw = build_raw_table(
        _rows(_lines(text), delimiter),
        delimiter,
        keeps_empty_cells=delimiter not in _TOKENS,
        may_split_numbers=delimiter == "," and '"' not in text[:_SAMPLE_SIZE],
        header_row=header_row,
        written=written,
    )
    raw.top = [
        (line, shorten(written[line - 1]) if line <= len(written) else cells)
        for line, cells in raw.top
    ]
    if not (declared or decimal or raw.has_header) and delimiter == "," and _integer_pairs(text):
        raw.notes.append(
            "Read the commas as separating two columns; "
            "set the decimal mark to ',' if they mark decimals."
        )
    if delimiter == ONE_COLUMN and not decimal and re.search(r"(?m)^-?\d+,\d+$", text[:1000]):
        raw.notes.append("Read one column; if the commas separate two, add a header such as x,y.")
    return raw


def _integer_pairs(text: str) -> bool:
    return all(re.fullmatch(r"-?\d+(,\d+)?", line.strip()) for line in _sample(text))


def _check_line_count(text: str) -> None:
    """Refuse a huge table before parsing it. Some programs end each row with a blank line."""
    lines = text.count("\n")
    if lines > limits.MAX_ROWS:
        limits.check_shape(lines - text.count("\n\n") - limits.SPARE_LINES)


def _lines(text: str) -> Iterator[str]:
    return chain.from_iterable(_blocks_of_lines(text))


def _blocks_of_lines(text: str) -> Iterator[list[str]]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK)
        end = len(text) if end < 0 else end
        if end - start > _BLOCK + limits.MAX_LINE_LENGTH:
            raise InputError(f"A line is longer than {limits.MAX_LINE_LENGTH:,} characters.")
        yield text[start:end].split("\n")
        start = end + 1


def split_rows(text: str, delimiter: str) -> Iterator[tuple[int, Row]]:
    return _rows(_lines(text), delimiter)


def _rows(lines: Iterator[str], delimiter: str) -> Iterator[tuple[int, Row]]:
    """Yield each row with the number of the line it starts on."""
    if delimiter in _TOKENS:
        return enumerate((_split_line(line, delimiter) for line in lines), 1)
    return _delimited_rows(lines, delimiter)


def _delimited_rows(lines: Iterator[str], delimiter: str) -> Iterator[tuple[int, Row]]:
    gap = re.escape(delimiter)
    cell = f'(?:"[^"{gap}]*+"|[^"{gap}]*+)'
    only_plain_quotes = re.compile(f"{cell}(?:{gap}{cell})*+").fullmatch
    number = 0
    for line in lines:
        number += 1
        if '"' not in line:
            yield number, line.split(delimiter)
            continue
        # Making a csv reader for each line is slow, and most quotes hide nothing.
        if only_plain_quotes(line):
            yield number, line.replace('"', "").split(delimiter)
            continue
        try:
            row = _split_quoted(line, delimiter)
            more_lines = 0
            if row[-1].endswith("\n") and not is_comment(row):
                # Strict, or a stray quote would swallow the rows up to the next one.
                rest = (following + "\n" for following in chain([line], lines))
                reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
                row, more_lines = next(reader), reader.line_num - 1
        except csv.Error:
            raise InputError(
                f"Line {number} has a quote that is never closed, or a cell that is too long."
            ) from None
        yield number, row
        number += more_lines


def _split_quoted(line: str, delimiter: str) -> Row:
    """A quote that is still open at the end of the line leaves a line end in the last cell."""
    return next(csv.reader([line + "\n"], delimiter=delimiter, skipinitialspace=True))


def _split_line(line: str, delimiter: str) -> Row:
    if delimiter not in _TOKENS:
        return _split_quoted(line, delimiter)
    cells = _TOKENS[delimiter].findall(line)
    return [cell.strip('"') for cell in cells] if '"' in line else cells


def _sample(text: str) -> list[str]:
    """The top lines, without most of a long block of comments."""
    lines = [line for line in islice(_lines(text), HEAD_ROWS) if line.strip()]
    first = next((i for i, line in enumerate(lines) if not is_comment([line])), 0)
    sample, size = [], 0
    for line in lines[max(first - 1, 0) :]:
        sample.append(line[:_SAMPLE_SIZE])
        size += len(line)
        if len(sample) >= 200 or (size > _SAMPLE_SIZE and len(sample) >= 5):
            break
    return sample


def _detect_delimiter(text: str, decimal: str | None) -> str:
    sample = _sample(text)
    characters = set(BREAK.join(sample))
    scores = {ONE_COLUMN: 0.0}
    for delimiter, preference in _PREFERENCE.items():
        if delimiter == _SPACES_KEEPING_TIMES and not characters & {":", "Q"}:
            continue
        needs = {" ", "\t"} if delimiter in _TOKENS else {delimiter}
        if delimiter == ONE_COLUMN or needs & characters:
            rows = [[cell.strip() for cell in _split_line(line, delimiter)] for line in sample]
            if fit := _fit(rows, delimiter):
                if delimiter in _TOKENS and _is_evenly_delimited(sample):
                    fit /= 2
                scores[delimiter] = fit + preference
    if decimal == "," and _integer_pairs(text):
        return ONE_COLUMN
    return max(scores, key=scores.__getitem__)


def _is_evenly_delimited(sample: list[str]) -> bool:
    """Then spaces belong to the cells, even if splitting there would leave more numbers."""
    return any(
        re.search(rf"[^\W\d]{mark}[^\W\d]", sample[0])
        and not is_comment(sample[:1])
        and len({line.count(mark) for line in sample}) == 1
        for mark in ",;"
    )


def _fit(rows: list[Row], delimiter: str) -> float:
    """The right delimiter leaves the digits in readable cells, under a header of equal width."""
    layout = find_layout(rows)
    if layout is None or (layout.width == 1 and delimiter != ONE_COLUMN):
        return 0.0
    shares = []
    for row in rows:
        digits = [sum(map(str.isdigit, cell)) for cell in row]
        if any(digits) and not (is_comment(row) and len(row) != layout.width):
            readable = sum(n for n, cell in zip(digits, row, strict=True) if is_value(cell))
            shares.append(readable / sum(digits))
    widths = (len(layout.names), filled_width(layout.names))
    bonus = 0.6 if layout.names and layout.width in widths else 0
    readable_share = sum(shares) / max(len(shares), 1)
    # Any line of text passes for the header of one column, so it counts only with its values.
    if delimiter == ONE_COLUMN:
        return readable_share * (1 + bonus) if readable_share > 0.5 else readable_share
    return readable_share + bonus
