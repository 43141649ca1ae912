import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gdpnow_assets.datatypes.timeseries import TimeSeries, dates_of, ordinals_of

values = st.lists(st.floats(1, 100) | st.just(np.nan), max_size=20)
monthly = st.builds(TimeSeries, st.just("M"), st.integers(-15, 15), values)


def assert_same(ours, theirs):
    ours, theirs = ours.to_pandas().dropna(), theirs.dropna()
    assert list(ours.index) == list(theirs.index)
    np.testing.assert_allclose(ours, theirs, atol=1e-12)


@given(monthly, monthly)
def test_arithmetic_aligns_as_pandas_does(left, right):
    assert_same(left / right - 2 * left, left.to_pandas() / right.to_pandas() - 2 * left.to_pandas())


@given(monthly)
def test_growth_lags_by_date_and_quarters_need_all_three_months(series):
    theirs = series.to_pandas()
    assert_same(series.growth(), np.log(theirs).diff())
    quarters = theirs.groupby(theirs.index.asfreq("Q"))
    assert_same(series.quarterly_mean(), quarters.sum(min_count=3) / 3)
    ends = theirs[theirs.index.month % 3 == 0]
    assert_same(series.quarter_end(), ends.set_axis(ends.index.asfreq("Q")))


@pytest.mark.parametrize(("frequency", "theirs"), [("W", "W-SAT"), ("M", "M"), ("Q", "Q")])
def test_ordinals_are_those_of_pandas(frequency, theirs):
    days = pd.date_range("1969-12-01", "1970-04-15")
    ordinals = ordinals_of(frequency, days.to_numpy())
    assert list(ordinals) == list(days.to_period(theirs).asi8)
    assert list(ordinals_of(frequency, dates_of(frequency, ordinals))) == list(ordinals)


def test_two_frequencies_do_not_mix():
    with pytest.raises(ValueError, match="frequencies"):
        TimeSeries("M", 0, [1.0]) + TimeSeries("Q", 0, [1.0])
