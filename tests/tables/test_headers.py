import pytest

from bftcore.tables import read_table

from .checks import notes, refusal, values, workbook

ROWS = "1 10.5 7\n2 11.5 8\n3 12.5 6\n"
CSV = ROWS.replace(" ", ",")
NAMES = ("day", "flow", "stage")
NUMBERED = ("column 1", "column 2", "column 3")


@pytest.mark.parametrize(
    "text",
    [
        "day,flow,stage\n4s,8n,10d\n" + CSV,
        "day,flow,stage\n,m3/s,ft\n" + CSV,
        "day,flow,stage\nd,W m-2,deg C\n" + CSV,
        "day,flow,stage\nUTC,ug/m3,furlongs\n" + CSV,
        "day,flow,stage\nint,float,float\n" + CSV,
        "Logger,CR1,Site\nday,flow,stage\nTS,RN,Volts\n,Smp,Avg\n" + CSV,
        "#day flow stage\n#dy degT m/s\n" + ROWS,
        "day flow stage\n    cfs feet\n--- ---- -----\n" + ROWS,
        "% day, flow, stage\n\n" + ROWS,
        "# Columns: day flow stage\n" + ROWS,
        "# day flow stage\n# Values are provisional\n" + ROWS,
        "day,flow,stage\ndays,thousand tonnes,centimetres\n" + CSV,
        "# day flow stage\n" + ROWS.replace("\n", " Provisional\n", 2),
        "day flow stage\n" + ROWS.replace("\n", " checked twice\n", 2),
        ",River,River\nday,flow,stage\n" + CSV,
    ],
)
def test_the_names_are_found_among_units_formats_and_comments(text):
    table = read_table(text)
    assert table.names == NAMES
    pairs = table.pairs("day", "flow")
    assert (pairs.y.tolist(), pairs.skipped) == ([10.5, 11.5, 12.5], 0)


@pytest.mark.parametrize(
    "text",
    [
        "# Values are provisional\n" + ROWS,
        "# Source: river office\n" + ROWS,
        "# Measured in Oxford\n" + ROWS,
        "# Daily river levels.\n" + ROWS,
        "Table 1. Levels\n" + ROWS,
        "Levels of rivers\n" + ROWS,
        "# Data from the office, checked by hand, twice a year\n" + CSV,
        "# Daily river levels\n" + "# and more words on how they came about\n" * 5 + ROWS,
    ],
)
def test_a_sentence_gives_no_names(text):
    assert read_table(text).names == NUMBERED
    assert values(text, "1", "2")[1] == [10.5, 11.5, 12.5]


def test_spaced_names_go_to_the_columns_below_them():
    head = "#           decimal    monthly   days\n#            date       mean     used\n"
    rows = "".join(f"2020   {m}   2020.{m}00    40{m}.25     30\n" for m in range(2, 6))
    table = read_table(head + rows)
    assert table.names == ("column 1", "column 2", "decimal date", "monthly mean", "days used")
    assert table.default_columns() == ("decimal date", "monthly mean")
    assert read_table(head + rows, header_row=2).names[2:] == ("date", "mean", "used")
    shifted = head.replace("#", "#      ")
    assert read_table(shifted + rows).header_row == 0


def test_doubt_about_the_header_is_told():
    assert "set the header row" in notes("# day flow stage\n" + ROWS)
    assert "set the header row" in notes("day,flow,stage\nTag,Abfluss,Pegel\n" + CSV)
    assert notes("day,flow,stage\n" + CSV) == ""


@pytest.mark.parametrize(
    "top", ["", "Source,Made up\n\nUpdated,2020-01-25\n\n", "Title,,\nUpdated,2020-01-25,\n,,\n"]
)
@pytest.mark.parametrize(
    "names",
    ["1990,1991", "1991,1990", "2020Q1,2020Q2", "2020-01,2020-02", "1990 [YR1990],1991 [YR1991]"],
)
def test_periods_as_names(top, names):
    text = f"{top}land,{names}\nA,5,6\nB,7,8\nC,9,9\n"
    assert read_table(text).names == ("land", *names.split(","))
    assert values(text) == ([5, 7, 9], [6, 8, 9])


@pytest.mark.parametrize("top", ["", "who,born,died\n", "Title\n\nwho,born,died\n\n"])
def test_data_that_look_like_years_stay_data(top):
    assert values(top + "A,1901,1980\nB,1950,1940\nC,1920,2001")[0] == [1901, 1950, 1920]


@pytest.mark.parametrize("names", ["P1,P2", "year,month", "yyyy,mm", "in,out", "from,to", "1a,2b"])
@pytest.mark.parametrize("top", ["", "Site,Oxford\n"])
def test_names_that_look_like_units_or_flags(top, names):
    assert read_table(f"{top}{names}\n1,2\n3,4").names == tuple(names.split(","))


@pytest.mark.parametrize("form", ["text", "workbook"])
def test_the_header_row_can_be_set(form):
    rows = [[], ["a", "b"], ["c", "d"], [400, 500], [1, 2], [3, 4]]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    content = text if form == "text" else workbook(Data=rows)
    assert read_table(content).header_row == 3
    for line, names, x in [
        (2, ("a", "b"), [400, 1, 3]),
        (4, ("400", "500"), [1, 3]),
        (0, ("column 1", "column 2"), [400, 1, 3]),
    ]:
        table = read_table(content, header_row=line)
        assert (table.header_row, table.names, table.pairs().x.tolist()) == (line, names, x)
    for line in (1, 6, 10**30):
        assert f"Line {line} cannot be the header" in refusal(content, header_row=line)
    assert "must be a line number" in refusal(content, header_row=-1)


def test_no_header_makes_years_data():
    assert values("A,1990,1991\nB,5,6", header_row=0)[0] == [1990, 5]


def test_a_given_header_loses_no_row_silently():
    pairs = read_table("a,b\n1,oops\n2,3\n4,5\n6,7", header_row=1).pairs()
    assert (pairs.y.tolist(), pairs.skipped) == ([3, 5, 7], 1)


def test_the_preview_shows_cells_as_read():
    text = "# note\n" * 30 + "day;y;site\n\n2020-01-01;1,5*;a\n2020-01-02;-999;NA\n2020-01-03;2;c"
    table = read_table(text)
    preview = table.preview(2)
    assert (preview.names, preview.lines) == (("day", "y", "site"), (33, 34))
    assert preview.rows == (("2020-01-01", "1.5", "a"), ("2020-01-02", "", ""))
    assert table.top(3) == ((30, "# note"), (31, "day;y;site"), (33, "2020-01-01;1,5*;a"))


def test_a_constant_column_is_no_default():
    text = "site,day,flow\n" + "".join(f"1594,{day},{day % 3}\n" for day in range(10))
    assert read_table(text).default_columns() == ("day", "flow")
