import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.shocks import SERIES


@pytest.fixture(scope="session")
def blue_chip_rows():
    """Builds a table like Blue Chip's, March and October, from forecasters with a known view of shocks.

    A shock raises the current half-year's growth. The transitory one is taken back in the next, so with
    shocks of variance 0.75 and 0.25 the permanent share is 0.75. Later quarters get noise of their own.
    """

    def build(years=range(1982, 2006), seed=1):
        rng = np.random.default_rng(seed)
        outlook = dict.fromkeys(range(2 * years[0], 2 * years[-1] + 16), 3.0)
        long_run, rows = 3.0, []
        for half in range(2 * years[0], 2 * years[-1] + 2):
            year, second = divmod(half, 2)
            transitory, permanent, trend = rng.normal(0, [0.25**0.5, 0.75**0.5, 0.03])
            long_run += trend
            for ahead in range(half, max(outlook) + 1):
                outlook[ahead] += trend + (rng.normal(0, 0.1) if half < ahead < half + 14 else 0)
            outlook[half] += transitory + permanent
            outlook[half + 1] -= transitory
            survey = f"{year}-{10 if second else 3:02}"
            for quarter in pd.period_range(f"{year}Q{1 + 2 * second}", f"{year + 1}Q4", freq="Q"):
                rows.append((survey, str(quarter), outlook[2 * quarter.year + (quarter.quarter > 2)]))
            rows += [(survey, str(later), outlook[2 * later]) for later in range(year + 2, year + 7)]
            rows.append((survey, "long run", long_run))
        return pd.DataFrame(rows, columns=["survey", "target", "growth"]).round(2)

    return build


@pytest.fixture
def blue_chip_file(blue_chip_rows, tmp_path):
    path = tmp_path / "consensus.csv"
    blue_chip_rows().to_csv(path, index=False)
    return path


@pytest.fixture(scope="session")
def real_series(real_data):
    """What the rivals need, from the national accounts of 2017."""
    ids = [name for names in SERIES.values() for name in names]
    files = [real_data / "monthly" / "agencies.parquet", real_data / "nipa-2017" / "quarterly.parquet"]
    rows = pd.concat(pd.read_parquet(file, filters=[("series_id", "in", ids)]) for file in files)
    return {
        name: pd.Series(series["value"].to_numpy(), pd.PeriodIndex(pd.to_datetime(series["date"]), freq=frequency))
        for (name, frequency), series in rows.groupby(["series_id", "frequency"], observed=True)
    }
