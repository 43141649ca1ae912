"""Whatever is typed, a parser gives a value or its own error."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.datatypes.parsing import parse_day, parse_quarter, parse_spec, parse_vintage
from gdpnow_assets.errors import InputError

PIECES = ["2017", "0000", "9999", "-", "07", "27", "02-30", "Q", "2", "W", " ", "\0", "\u0661\u0667", "vintage"]


@settings(max_examples=200)
@given(st.lists(st.sampled_from(PIECES), max_size=5).map("".join))
@pytest.mark.parametrize("parse", [parse_day, parse_vintage, parse_quarter, parse_spec])
def test_a_garbled_date_is_refused_or_reads_back_as_itself(parse, text):
    try:
        value = parse(text)
    except InputError:
        return
    assert parse(str(value)) == value


def test_a_formula_nested_too_deeply_is_refused_like_any_other():
    with pytest.raises(ValueError, match="cannot parse the formula"):
        Formula("a" + " + a" * 5000)
