import io
import json
import re
import subprocess
import sys
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import date, time

import pytest
import xlwt

from bftcore.tables import read_table

from .checks import archive, notes, values, workbook

ONE = '<table:table-cell office:value-type="float" office:value="1.5"{}/>'


def ods(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def ods_row(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


def ods_block(rows, columns):
    return ods(ods_row(ONE.format(f' table:number-columns-repeated="{columns}"'), rows))


def ods_text(text):
    return (
        f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
    )


def xls(cells):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for (row, column), value in cells.items():
        form = "yyyy-mm-dd" if isinstance(value, date) else "General"
        sheet.write(row, column, value, xlwt.easyxf(num_format_str=form))
    book.save(file)
    return file.getvalue()


def edited(member, old, new):
    with zipfile.ZipFile(io.BytesIO(workbook(Data=[["x", "y"], [1, 2]]))) as source:
        members = {name: source.read(name).decode() for name in source.namelist()}
    assert old in members[member]
    return archive(members | {member: members[member].replace(old, new)})


def understated(content):
    """Every member claims to unpack to 100 bytes."""
    first, *entries = content.split(b"PK\x01\x02")
    small = (100).to_bytes(4, "little")
    return b"PK\x01\x02".join([first, *(entry[:20] + small + entry[24:] for entry in entries)])


def test_xls():
    content = xls({(2, 1): "day", (2, 2): "y", (3, 1): date(2024, 7, 2), (3, 2): 1.234})
    assert values(content) == ([2024.5], [1.234])
    assert read_table(content).header_row == 3


def test_ods_with_the_empty_rest_of_the_sheet_written_out():
    day = '<table:table-cell office:value-type="date" office:date-value="2024-07-02"/>'
    rest = '<table:table-cell table:number-columns-repeated="16000"/>'
    rows = ods_row(rest, 2) + ods_row(ods_text("day") + ods_text("y") + rest)
    content = ods(rows + ods_row(day + ONE.format("") + rest, 2) + ods_row(rest, 1_048_000))
    assert values(content) == ([2024.5] * 2, [1.5] * 2)
    assert read_table(content).preview().lines == (4, 5)


def test_times_years_as_names_and_empty_sheets():
    assert values(workbook(Empty=[], Data=[["t", "y"], [time(6, 30), 1]])) == ([6.5], [1])
    content = workbook(Data=[["Title"], ["land", 1990, 1991], ["A", 5, 6], ["B", 7, 8]])
    assert values(content, "1990", "1991") == ([5, 7], [6, 8])
    assert "from line 2" in notes(content)


def test_threads_share_nothing():
    books = [workbook(Data=[["x", "y"], [1, number]]) for number in range(3)]
    filters = list(warnings.filters)
    with ThreadPoolExecutor(3) as pool:
        assert [y for _, y in pool.map(values, books)] == [[0], [1], [2]]
    assert warnings.filters == filters


SHEET = "xl/worksheets/sheet1.xml"
CAPPED = """
import json, resource, sys
from pathlib import Path
from bftcore.errors import InputError
from bftcore.tables import read_table

used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 500_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (int(sum(resource.getrusage(0)[:2])) + 8,) * 2)
results = {}
for path in Path(sys.argv[1]).iterdir():
    try:
        results[path.name] = f"y is {read_table(path.read_bytes()).pairs().y.tolist()}"
    except InputError as error:
        results[path.name] = str(error)
print(json.dumps(results))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="caps memory")
def test_small_files_that_describe_much_are_cheap(tmp_path):
    far = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    styles = edited("xl/styles.xml", "</cellXfs>", '<xf numFmtId="0"/>' * 200_000 + "</cellXfs>")
    bomb = edited(SHEET, "<v>2</v>", f"<v>2</v>{' ' * 20_000_000}")
    cases = {
        "styles": (styles, "y is .2.0.$"),
        "declared size": (edited(SHEET, "A1:B2", "A1:XFD1048576"), "y is .2.0.$"),
        "far cell": (edited(SHEET, "</sheetData>", far), "limit"),
        "zip bomb": (bomb, "unpacks"),
        "understated bomb": (understated(bomb), "damaged|y is .2.0."),
        "many members": (archive({f"xl/{n}": "" for n in range(10_001)}), "limit"),
        "far cell in xls": (xls({(0, 0): 1, (65535, 255): 2}), "limit"),
        "repeated rows": (ods_block(1_000_000, 2), "limit"),
        "repeated columns": (ods_block(1, 10**9), "limit"),
        "repeated both": (ods_block(5_000, 1_000), "limit"),
        "repeated beyond any sheet": (ods_block(10**9, 10**9), "damaged|limit"),
        "repeated text": (ods(ods_row(ods_text("a" * 100_000), 1_000)), "limit"),
        "repeated spaces": (
            ods(ods_row(ods_text('<text:s text:c="2000000000"/>'))),
            "limit|No column",
        ),
    }
    for name, (content, _) in cases.items():
        (tmp_path / name).write_bytes(content)
    run = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, check=True)
    results = json.loads(run.stdout)
    for name, (_, expected) in cases.items():
        assert re.search(expected, results[name]), name
