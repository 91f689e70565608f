import pytest

from bftcore.tables import read_table

from .checks import notes, refusal, values

CLEAN = "age,mass\n1.5,10\n2.5,-20.25\n4,30\n"
EXPECTED = [1.5, 2.5, 4], [10, -20.25, 30]
SAME_TABLE = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "blank lines": "\n\n" + CLEAN.replace("\n", "\n\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "comma and tab": CLEAN.replace(",", ",\t"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "all quoted": '"age","mass"\n"1,5","10"\n"2,5","-20,25"\n"4","30"',
    "quoted text": 'age,mass,note\n1.5,10,"a,\n""b"""\n2.5,-20.25,5" nail\n4,30,"c;1;2"',
    "title": "Growth study\n" + CLEAN,
    "title with comma": "Growth, spring 2024\n\n" + CLEAN,
    "padded title": "Growth study,\n,\n" + CLEAN,
    "date as title": "2024-03-01\n" + CLEAN,
    "metadata": "Samples,3\nRate:,0.5\n\n" + CLEAN,
    "comments": '# run 7,"open\n' + CLEAN.replace("4,", "# 3,99\n4,"),
    "many comments": "# setting = 1\n" * 400 + CLEAN,
    "numpy header": "# made today\n# " + CLEAN.replace(",", " "),
    "commented header": "# " + CLEAN,
    "units row": CLEAN.replace("mass\n", "mass\nyears,kg\n"),
    "footer": CLEAN + "\nSource: survey, 2020, page 3\nAll rights reserved",
    "spaced title and footer": f"Study 12 of 2024\n{CLEAN.replace(',', ' ')}Source: survey 2020",
    "total": "who,age,mass\na,1.5,10\nb,2.5,-20.25\nc,4,30\nTotal,8,19.75",
    "empty columns": ",age,,mass\n,1.5,,10\n,,,\n,2.5,,-20.25\n,4,,30",
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "trailing delimiters below": CLEAN.replace("\n", ",\n").replace("mass,", "mass"),
    "pandas index": ",age,mass\n0,1.5,10\n5,2.5,-20.25\n2,4,30",
    "pandas print": "   age   mass\n0  1.5  10.00\n1  2.5 -20.25\n2  4.0  30.00",
    "R table": '"age" "mass"\n"1" 1.5 10\n"2" 2.5 -20.25\n"3" 4 30',
    "R csv": '"age","mass"\n"a",1.5,10\n"b",2.5,-20.25\n"c",4,30',
    "id column": "ID,age,mass\n17,1.5,10\n4,2.5,-20.25\n9,4,30",
    "markdown": "| age | mass |\n|---|---:|\n| 1.5 | 10 |\n| 2.5 | -20.25 |\n| 4 | 30 |",
    "hash labels": "colour,age,mass\n#f00,1.5,10\n#0f0,2.5,-20.25\n#00f,4,30",
    "terminal colours": CLEAN.replace("10", "\x1b[32m10\x1b[0m"),
}


@pytest.mark.parametrize("text", SAME_TABLE.values(), ids=SAME_TABLE)
def test_layouts_give_the_clean_result(text):
    pairs = read_table(text).pairs()
    assert (pairs.x.tolist(), pairs.y.tolist()) == EXPECTED
    assert (pairs.x_label, pairs.y_label, pairs.skipped) == ("age", "mass", 0)


@pytest.mark.parametrize("top", ["", "Growth study\n", "# a comment, of sorts, here\n"])
@pytest.mark.parametrize("delimiter", ",;\t ")
def test_without_a_header_no_row_is_lost(top, delimiter):
    text = top + CLEAN.partition("\n")[2].replace(",", delimiter)
    assert values(text) == EXPECTED
    # Two words above two spaced columns are as good as a header.
    if not (top == "Growth study\n" and delimiter.isspace()):
        assert read_table(text).names == ("column 1", "column 2")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("a,a,a (2)\n1,2,3", ("a", "a (3)", "a (2)")),
        ('" body\nmass ",b\n1,2', ("body mass", "b")),
        ("body mass   top speed\n1.5   2\n2.5   3", ("body mass", "top speed")),
        (",0,1\n0,1.5,2\n1,2.5,3", ("column 1", "0", "1")),
        ("land,2020,2021\nA,1,2\nB,3,4", ("land", "2020", "2021")),
        ("t,450\n1,2\n3,4", ("t", "450")),
        ("% fat,mass\n1,2\n3,4", ("% fat", "mass")),
        ("#,a,b\n1,2,3\n2,3,4", ("#", "a", "b")),
        ("m,s\n1,2\n3,4", ("m", "s")),
        ("Title,\nm,s\n1,2\n3,4", ("m", "s")),
        ("mass, kg;age\n1,5;2\n2,5;3", ("mass, kg", "age")),
        ("body mass\n1.5\n2.5", ("body mass",)),
    ],
)
def test_names(text, names):
    assert read_table(text).names == names


def test_one_column_of_decimal_commas():
    assert values("mass\n1,5\n2,25") == ([0, 0], [1.5, 2.25])
    assert values("1,5\n2,25") == ([1, 2], [5, 25])
    assert "set the decimal mark" in notes("1,5\n2,25")
    assert values("1,5\n2,25", decimal=",") == ([0, 0], [1.5, 2.25])


def test_unquoted_commas_in_numbers_are_refused():
    assert "Line 2 ('1,5,2,5')" in refusal("x,y\n1,5,2,5\n2,5,3,75")
    assert "Line 2" in refusal("x,y\n1,2,5\n2,3,75")


@pytest.mark.parametrize("row", ["3,1,234", "3 4"])
def test_rows_that_do_not_fit_are_skipped_not_shifted(row):
    text = f"x,y\n1,2\n{row}\n5,6\n7,8" if "," in row else f"x y z\n1 2 0\n{row}\n5 6 0\n7 8 0"
    pairs = read_table(text).pairs()
    assert (pairs.y.tolist(), pairs.skipped) == ([2, 6, 8], 1)
    assert "line 3" in pairs.notes[0]


@pytest.mark.parametrize("first", ["NA,1", "oops,1", "oops,oops", ",1", "#N/A,1", "7"])
def test_a_bad_first_row_is_not_the_header(first):
    pairs = read_table(f"a,b\n{first}\n1,2\n3,4\n5,6").pairs()
    assert pairs.y.tolist() == [2, 4, 6]
    assert first == "oops,oops" or (pairs.y_label, pairs.skipped) == ("b", 1)


def test_a_stray_quote_does_not_swallow_rows():
    assert "Line 3" in refusal('x,y,n\n1,2,a\n3,4,"b\n5,6,c\n7,8,"d"\n9,9,e')


def test_line_numbers_count_every_line():
    text = 'sep=,\nTitle\n\nx,y,n\n1,2,"a\nb"\n' + "3,4,c\n" * 3000 + "\n5,oops,d\n6,7,e"
    assert "'oops' on line 3008" in notes(text)


def test_values_that_start_late_are_found():
    assert values("x,y\n" + "1,NA\n" * 3000 + "2,3\n4,5\n") == ([2, 4], [3, 5])
    assert values("a,b,c\n" + "1,2,\n" * 3000 + "2,3,4\n", "a", "c") == ([2], [4])
