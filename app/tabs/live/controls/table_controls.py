"""The controls that bring in a table, show how it was read, and correct that."""

import json
from collections.abc import Callable
from functools import partial

from bftcore.files import bundled

from ....ui.widgets import (
    Child,
    Widget,
    column,
    file_picker,
    fold,
    menu,
    parse_number,
    paste_box,
    row,
    select,
    table,
    text,
    text_box,
)
from .table_import import Reading, TableFile, TableImport

WHAT_A_TABLE_DOES = (
    "Its points join an elicitation. Elsewhere they replace the points, and any templates that "
    "do not suit them."
)
_READS_AGAIN = "A change reads the table again, and replaces its points."
_MOST_COLUMNS_SHOWN = 12
_EXAMPLES_FOLDER = bundled("assets") / "data"
_EXAMPLES = json.loads((_EXAMPLES_FOLDER / "credits.json").read_bytes())
_READING_OPTIONS = {
    "decimal": ("Decimal mark", {"Point": ".", "Comma": ","}),
    "date_order": ("Date order", {"Day first": "dmy", "Month first": "mdy"}),
    "encoding": (
        "Encoding",
        {
            "UTF-8": "utf-8",
            "Western": "cp1252",
            "Central European": "cp1250",
            "Cyrillic": "cp1251",
            "Greek": "cp1253",
            "Turkish": "cp1254",
            "Mac Roman": "mac-roman",
            "Japanese": "cp932",
            "Chinese": "gb18030",
        },
    ),
}


def table_controls(
    tables: TableImport,
    open_file: Callable[[str, bytes], None],
    scales: Child = None,
    several: Child = None,
) -> list[Child]:
    def open_example(name: str) -> None:
        file = _EXAMPLES_FOLDER / f"{name}.csv"
        tables.open(file.name, file.read_bytes(), _EXAMPLES[name]["credit"])

    def paste(name: str, content: bytes) -> None:
        if content.strip():
            tables.open(name, content)

    examples = {f"{about['title']} ({name}.csv)": name for name, about in _EXAMPLES.items()}
    formats = "CSV, TSV, spaced text, xlsx, xls or ods."
    real = "Real data sets that come with the program."
    return [
        row(
            file_picker("upload", "Upload a table", open_file, f"{formats} {WHAT_A_TABLE_DOES}"),
            menu(
                "example-data",
                "Example data",
                examples,
                open_example,
                f"{real} {WHAT_A_TABLE_DOES}",
            ),
            look="spread",
        ),
        paste_box(
            "paste", "Or paste columns", paste, f"From a spreadsheet, say. {WHAT_A_TABLE_DOES}"
        ),
        source_controls(tables, scales, several),
    ]


def source_controls(
    tables: TableImport, scales: Child = None, several: Child = None
) -> Widget | None:
    """For the table that was opened last."""
    if (source := tables.source) is None:
        return None
    reading = source.reading
    return column(
        reading is not None and _columns(tables, source, reading),
        reading is not None and scales,
        reading is not None and several,
        reading is not None and _preview(source, reading),
        *map(text, source.notes),
        fold(
            "reading",
            "How the file is read",
            *_header_and_codes(tables, source),
            *_options(tables, source),
            begins_open=reading is None and bool(source.top),
        ),
    )


def _columns(tables: TableImport, source: TableFile, reading: Reading) -> Widget:
    numbers = {name: name for name in reading.table.usable}
    classes = {f"{name} (classes)": name for name in reading.labels}
    shown = source.columns | source.chosen

    def choice(axis: str, options: dict[str, str]) -> Widget:
        choose = partial(tables.choose_column, axis)
        label, value = f"{axis} column", shown.get(axis) or ""
        return select(f"{axis}-column", label, options, value, choose, _READS_AGAIN)

    return row(shown.get("x") is not None and choice("x", numbers), choice("y", numbers | classes))


def _preview(source: TableFile, reading: Reading) -> Widget:
    """The columns in use come first, as the side bar is narrow."""
    preview, in_use = reading.preview, source.columns.values()
    order = sorted(range(len(preview.names)), key=lambda k: preview.names[k] not in in_use)
    order = order[:_MOST_COLUMNS_SHOWN]
    rows = [
        [str(line), *(cells[k] or "–" for k in order)]
        for line, cells in zip(preview.lines, preview.rows, strict=True)
    ]
    return table(["Line", *(preview.names[k] for k in order)], rows)


def _header_and_codes(tables: TableImport, source: TableFile) -> list[Child]:
    def set_header(typed: str) -> None:
        typed = typed.strip()
        tables.set_option("header_row", parse_number(typed, whole=True) if typed else None)

    def set_missing(typed: str) -> None:
        typed = typed.strip()
        tables.set_option("missing", () if typed.lower() == "none" else typed or None)

    header, missing = source.options.get("header_row"), source.options.get("missing")
    if source.reading and header is None:
        header = source.reading.table.header_row
    if source.reading and missing is None:
        missing = ", ".join(source.reading.missing)
    header_tip = "The line with the names. 0 means none, and an empty box lets the reader choose."
    missing_tip = (
        "Such as -999, n/a. The word none keeps every number, and an empty box lets the reader "
        "choose."
    )
    return [
        row(
            text_box(
                "header-row",
                "Header row",
                "" if header is None else str(header),
                set_header,
                f"{header_tip} {_READS_AGAIN}",
            ),
            text_box(
                "missing",
                "Missing codes",
                "none" if missing == () else missing or "",
                set_missing,
                f"{missing_tip} {_READS_AGAIN}",
            ),
        ),
        bool(source.top)
        and table(["Line", "In the file"], [[str(number), line] for number, line in source.top]),
    ]


def _options(tables: TableImport, source: TableFile) -> list[Widget]:
    offered = dict(_READING_OPTIONS)
    if source.reading and len(sheets := source.reading.table.sheets) > 1:
        offered["sheet"] = "Sheet", {name: name for name in sheets}
    elif sheet := source.options.get("sheet"):
        offered["sheet"] = "Sheet", {sheet: sheet}
    return [
        select(
            key,
            label,
            {"(automatic)": None, **choices},
            source.options.get(key),
            partial(tables.set_option, key),
            _READS_AGAIN,
        )
        for key, (label, choices) in offered.items()
    ]
