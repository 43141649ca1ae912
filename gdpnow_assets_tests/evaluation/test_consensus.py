import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import read_file

HEADER = "quarter,release_date,consensus\n"


def read(tmp_path, rows):
    (path := tmp_path / "consensus.csv").write_text(HEADER + rows)
    return read_file(path)


def test_a_consensus_is_dated_the_eve_of_its_release_and_a_blank_is_no_forecast(tmp_path):
    found = read(tmp_path, "2031Q1,2031-04-25,-1.5\n2031Q2,2031-07-31,\n")
    eve, quarter = pd.Timestamp("2031-04-24"), pd.Timestamp("2031-01-01")
    assert found.forecasts.to_numpy().tolist() == [["consensus", eve, quarter, "gdp", -1.5]]
    assert found.release_dates["date"].astype(str).tolist() == ["2031-04-25", "2031-07-31"]
    assert found.observations.empty
    assert found.skipped == ("consensus.csv has no consensus for 2031Q2",)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("", "no rows of data follow"),
        ("2031Q2,2031-04-25,1.0\n", "cannot be the day of 2031Q2's advance estimate"),
        ("2031Q1,2031-04-25,1.0\n2031Q1,2031-05-29,1.2\n", "2031Q1 is listed twice"),
        ("2031Q1,2031Q2,1.0\n", "is not a day"),
        ("2031Q1,2031-04-25,high\n", "high"),
    ],
)
def test_a_table_that_is_wrong_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, rows)


def test_the_real_consensus_misses_the_printed_advance_estimate_as_its_source_says(real_data):
    theirs = read_file(real_data / "more/benchmarks/consensus.csv").forecasts.set_index("quarter")["value"]
    advance = read_file(real_data / "benchmarks/gdpnow-tracking-archives.csv").observations.set_index("period")["value"]
    assert len(theirs) == 48
    assert np.sqrt(((theirs - advance.round(1)) ** 2).mean()) == pytest.approx(0.55, abs=0.005)
