import pytest

from app.ui.widgets import parse_number, parse_numbers
from bftcore import InputError


def test_thousands_separators_are_read_where_they_have_one_meaning():
    assert (
        parse_number("5,000", whole=True) == parse_number("5 000") == parse_number("5'000") == 5000
    )
    assert parse_number("−1,234.5") == -1234.5 and parse_number("1,000,000") == 1e6


@pytest.mark.parametrize(
    ("typed", "whole"), [("5,000", False), ("0,500", True), ("1,5", True), ("1,000 000", True)]
)
def test_a_comma_that_may_be_a_decimal_one_is_refused(typed, whole):
    with pytest.raises(InputError, match="no commas"):
        parse_number(typed, whole)


def test_a_list_is_not_taken_for_one_number():
    assert parse_numbers("100 200, 300") == [100, 200, 300]
    with pytest.raises(InputError, match="no commas"):
        parse_numbers("100,200,300")
