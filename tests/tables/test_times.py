import pytest

from bftcore.tables import read_table

from .checks import decimal_year, notes, values


@pytest.mark.parametrize("delimiter", ", ")
@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("6:30", 6.5),
        ("12:30 PM", 12.5),
        ("12:30 AM", 0.5),
        ("1:00:36pm", 13.01),
        ("3pm", 15),
        ("24:00", 24),
        ("06:30 UTC", 6.5),
    ],
)
def test_times_of_day(cell, hours, delimiter):
    pairs = read_table(f"time{delimiter}load\n{cell}{delimiter}1").pairs()
    assert (pairs.x.tolist(), pairs.x_label) == ([hours], "time (hour)")


def test_a_time_beside_a_date_is_no_default():
    assert read_table("day,time,load\n2020-01-01,6:30,1").default_columns() == ("day", "load")


@pytest.mark.parametrize("delimiter", ", ")
@pytest.mark.parametrize(
    "cell",
    ["2020Q3", "2020-Q3", "2020 Q3", "Q3 2020", "Q3-20", "3Q2020", "2020H2", "2020M07", "202007"],
)
def test_a_period_is_read_as_its_start(cell, delimiter):
    assert values(f"period{delimiter}y\n{cell}{delimiter}1")[0] == [decimal_year(2020, 7, 1)]


def test_weeks():
    assert values("week,y\n2020-W02,1\n2020W03,2")[0] == [decimal_year(2020, 1, d) for d in (6, 13)]


@pytest.mark.parametrize(
    "cell",
    [
        *("2020010212", "202001021200", "20200102120000", "20200102:1200", "20200102T1200Z"),
        *("20200102 12:00", "20200102_120000", "2020-01-02 12:00 UTC", "2020-01-02 13:00 CET"),
        *("2020-01-02 07:00 EST", "2020-01-02 7:00 AM EST", "2020-01-02 14:00 UTC+2"),
        "Thu Jan 02 13:00:00 CET 2020",
    ],
)
def test_timestamps(cell):
    assert values(f"time,y\n{cell},1")[0] == [decimal_year(2020, 1, 2, 12)]


def test_an_unknown_form_of_time_is_not_split_at_its_spaces():
    table = read_table("when,y\n1 2 3 12:00 o'clock 2020,5\n1 2 4 13:00 o'clock 2020,6")
    assert (table.names, table.usable) == (("when", "y"), ("y",))


def test_zones_are_told():
    assert "Took CST as UTC-6" in notes("time,y\n2020-01-02 12:00 CST,1")
    unknown = "time,y\n2020-01-02 12:00 IST,1"
    assert values(unknown)[0] == [decimal_year(2020, 1, 2, 12)]
    assert "'IST' is not known" in notes(unknown)


@pytest.mark.parametrize("number", [202001, 2020010212])
def test_numbers_that_look_like_timestamps_stay_numbers(number):
    assert values(f"price,y\n{number},1\n{number + 1},2")[0] == [number, number + 1]
