import numpy as np
import pytest

from bftcore.errors import InputError
from bftcore.tables import read_table

from .checks import workbook

MIXED = """name;sold;garage;pool;area;price
Ash Lane 1;31/01/2024;None;yes;1.250,5;10
Ash Lane 2;01/02/2024 06:30;Double;No;ask;11
Elm Road 7;;double;no;80;12
Elm Road 9;03/02/2024;Double;no;-999;13
Oak Hill 4;04/02/2024;NA;yes;95;
Oak Hill 5;05/02/2024;;yes;70;15
"""


def table_of(**columns):
    rows = zip(*columns.values(), strict=True)
    return read_table("\n".join(",".join(map(str, row)) for row in [columns, *rows]))


def test_mixed_columns_keep_their_gaps_and_only_rows_without_y_are_skipped():
    table = read_table(MIXED, missing="-999")
    kinds = {"sold": "date", "garage": "category", "pool": "category", "area": "number"}
    assert table.covariate_kinds() == kinds | {"price": "number"}
    records = table.records(["2", "Garage", "pool", "area"], "price")
    assert (records.kinds, records.skipped, records.y_label) == (kinds, 1, "price")
    assert records.y.tolist() == [10, 11, 12, 13, 15]
    days = ["2024-01-31", "2024-02-01T06:30", "NaT", "2024-02-03", "2024-02-05"]
    np.testing.assert_array_equal(records.x["sold"], np.array(days, "datetime64[ms]"))
    assert records.x["garage"].tolist() == ["None", "Double", "Double", "Double", None]
    assert records.x["pool"].tolist() == ["yes", "no", "no", "no", "yes"]
    np.testing.assert_array_equal(records.x["area"], [1250.5, np.nan, 80, np.nan, 70])
    assert "'ask' on line 3; it counts as missing" in " ".join(records.notes)
    assert len(table.records(["area"], None).x["area"]) == 6


def test_words_among_numbers_are_told_from_categories():
    table = table_of(
        y=range(100),
        stray=["broken" if n % 30 == 7 else n / 8 for n in range(100)],
        sparse=["unknown" if n % 3 else n / 8 for n in range(100)],
        rooms=["1", "2", "3", "4+"] * 25,
        code=["7", "07", "8.0", "8"] * 25,
    )
    kinds = table.covariate_kinds()
    assert list(kinds.values()) == ["number", "number", "number", "category", "number"]
    records = table.records(["sparse", "code"], "y", like={"code": "category"})
    assert np.isfinite(records.x["sparse"]).sum() == 34 and records.x["sparse"][3] == 0.375
    assert records.x["code"][:4].tolist() == ["7", "7", "8", "8"]


@pytest.mark.parametrize(
    ("x", "y", "cause"),
    [
        (["name"], "price", "6 different texts in 6 rows"),
        (["area", "5"], "price", "twice"),
        (["area", "price"], "price", "both as x and as y"),
        (["area"], "pool", "does not hold numbers"),
        (["age"], "price", "no column 'age'"),
        ([], "price", "at least one"),
    ],
)
def test_a_bad_choice_of_columns_names_its_cause(x, y, cause):
    with pytest.raises(InputError, match=cause):
        read_table(MIXED).records(x, y)


def test_a_second_table_is_read_as_the_first_was():
    first = read_table(MIXED, missing="-999").records(["sold", "garage", "area"], "price")
    second = read_table("Area;sold;garage\n1.250;01/03/2024;DOUBLE\n-999;02/03/2024;Shed\n")
    x = second.records(list(first.x), None, like=first).x
    np.testing.assert_array_equal(x["area"], [1250, np.nan])
    np.testing.assert_array_equal(x["sold"], np.array(["2024-03-01", "2024-03-02"], "datetime64"))
    assert x["garage"].tolist() == ["Double", "Shed"]


def test_a_second_table_keeps_the_kinds_and_is_never_matched_by_position():
    first = table_of(zip=["01234", "B7", "B7"] * 4, y=range(12)).records(["zip"], "y")
    second = read_table(workbook(new=[["n", "zip"], [1, 1234], [2, 1234]]))
    assert second.records(["zip"], None, like=first).x["zip"].tolist() == ["01234"] * 2
    with pytest.raises(InputError, match="no column '2'"):
        second.records(["2"], None, like=first)
