import pytest

from bftcore.tables import read_table

from .checks import notes, refusal, values

TEXT = "Body Mass,site,age,1\n10,a,20,30\n11,b,21,31"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (TEXT, ("Body Mass", "age")),
        ("a,Y,X\n5,2,3", ("X", "Y")),
        ("y,a,b\n5,2,3", ("a", "y")),
        ("a,b,x\n5,2,3", ("x", "a")),
        ("id,a\n1,2\n2,3", ("id", "a")),
        ("day,a,b\n1,2,3\n2,3,4", ("day", "a")),
        ("X,a,b\n1,2,3\n2,3,4", ("a", "b")),
        ("1,2.5,3\n2,3.5,4\n3,1.5,4", ("column 2", "column 3")),
        ("site,x\na,1", (None, "x")),
    ],
)
def test_default_columns(text, expected):
    assert read_table(text).default_columns() == expected


def test_names_match_exactly_then_loosely_then_by_number():
    assert read_table(TEXT).usable == ("Body Mass", "age", "1")
    assert values(TEXT, " bodymass", "3") == ([10, 11], [20, 21])
    assert values(TEXT, "1", "AGE") == ([30, 31], [20, 21])
    assert values("a,A\n1,2", "A", "a") == ([2], [1])


def test_a_default_never_repeats_the_given_column():
    assert values("x,y\n1,2", x="y") == ([2], [1])
    assert values("x,y\n1,2", y="x") == ([2], [1])
    assert "choose it as y" in refusal("x\n1\n2", x="x")


def test_wrong_names_list_the_right_ones():
    assert "'Body Mass', 'site', 'age', '1'" in refusal(TEXT, "height")
    assert "'site' does not hold numbers" in refusal(TEXT, "site")


def test_a_lone_column_has_no_x():
    pairs = read_table("a,b\n1,\n2,").pairs()
    assert (pairs.x.tolist(), pairs.x_label, pairs.y.tolist()) == ([0, 0], None, [1, 2])
    assert "'b'" in pairs.notes[0]


def test_an_unusable_y_is_mentioned():
    assert "too few numbers or dates in 'y'" in notes("x,y,z\n1,a,2\n3,b,4")


def test_columns_that_share_no_row():
    assert "No row has a value in 'a' and 'b'" in refusal("a,b\n1,\n,2")
