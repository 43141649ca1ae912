import contextlib
import re
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gdpnow_assets.errors import InputError

SAMPLES = [
    "Billions\ndate,A,B\n2024-01-01,1.5,2\n2024-02-01,2.5,3\nSource: ours\n",
    "series,date,value,vintage,units\nA,2024Q1,1,2024-04-25,mil\nA,2024Q1,,2024-05-30,mil\n",
    "series,2024-01,2024-02\nA,1,2\n",
    "DATE,A_20240202,A_20240308\n2024-01-01,1,1\n2024-02-01,.,2\n",
    "Table 1.1.5. Output\nLine,,2023,2024\nLine,,Q4,Q1\n1,Gross domestic product,1.5,2.5\n",
    "YEAR,QUARTER,RGDP1,RGDP2\n2024,4,100,101\n",
    "release,date,period\ngdp,2024-01-25,2023Q4\n",
    '{"realtime_start":"2024-01-01","observations":[{"date":"2024-01-01","value":"1"}]}',
]
INTRUDERS = ["", ",", "\n", '"', ";", "0", "-1", "1e308", "9999-12-31", "2024", "date", "null", "[]", "\u00b2"]


@settings(max_examples=150)
@given(st.sampled_from(SAMPLES), st.lists(st.tuples(st.integers(0, 99), st.sampled_from(INTRUDERS)), max_size=3))
def test_a_damaged_file_is_refused_or_gives_one_value_for_each_figure(read, sample, edits):
    pieces = re.split(r'([,\n":])', sample)
    for position, intruder in edits:
        pieces[position % len(pieces)] = intruder
    with contextlib.suppress(InputError):
        observations = read("".join(pieces)).observations
        assert not observations.duplicated(["series_id", "frequency", "period", "known_on"]).any()
        assert observations[["series_id", "frequency", "period"]].notna().all(axis=None)
        assert (observations["value"].notna() | observations["known_on"].notna()).all()


def test_an_endless_run_of_digits_is_refused_quickly(read):
    start = time.process_time()
    with pytest.raises(InputError, match="not a number"):
        read("date,X\n2024-01,1\n2024-02," + "9" * 20_000 + "x\n")
    assert time.process_time() - start < 2
