import io
import os
import re
import shutil
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import sync_playwright

from gdpnow_assets import GDPNow
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.evaluation.backtest import run_backtest
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.nowcasting import compute, save
from gdpnow_assets.operations.shock_studies import stored_study
from gdpnow_assets.report.components import component_details
from gdpnow_assets.report.content import gather
from gdpnow_assets.report.page import render, write_page
from gdpnow_assets.report.thumbnail import bar_chart
from gdpnow_assets.runtime.home import CACHE_VARIABLE, Home
from gdpnow_assets.shocks import Options
from gdpnow_assets.store import Store
from gdpnow_assets_tests.stores import copy_store

OPENING, DAY = date(2026, 7, 30), date(2026, 8, 3)
HOSTILE = '<img src="x"><script>document.title = 1</script>' + "W" * 120
QUIET = "--disable-background-networking --disable-component-update --disable-sync --no-first-run --disable-quic"


def write_panel(path):
    """Forecasts of quarterly growth and of the long run, each a level of its own with noise."""
    rng, rows = np.random.default_rng(0), []
    for survey in pd.period_range("1980Q1", "2019Q4", freq="Q")[::2]:
        made = survey.end_time.date()
        rows += [(made, str(survey + ahead), rng.normal(2.5, 1 / (2 + ahead))) for ahead in range(-1, 8)]
        rows.append((made, "long run", rng.normal(2.5, 0.1)))
    pd.DataFrame(rows, columns=["survey", "target", "forecast"]).to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def full(simulated_store, tmp_path_factory):
    """A report with every section filled."""
    home = Home(tmp_path_factory.mktemp("report"))
    store = copy_store(simulated_store.path, home)
    days = pd.to_datetime(["2026-07-31", "2026-08-03", "2026-08-04"])
    theirs = {"forecaster": "atlanta_fed", "quarter": pd.Timestamp("2026-07-01"), "measure": "gdp"}
    store.add(Delivery("test", forecasts=pd.DataFrame({**theirs, "vintage": days, "value": [1.1, 1.2, 9.9]})))
    run_backtest(store, "2024Q3", "2026Q2", 88, models=["gdpnow"])
    GDPNow(home.root).shocks(write_panel(home.root / "panel.csv"), options=Options(horizon=2, replications=20))
    save(store, compute(store, DAY))
    report = gather(store)
    return replace(
        report,
        study=stored_study(store) | {"source": HOSTILE},
        summary=report.summary | {"fallbacks": [HOSTILE]},
        faults=replace(report.faults, stale={HOSTILE: "ends early"}),
    )


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on the path")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET.split())
        yield browser
        browser.close()


def test_the_path_is_each_days_nowcast_up_to_the_last_materialized(full, simulated_history):
    assert list(full.path) == [OPENING, date(2026, 7, 31), DAY]
    for day, growth in full.path.items():
        assert growth == Model().run(simulated_history.as_of(day)).growth
    assert sum(one.impact for one in full.latest) == pytest.approx(
        full.path[DAY].gdp - full.path[date(2026, 7, 31)].gdp
    )


def test_the_pooled_path_has_every_day_and_the_page_says_to_quote_its_end(full):
    pooled = full.summary["pooled"]
    assert list(full.pooled) == list(full.path)
    assert full.pooled[max(full.path)].bands == pooled["bands"]
    page = render(full)
    assert f"Quote the pooled {pooled['gdp']:.1f}%" in page and "Its 68% band" in page


def test_a_marked_day_shows_its_whole_move_and_a_release_that_went_that_way(full):
    printed_change = round(full.path[DAY].gdp, 2) - round(full.path[OPENING].gdp, 2)
    assert [one.day for one in full.largest_moves] == list(full.path)[1:]
    assert sum(one.change for one in full.largest_moves) == pytest.approx(printed_change)
    impacts = {(one.day, one.title): one.impact for one in full.news}
    assert all(impacts[one.day, one.title] * one.change > 0 for one in full.largest_moves)


def test_the_page_opens_with_the_last_move_and_lists_the_next_releases(full):
    page, before = render(full), full.path[date(2026, 7, 31)].gdp
    opening = re.search(r'id="paragraph">(.*?)</p>', page)[1]
    assert (
        f"{abs(round(full.summary['gdp'], 2) - round(before, 2)):.2f} points from {before:.2f}% on July 31" in opening
    )
    assert max(full.latest, key=lambda one: abs(one.impact)).title in opening
    assert "earlier data" not in opening
    largest = max(full.latest, key=lambda news: abs(news.impact))
    assert f"{largest.shown_impact:+.2f}" in opening.replace("\N{MINUS SIGN}", "-")
    assert "Nonfarm employment" in page[page.index('id="outlook"') : page.index('id="components"')]


def test_the_last_move_lists_its_figures_and_the_table_of_releases_adds_up(full):
    page = render(full).replace("\N{MINUS SIGN}", "-")
    section = page[page.index('id="news"') : page.index('id="outlook"')]
    largest = max(full.latest, key=lambda news: abs(news.impact)).effects[0]
    assert largest.points and largest.figures[0].title in section and largest.figures[0].unit in section
    rows = re.findall(r"<tr>\s*<td>.*?</tr>", section[section.index('id="releases"') :], re.S)
    table = [[Decimal(text) for text in re.findall(r">([+-]?\d+\.\d\d)<", row)] for row in reversed(rows)]
    assert len(table) == len(full.news) and all(sum(row[:3]) == row[3] for row in table)
    assert all(later[4] - earlier[4] == later[3] for earlier, later in pairwise(table))


def test_the_atlanta_feds_later_nowcasts_are_not_shown(full):
    assert full.atlanta_fed == {date(2026, 7, 31): 1.1, DAY: 1.2}


def test_each_components_parts_and_weight_give_its_growth(full):
    for one in component_details(full.nowcast):
        assert one.indicators
        if one.in_dollars:
            assert sum(part.forecast for part in one.parts) == pytest.approx(one.monthly, abs=2)
            continue
        monthly, bvar = np.log1p([one.monthly / 100, one.bvar / 100])
        assert 100 * np.expm1(one.weight * monthly + (1 - one.weight) * bvar) == pytest.approx(one.figure.growth)
        if one.parts:
            assert sum(part.share / 100 * np.log1p(part.forecast / 100) for part in one.parts) == pytest.approx(monthly)


def test_a_bare_store_gives_a_page_that_says_how_to_fill_it(simulated_store):
    page = render(gather(simulated_store, OPENING))
    assert "Bands for the advance estimate" in page
    assert "gdpnow backtest --from 2016Q3 --to 2026Q2 --days-before 60,30,1 --demo" in page
    assert "gdpnow shocks FILE" in page
    assert "Change of quarter" in page


def test_the_command_writes_the_page_and_keeps_x13s_answers(simulated_store, demo_store, gdpnow, monkeypatch):
    expected = render(gather(simulated_store, OPENING))
    monkeypatch.delenv(CACHE_VARIABLE)
    assert gdpnow("report", "--demo", "--as-of", OPENING)[0] == 0
    assert Home.locate().demo.report.read_text(encoding="utf-8") == expected
    assert list(Home.locate().cache.iterdir()), "X-13's answers are kept in the home"


def test_an_empty_store_says_how_to_get_data(tmp_path):
    with pytest.raises(MissingDataError, match="gdpnow import"):
        gather(Store(tmp_path / "gdpnow.duckdb"))


def test_real_data_in_the_coarsest_partition_give_a_page_that_names_its_fallbacks(real_store):
    report = gather(real_store("nipa-2026"), "2025-08-01")
    page = render(report)
    assert "pseudo-real-time" in page and "simulated economy" not in page
    assert f"Fallbacks ({len(report.nowcast.fallbacks)})" in page


@pytest.mark.parametrize(("width", "media"), [(1280, "screen"), (340, "screen"), (700, "print")])
def test_in_a_browser_the_page_is_quiet_fits_and_is_legible(full, browser, tmp_path, width, media):
    write_page(full, path := tmp_path / "report.html")
    page, faults, requests = browser.new_page(viewport={"width": width, "height": 800}, offline=True), [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.emulate_media(media=media)
    page.goto(path.as_uri())

    if media == "screen":
        assert not page.locator(".opened").first.is_visible()
        page.get_by_text("Consumption of goods", exact=True).click()
        assert page.locator(".opened").first.is_visible()
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    assert (faults, requests) == ([], [path.as_uri()])
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator(".headline").inner_text() == f"{full.nowcast.growth.gdp:.1f}%"
    assert "90% band" in page.locator("header").inner_text()
    assert all("simulated" in text for text in page.locator("header, section h2").all_inner_texts())
    assert page.locator("img, script").count() == 0
    assert HOSTILE in page.locator("#shocks").inner_text()

    assert page.locator("svg:visible").count() == 6
    pixels = (
        "one => parseFloat(getComputedStyle(one).fontSize) * Math.hypot(one.getScreenCTM().a, one.getScreenCTM().b)"
    )
    assert min(page.locator("svg:visible text").evaluate_all(f"all => all.map({pixels})")) >= 9
    page.close()


def test_the_thumbnail_is_small_and_its_bars_are_in_proportion():
    png = bar_chart("Title", {"Large": 2.0, "Small": 1.0, "Negative": -1.0})
    pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)
    blue, orange = (
        (pixels[..., 2] - pixels[..., 0] > 80).sum(axis=1),
        (pixels[..., 0] - pixels[..., 2] > 80).sum(axis=1),
    )
    small, large = sorted(set(blue) - {0})
    assert (large, orange.max()) == pytest.approx((2 * small, small), abs=2)
    assert len(png) < 8000
