import io
import zipfile
from datetime import datetime

import openpyxl
import pytest

from bftcore.errors import InputError
from bftcore.tables import read_table


def values(content, x=None, y=None, **options):
    pairs = read_table(content, **options).pairs(x, y)
    return pairs.x.tolist(), pairs.y.tolist()


def notes(content, **options):
    return " ".join(read_table(content, **options).pairs().notes)


def refusal(content, x=None, y=None, **options):
    with pytest.raises(InputError) as caught:
        read_table(content, **options).pairs(x, y)
    message = str(caught.value)
    assert len(message.splitlines()) == 1
    return message


def column(*cells, delimiter="\t"):
    """A table whose y column holds the cells."""
    rows = [("x", "y"), *((str(row), cell) for row, cell in enumerate(cells))]
    return "\n".join(delimiter.join(row) for row in rows)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def archive(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target:
        for name, content in members.items():
            target.writestr(name, content)
    return file.getvalue()


def decimal_year(*parts):
    start, end = datetime(parts[0], 1, 1), datetime(parts[0] + 1, 1, 1)
    return pytest.approx(parts[0] + (datetime(*parts) - start) / (end - start), abs=1e-10, rel=0)
