import csv
import io

import numpy as np
import pytest

from bftcore.errors import InputError
from bftcore.tables import read_table
from bftcore.tables.new_rows import read_new_rows
from bftcore.tables.writing import free_names, with_columns

from .checks import workbook

TABLE = read_table("day;shop;size;y\n31/01/2024;old town;1,5;3\n01/02/2024;mall;2,5;4\n")


def read(content, *x):
    return read_new_rows(content, TABLE.records(x, "y"))


def written(rows):
    halves = np.arange(len(rows.records.rows))[:, None] + 0.5
    text = with_columns(rows, ["mean"], halves)
    return list(csv.reader(io.StringIO(text), delimiter=rows.delimiter))


def test_rows_that_a_first_table_would_lose_are_kept():
    text = "Plan\n\nid;shop;size\n-;;m²\n"
    text += "#1;mall;ask\n# checked\n;;\nb; mall ;1.250,5\nc;port\nTotal;;9\n"
    rows = read(text, "shop", "size")
    assert rows.records.x["shop"].tolist() == ["mall", None, "mall", "port"]
    np.testing.assert_array_equal(rows.records.x["size"], [np.nan, np.nan, 1250.5, np.nan])
    assert written(rows) == [
        ["id", "shop", "size", "mean"],
        ["-", "", "m²", ""],
        ["#1", "mall", "ask", "0,5"],
        ["# checked", "", "", ""],
        ["", "", "", "1,5"],
        ["b", " mall ", "1.250,5", "2,5"],
        ["c", "port", "", "3,5"],
        ["Total", "", "9", ""],
    ]


def test_one_column_may_hold_words_decimal_commas_or_gaps():
    shops = read("shop\nold town\n\nmall\n\n", "shop").records.x["shop"]
    assert shops.tolist() == ["old town", None, "mall"]
    assert written(read("size\n1,250\n", "size")) == [["size", "mean"], ["1,250", "0,5"]]
    assert read("size\n1,250\n", "size").records.x["size"].tolist() == [1.25]


def test_a_workbook_is_searched_for_the_sheet_with_the_columns():
    book = workbook(cover=[["version", 2]], plan=[["size", "y"], [1.25, None], [], [], [3, 7]])
    rows = read(book, "size")
    np.testing.assert_array_equal(rows.records.x["size"], [1.25, np.nan, np.nan, 3])
    assert (rows.observed.rows.tolist(), rows.observed.y.tolist()) == ([3], [7])
    assert written(rows)[1] == ["1.25", "", "0.5"]


def test_tables_with_no_header_match_by_position():
    first = read_table("1 2 3\n4 5 6\n").records(["1", "2"], "3")
    assert read_new_rows("7 8\n9 10\n", first).records.x["column 2"].tolist() == [8, 10]


def test_formulas_become_text_but_negative_numbers_stay():
    rows = read("size,@mean,Mean\n-1.5e-3, =1+1,-2+3\n", "size")
    assert written(rows)[0][:2] == ["size", "'@mean"]
    assert written(rows)[1][:3] == ["-1.5e-3", "' =1+1", "'-2+3"]
    assert free_names(["mean", "q50"], rows) == ["new mean", "new q50"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("shop,area\nmall,3\n", "no column 'size'; the columns are 'shop', 'area'"),
        ("shop,size\n", "no rows"),
        ("shop,size\nmall,big\n", "'size' must hold numbers, but has none"),
        ("shop,size\nmall,1,5\n", "Line 2 .* has 3 cells, but the header has 2"),
        ('shop,size\nmall,1\n"port,2\nmall,3\n', "Line 3 has a quote that is never closed"),
    ],
)
def test_what_cannot_be_matched_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "shop", "size")
