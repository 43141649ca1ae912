import io
from datetime import date

import numpy as np
import pytest
from dagster import Failure
from PIL import Image

from gdpnow_assets.operations.nowcasting import compute, save
from gdpnow_assets.operations.path import stored_path
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.metadata import describe_headline
from gdpnow_assets.report.path_thumbnail import line_chart
from gdpnow_assets.store import Store


def test_the_headline_has_a_rounded_figure_and_the_path_of_its_quarter_up_to_its_day(home):
    store, days = Store(home.database), [date(2026, 7, 29), date(2026, 7, 30), date(2026, 7, 31)]
    _, opening, summary = (save(store, compute(store, day)) for day in days)
    assert stored_path(store, opening) == {days[1]: opening["gdp"]}
    path = stored_path(store, summary)
    assert list(path) == days[1:]
    metadata = describe_headline(summary | {"published": {}, "path": path})
    assert (metadata["gdp"], metadata["Nowcast (%)"]) == (summary["gdp"], round(summary["gdp"], 2))
    assert "image/png" in metadata["path"].value


def test_a_rising_path_is_drawn_rising():
    png = line_chart("Title", {date(2017, 5, 1): 1.0, date(2017, 6, 1): 3.0})
    pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)
    down, across = np.nonzero(pixels[..., 2] - pixels[..., 0] > 80)
    assert np.corrcoef(across, -down)[0, 1] > 0.95


def test_a_day_that_fails_for_stale_data_says_so_first_and_once(simulated_store):
    with pytest.raises(Failure, match=r"^stale data: ") as failure, as_failure():
        compute(simulated_store, date(2027, 6, 1))
    assert failure.value.__suppress_context__
