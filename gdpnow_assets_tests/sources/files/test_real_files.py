"""The agencies' own files, against copies of the same series that reached us another way."""

import json
import re
import time

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import UnrecognizedFile, read_file, scale_of
from gdpnow_assets.sources.files.publishers.bea_lines import known_lines


@pytest.fixture(scope="module")
def copies(real_data):
    files = ("monthly/agencies.parquet", "nipa-2024/quarterly.parquet")
    frame = pd.concat(pd.read_parquet(real_data / file) for file in files)
    return frame.assign(period=pd.to_datetime(frame["date"]))


@pytest.mark.parametrize(
    ("file", "series_in_common"),
    [
        ("census/privsatime.xlsx", 67),
        ("census/pubsatime.xlsx", 43),
        ("census/NSAEXP.xlsx", 7),
        ("census/price_uc_cust.xlsx", 2),
        ("bea/IDS0182_Imports_Current.xlsx", 482),
        ("bea/trad-time-series-0325.xlsx", 31),
    ],
)
def test_workbooks_agree_with_the_copies(real_data, copies, file, series_in_common):
    both = read_file(real_data / "formats" / file).observations.merge(copies, on=["series_id", "frequency", "period"])
    gaps = (both["value_x"] - both["value_y"]).abs().groupby(both["series_id"]).median()
    assert len(gaps) == series_in_common
    assert gaps.max() < 0.001


@pytest.mark.parametrize(
    ("file", "count"),
    [("itable_1.1.5.csv", 26), ("Section2All_xls.xlsx", 20), ("api_NIUnderlyingDetail_GetData.json", 20)],
)
def test_bea_dollars_agree_in_their_stated_units_up_to_revisions(real_data, copies, file, count):
    delivery = read_file(real_data / "formats/bea" / file)
    both = delivery.observations.merge(copies, on=["series_id", "frequency", "period"])
    both = both[both["series_id"].str.endswith("RC")]
    ratios = (both["value_x"] / both["value_y"]).groupby(both["series_id"]).median()
    scales = [scale_of(delivery.units[series_id, "Q"]) / 1e6 for series_id in ratios.index]
    assert len(ratios) >= count
    np.testing.assert_allclose(ratios * scales, 1, rtol=0.1)


def test_itable_codes_are_beas(real_data):
    register = pd.read_csv(real_data / "bea-register.csv")
    checked = 0
    for table, lines in register[~register["title"].str.startswith("Residual")].groupby("table_number"):
        ours = [code for code, _ in known_lines(table)]
        residuals = register[(register["table_number"] == table) & register["title"].str.startswith("Residual")]
        for line, code in zip(lines["line"], lines["series_id"], strict=True):
            position = line - (residuals["line"] < line).sum() - 1
            if position < len(ours) and ours[position]:
                assert ours[position] == code, (table, line)
                checked += 1
    assert checked > 1400


def test_every_sample_of_fred_is_read(real_data):
    for path in (real_data / "formats/fred").iterdir():
        if "error" in path.name:
            with pytest.raises(InputError, match=json.loads(path.read_text())["error_message"]):
                read_file(path)
        else:
            delivery = read_file(path)
            assert len(delivery.observations) or len(delivery.release_dates) or "no values" in delivery.skipped[0]


def test_freds_history_ends_in_its_latest_values(real_data):
    history, latest = (
        read_file(real_data / f"formats/fred/api_observations_{name}.json").observations
        for name in ("all_vintages", "latest")
    )
    standing = history.sort_values("known_on").drop_duplicates("period", keep="last").dropna()
    assert standing.sort_values("period")["value"].tolist() == latest["value"].tolist()


def test_a_million_rows_of_parquet_take_seconds(real_data):
    path, start = real_data / "monthly/agencies.parquet", time.process_time()
    observations = read_file(path).observations
    assert time.process_time() - start < 5
    assert observations["value"].tolist() == pd.read_parquet(path)["value"].dropna().tolist()


def test_the_last_nowcasts_have_the_atlanta_feds_error(real_data):
    delivery = read_file(real_data / "benchmarks/gdpnow-tracking-archives.csv")
    nowcasts = delivery.forecasts.query("measure == 'gdp'").sort_values("vintage")
    errors = nowcasts.groupby("quarter")["value"].last() - delivery.observations.set_index("period")["value"]
    assert len(nowcasts) == 871
    assert np.sqrt((errors**2).mean()) == pytest.approx(0.61, abs=0.005)


def test_no_spf_since_1999_is_dated_before_its_release(real_data):
    listing = (real_data / "surveys/spf-release-dates.txt").read_text(errors="ignore")
    released = pd.to_datetime(re.findall(r"Q\d\s+\S+\s+(\d+/\d+/\d\d)", listing), format="%m/%d/%y")
    released = released[released.year >= 1999]
    forecasts = read_file(real_data / "surveys/mean_RGDP_level.xlsx").forecasts
    dated = forecasts[forecasts["measure"] == "gdp"].set_index("quarter")["vintage"]
    assert len(released) == 91 and (dated[released.to_period("Q").start_time] >= released).all()


def test_the_spfs_levels_imply_its_growth_rates(real_data):
    growth, levels = (
        read_file(real_data / f"surveys/{name}.xlsx").forecasts.set_index(["measure", "quarter"])["value"]
        for name in ("meanGrowth", "meanLevel")
    )
    gaps = (growth - levels).abs().dropna().groupby("measure").median()
    assert len(gaps) == 6 and gaps.max() < 0.01


@pytest.mark.parametrize("file", ["README.md", "series.csv", "bea-register.csv", "surveys/spf-release-dates.txt"])
def test_descriptions_are_not_data(real_data, file):
    with pytest.raises(UnrecognizedFile):
        read_file(real_data / file)


def test_cfnai_is_a_wide_table(real_data):
    index = read_file(real_data / "surveys/cfnai.xlsx").observations.query("series_id == 'CFNAI'")
    assert index["period"].tolist() == list(pd.date_range("1967-03", periods=len(index), freq="MS"))
