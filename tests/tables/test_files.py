import io
import random
import subprocess
import sys
import zipfile
from datetime import datetime

import numpy as np
import pytest

from bftcore.errors import InputError
from bftcore.tables import limits, read_table

from .checks import archive, notes, refusal, values, workbook

TEXT = "Größe;Température °C\n1,5;2\n3;1\xa0234,5\n"
EXPECTED = [1.5, 3], [2, 1234.5]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    content = TEXT.encode(encoding)
    assert read_table(content).names == ("Größe", "Température °C")
    assert values(content) == EXPECTED
    assert ("Guessed the encoding" in notes(content)) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("header", "encoding"),
    [("Температура воздуха,Давление", "cp1251"), ("気温の平均,売り上げ", "cp932")],
)
def test_other_code_pages(header, encoding):
    content = f"{header}\n1,2\n3,4".encode(encoding)
    assert values(content) == ([1, 3], [2, 4])
    assert read_table(content).names == tuple(header.split(","))


def test_a_guess_that_spoils_numbers_needs_the_option():
    content = "a;b\n1;2\n2;3\n3;1\xa0234\n".encode("cp850")
    assert "on line 4" in refusal(content)
    assert "set the encoding" in refusal(content)
    assert values(content, encoding="cp850")[1] == [2, 3, 1234]


def test_stray_bytes_spoil_only_their_cell():
    content = "Größe,Maß,Ort\n1,2,Köln\n3,4,".encode() + b"\xeb\n5,6\x007,a\n8,9,b"
    assert read_table(content).names == ("Größe", "Maß", "Ort")
    assert values(content.replace(b"\xeb", b"")) == ([1, 3, 8], [2, 4, 9])


def test_workbook():
    rows = [["Title"], [], [None, "day", "y", "note"], [None, datetime(2024, 7, 2), 1.234]]
    rows += [[None, datetime(2023, 1, 1), "2,5", "text"], [None, datetime(2022, 1, 1), "#N/A"]]
    content = workbook(Cover=[["Version", 2]], Data=rows, More=[["a", "b"], [1, 2]])
    table = read_table(content)
    assert (table.sheets, table.names) == (("Cover", "Data", "More"), ("day", "y", "note"))
    assert values(content) == ([2024.5, 2023], [1.234, 2.5])
    assert "Read sheet 'Data'" in notes(content)
    assert "missing, first on line 6" in notes(content)
    assert values(content, sheet="more") == ([1], [2])
    assert "'Cover', 'Data', 'More'" in refusal(content, sheet="Less")


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_stored_numbers_have_no_decimal_mark(decimal):
    content = workbook(Data=[["x", 2020], [1.234, 987], [5, 1.125]])
    assert values(content, y="2020", decimal=decimal) == ([1.234, 5], [987, 1.125])


BROKEN = {
    "empty": (b"\xef\xbb\xbf \r\n", "empty"),
    "junk": (random.Random(0).randbytes(5000), "binary"),
    "xls": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(100), "damaged"),
    "cut workbook": (workbook(Data=[[1, 2]])[:900], "damaged"),
    "other zip": (archive({"table.csv": "1,2"}), "no xlsx"),
    "expanding zip": (archive({"xl/workbook.xml": bytes(10_000_000)}), "unpacks"),
    "html": (b"<!DOCTYPE html>\n<p>1,2</p>", "HTML"),
    "words": (b"a,b\nc,d", "numbers or dates"),
    "header only": (b"x,y\n", "numbers or dates"),
    "path": ("data/table.csv", "numbers or dates"),
    "wide": (b"1," * 1500, "1,000 columns"),
    "one long line": (b"1" * 3_000_000, "longer than"),
    "too many rows": (b"1\n" * 2_100_000, "2,000,000 rows"),
}


@pytest.mark.parametrize(("content", "cause"), BROKEN.values(), ids=BROKEN)
def test_broken_files_are_refused_with_the_cause(content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(("limit", "size"), [("MAX_BYTES", 16), ("MAX_ROWS", 3), ("MAX_CELLS", 6)])
def test_limits_are_exact(monkeypatch, limit, size):
    monkeypatch.setattr(limits, limit, size)
    text = "x,y\n" + "1,2\n" * 3
    assert len(values(text)[0]) == 3
    assert "limit" in refusal(text + "1,2\n")


@pytest.mark.parametrize(
    "options",
    [{"decimal": ";"}, {"date_order": "ymd"}]
    + [{"encoding": name} for name in ("nonsense", "zlib", "idna", "ascii", "a\0")],
)
def test_bad_options(options):
    refusal(TEXT.encode(), **options)


@pytest.mark.slow
def test_heavy_libraries_load_late():
    check = (
        "import sys, bftcore.tables; assert not {'pandas', 'python_calamine'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", check], check=True)


def mutate(content, rng):
    pieces = [*(bytes([byte]) for byte in b'\0\n\r\t ",;|.-#%/:e9\xff'), b"1e999", b"sep=", b"NA"]
    content = bytearray(content)
    for _ in range(rng.randint(1, 6)):
        place = rng.randrange(len(content) + 1)
        piece = rng.choice([b"", rng.randbytes(1), *rng.choices(pieces, k=4), content[:place]])
        content[place : place + rng.choice([0, 0, 1, 3, 30])] = piece
    return bytes(content)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_mutated_input_gives_a_result_or_an_input_error(seed):
    rng = random.Random(seed)
    book = workbook(Data=[["day", "y"], [datetime(2024, 1, 1), 1.5], [datetime(2024, 2, 1), 2]])
    with zipfile.ZipFile(io.BytesIO(book)) as source:
        members = {name: source.read(name) for name in source.namelist()}
    samples = [
        *(TEXT.encode(encoding) for encoding in ("utf-8", "utf-16", "cp1252")),
        b'Title\n\n,day,y\n0,13/01/2024 1:00 PM,"1,234.5"\n1,2024-02-01T00:00+01:00,5\nEnd',
        b"# x y\n1 2e3\n3 NA\n4 5%\n",
        b"1\n2\n",
    ]
    cases = [mutate(rng.choice(samples), rng) for _ in range(400)]
    cases += [mutate(book, rng) for _ in range(10)]
    for name in ["xl/worksheets/sheet1.xml", "xl/workbook.xml"] * 10:
        cases.append(archive(members | {name: mutate(members[name], rng)}))
    for content in cases:
        try:
            pairs = read_table(content, decimal=rng.choice([None, None, ".", ","])).pairs()
        except InputError as error:
            assert len(str(error).splitlines()) == 1
        else:
            assert len(pairs.x) == len(pairs.y) > 0
            assert np.isfinite([pairs.x, pairs.y]).all()


def test_cells_beside_a_sheets_table_shift_nothing():
    assert values(workbook(Data=[["a", "b"], [1, 5, 9], [2, 6, 8], [3, 7, 7]]))[1] == [5, 6, 7]
    rows = [["a", "b"], *([row, 5] for row in range(1100)), [1100, 6, None, "check"]]
    assert values(workbook(Data=rows))[1][-2:] == [5, 6]
