"""Cells whose meaning follows from the whole column, its name or its neighbours."""

import pytest

from bftcore.tables import read_table

from .checks import decimal_year, notes, values


def series(name, cells):
    return f"{name},v\n" + "".join(f"{cell},{row}.5\n" for row, cell in enumerate(cells))


@pytest.mark.parametrize("form", ["{}-{:02d}", "{}/{:02d}", "{}-20{:02d}"])
@pytest.mark.parametrize("years", [range(2005, 2016), range(2008, 2011)])
def test_fiscal_years(form, years):
    text = series("t", [form.format(year, year - 1999) for year in years])
    assert values(text)[0] == list(years)
    assert "span two calendar years" in notes(text)


@pytest.mark.parametrize(
    ("name", "form", "count"),
    [
        ("week", "2024-{:02d}", 5),
        ("t", "2024-{:02d}", 18),
        ("week", "2024{:02d}", 9),
        ("t", "2024-W{:02d}", 9),
    ],
)
def test_weeks(name, form, count):
    text = series(name, [form.format(week + 1) for week in range(count)])
    assert values(text)[0] == pytest.approx([2024 + 7 * w / 366 for w in range(count)], abs=1e-9)


@pytest.mark.parametrize(
    "cells", ["2009-11 2009-12 2010-01", "200911 200912 201001", "Nov-09 Dec-09 Jan-10"]
)
def test_months(cells):
    expected = [decimal_year(2009, 11, 1), decimal_year(2009, 12, 1), 2010]
    assert values(series("t", cells.split()))[0] == expected


def test_thirteen_periods():
    text = series("t", [202310, 202311, 202312, 202313, 202401])
    assert values(text)[0] == pytest.approx([2023 + n / 13 for n in range(9, 14)], abs=1e-9)


def test_doubt_is_told():
    assert "jump at each new year" in notes(series("t", [202303, 202309, 202402]))
    assert "may be days" in notes(series("t", ["Jan-24", "Jan-25"]))
    assert "add (mm:ss)" in notes(series("lap", ["1:30", "1:32"]))


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("datetime,tz_cd,v\n2023-11-05 01:30,EDT,1\n2023-11-05 01:30,EST,2", None),
        ('"Date Time, GMT-05:00",v\n2023-11-05 00:30,1\n2023-11-05 01:30,2', None),
        ("date,time,tz,v\n2023-11-05,01:30,EDT,1\n2023-11-05,1:30 AM,EST,2", "date + time"),
    ],
)
def test_zones_apart_from_the_time(text, x):
    pairs = read_table(text).pairs(x)
    assert pairs.x.tolist() == [decimal_year(2023, 11, 5, hour, 30) for hour in (5, 6)]
    assert pairs.y.tolist() == [1, 2]
    assert "Took the time zone" in " ".join(pairs.notes)


def test_the_joined_column_is_offered():
    text = "date,time,v\n2024-01-02,6:00,1\n2024-01-02,6pm,2"
    assert "choose 'date + time'" in notes(text)
    assert values(text, "date + time")[0] == [decimal_year(2024, 1, 2, h) for h in (6, 18)]


@pytest.mark.parametrize("head", ["time (mm:ss),v", "time,v\nmm:ss,kg"])
def test_minutes_and_seconds(head):
    pairs = read_table(f"{head}\n18:30,1\n1:02:15,2").pairs()
    assert pairs.x.tolist() == [18.5, 62.25]
    assert pairs.x_label.endswith("(minute)")


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("site_no,when,v", "01646500,2024-01-0{0},{0}.5"),
        ("TOA5,Site,CR1000\nwhen,RECORD,v\nTS,RN,Volts\n,,Avg", "2024-01-0{0},7{0},{0}.5"),
        ("v,when", "{0}.5,2024-01-0{0}"),
    ],
)
def test_defaults_pass_over_bookkeeping(head, row):
    text = "\n".join([head, *map(row.format, range(1, 6))])
    assert read_table(text).default_columns() == ("when", "v")


@pytest.mark.parametrize(
    ("names", "units"),
    [
        ("Nitrogen,Yield", "kgN,tonnes"),
        ("Depth,Chl,Turb", "metres,RFU,FNU"),
        ("Depth,Chl,Turb", "fathoms,cells,haze"),
    ],
)
def test_units_are_not_the_names(names, units):
    row = ",".join("123"[: names.count(",") + 1])
    text = f"{names}\n{units}\n{row}\n{row}"
    table = read_table(text)
    assert (table.names, table.pairs().skipped) == (tuple(names.split(",")), 0)
    assert ("set the header row" in notes(text)) == ("haze" in units)


@pytest.mark.parametrize(
    "text",
    ["Country,Code,2019,2020\nA,AA,1990,2001\nB,BB,2010,1985", "land,code,1990\nA,AA,5\nB,BB,6"],
)
def test_years_beside_labels_are_names(text):
    assert read_table(text).names == tuple(text.split("\n")[0].split(","))
    assert "set the header row" in notes(text)


def test_coordinates():
    assert values("lat,lon\n10.5N,3.5E\n2.5°S,4W") == ([10.5, -2.5], [3.5, -4])
    assert values(series("t", ["10.5N", "2.5S"]))[0] == [10.5, -2.5]


def test_a_full_row_of_metadata_is_not_the_names():
    text = "Station,Oxford,UK\nDepth,Chl,Turb\n1,2,3\n2,3,4"
    assert read_table(text).names == ("Depth", "Chl", "Turb")
    assert "set the header row" in notes(text)
