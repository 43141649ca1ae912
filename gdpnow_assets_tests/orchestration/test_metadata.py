import io
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from dagster import Failure
from PIL import Image

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.operations.nowcasting import compute, summarize
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.metadata import components_markdown, headline_metadata, raw_metadata, step_metadata
from gdpnow_assets.report.path_thumbnail import line_chart


@pytest.fixture(scope="module")
def nowcast(simulated_store):
    return compute(simulated_store, date(2026, 9, 15))


def test_the_headline_has_its_figure_exact_and_rounded(nowcast):
    metadata, gdp = headline_metadata(summarize(nowcast)), nowcast.growth.gdp
    assert (metadata["gdp"], metadata["Nowcast (%)"]) == (gdp, round(gdp, 2))
    assert (metadata["quarter"], metadata["data"]) == ("2026Q3", "simulated")


def test_the_tables_contributions_add_up_to_the_headline_as_printed(nowcast):
    components = {name: {"growth": 1.0, "contribution": 0.104} for name in load_catalog().components}
    table = components_markdown(nowcast.summary() | {"gdp": 13 * 0.104, "components": components})
    total, *parts = (float(line.split("|")[3].strip("* ")) for line in table.splitlines()[2:16])
    assert total == round(sum(parts), 2) == 1.35


def test_a_step_is_labelled_by_the_data_that_it_rests_on(unmarked_store):
    nowcast = compute(unmarked_store, date(2024, 7, 18))
    assert nowcast.as_read.kind == "real-time"

    def pseudo_real_time(step, **changes):
        changed = replace(nowcast, values=nowcast.values | {step: replace(nowcast.values[step], **changes)})
        keys = ("pooled_nowcast", "house_nowcast", "outlook/year", "outlook/pce_prices", "outlook/nominal_gdp")
        return [key for key in keys if "pseudo" in step_metadata(key, changed)["summary"]]

    assert pseudo_real_time("top_down_nowcast", real_time_share=0.5) == ["pooled_nowcast"]
    assert pseudo_real_time("outlook/pce_prices", real_time=False) == ["outlook/pce_prices", "outlook/nominal_gdp"]


def test_a_raw_series_shows_its_last_values_and_their_usual_change():
    may = pd.Period("2024-05", "M").ordinal
    observed = Observed(TimeSeries("M", may - 1, [158_271, 158_543]), may + 1, date(2024, 6, 7))
    metadata = raw_metadata(load_catalog().series["PAYEMS", "M"], observed)
    assert metadata["summary"] == "158,543 (thousands of people), up 272 in 2024-05, as known on 2024-06-07."
    assert metadata["details"].value.endswith("|2024-04|158,271||data|\n|2024-05|158,543|272|data|")
    absent = raw_metadata(load_catalog().series["PAYEMS", "M"], Observed(TimeSeries("M"), may + 1))
    assert list(absent) == ["summary"] and "no figures" in absent["summary"]


def test_a_step_names_the_release_that_it_read(nowcast):
    observed = nowcast.vintage.series["INDPRO", "M"]
    details = step_metadata("indicator/industrial_production", nowcast)["details"].value
    assert f"As of {observed.known_on}, through {observed.values.last}: INDPRO" in details


def test_the_steps_metadata_are_small(nowcast):
    pages = [step_metadata(key, nowcast) for key in nowcast.results]
    sizes = [len(name) + len(getattr(value, "value", value)) for page in pages for name, value in page.items()]
    assert sum(sizes) / len(pages) < 600


def test_a_rising_path_is_drawn_rising():
    png = line_chart("Title", {date(2017, 5, 1): 1.0, date(2017, 6, 1): 3.0})
    pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)
    down, across = np.nonzero(pixels[..., 2] - pixels[..., 0] > 80)
    assert np.corrcoef(across, -down)[0, 1] > 0.95


def test_a_day_that_fails_for_stale_data_says_so_first_and_once(simulated_store):
    with pytest.raises(Failure, match=r"^stale data: ") as failure, as_failure():
        compute(simulated_store, date(2027, 6, 1))
    assert failure.value.__suppress_context__
