import html
import io
import os
import re
import shutil
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import sync_playwright

from gdpnow_assets import GDPNow
from gdpnow_assets.datatypes.delivery import FORECAST_COLUMNS, Delivery
from gdpnow_assets.detail.components import component_section
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.evaluation.backtest import run_backtest
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.nowcasting import compute, save
from gdpnow_assets.operations.shock_studies import stored_study
from gdpnow_assets.operations.views import add_view
from gdpnow_assets.report.components import component_details
from gdpnow_assets.report.content import gather
from gdpnow_assets.report.page import render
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
    published = [
        ("atlanta_fed", "2026-07-31", "gdp", 1.1),
        ("atlanta_fed", "2026-08-03", "gdp", 1.2),
        ("atlanta_fed", "2026-08-03", "contribution.pce", 1.0),
        ("atlanta_fed", "2026-08-04", "gdp", 9.9),
        ("spf", "2026-05-15", "gdp_quarter_ahead", 1.7),
        ("spf", "2026-08-15", "gdp", 8.8),
    ]
    rows = [(name, pd.Timestamp(day), pd.Timestamp("2026-07-01"), *rest) for name, day, *rest in published]
    store.add(Delivery("test", forecasts=pd.DataFrame(rows, columns=FORECAST_COLUMNS)))
    add_view(store, "shutdown", ["federal:2026Q3=-15%"], HOSTILE, OPENING)
    run_backtest(store, "2024Q3", "2026Q2", 88, models=["gdpnow"])
    GDPNow(home.root).shocks(write_panel(home.root / "panel.csv"), options=Options(horizon=2, replications=20))
    save(store, compute(store, DAY))
    report = gather(store)
    return replace(
        report,
        study=stored_study(store) | {"source": HOSTILE},
        summary=report.summary | {"fallbacks": [HOSTILE]},
        faults=replace(report.faults, sentences=report.faults.sentences | {"stale": [HOSTILE]}),
    )


@pytest.fixture(scope="module")
def page(full):
    return render(full)


def text_of(page, name):
    """The words of the header or of a section, without its charts."""
    part = re.search(rf'<(header|section) id="{name}".*?</\1>', page, re.S)[0]
    words = re.sub(r"<svg.*?</svg>|<[^>]*>", " ", part, flags=re.S)
    return " ".join(html.unescape(words).replace("\N{MINUS SIGN}", "-").split())


def figures_in(text):
    return [Decimal(figure) for figure in re.findall(r"[+-]?\d+\.\d\d", text)]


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


def test_the_first_screen_has_the_number_and_the_others_that_were_out_on_the_day(full, page):
    summary, header = full.summary, text_of(page, "headline")
    assert list(full.pooled) == list(full.path) and full.pooled[DAY] == pytest.approx(summary["pooled"]["gdp"])
    for shown in (
        f"{summary['gdp']:.2f}% at an annual rate 68% band",
        "not the Atlanta Fed's number",
        f"Pooled, a second opinion {summary['pooled']['gdp']:.2f}%",
        f"House view {summary['house']['gdp']:.2f}%",
        "Atlanta Fed GDPNow 1.20%",
        "Professional forecasters 1.70% The SPF of May 2026",
    ):
        assert shown in header


def test_the_table_of_components_adds_up_down_and_across(full, page):
    section = page[page.index('id="components"') : page.index('<div class="row memo"')].replace("\N{MINUS SIGN}", "-")
    rows = re.findall(r'<summary class="row">.*?</summary>|<div class="row total">.*', section, re.S)
    *components, total = (figures_in(row)[-3:] for row in rows)
    assert len(components) == 13 and all(before + change == now for before, now, change in components)
    assert [sum(column) for column in zip(*components, strict=True)] == total
    assert total[:2] == [Decimal(f"{full.path[day].gdp:.2f}") for day in (date(2026, 7, 31), DAY)]


def test_the_gap_to_the_atlanta_fed_adds_up_and_says_what_their_parts_leave_out(page):
    text = text_of(page, "gap")
    *parts, ours, theirs, gap = figures_in(text)
    assert sum(parts) == gap == ours - theirs and "Not accounted for" in text


def test_a_marked_day_shows_its_whole_move_and_a_release_that_went_that_way(full):
    printed_change = round(full.path[DAY].gdp, 2) - round(full.path[OPENING].gdp, 2)
    assert [one.day for one in full.largest_moves] == list(full.path)[1:]
    assert sum(one.change for one in full.largest_moves) == pytest.approx(printed_change)
    impacts = {(one.day, one.title): one.impact for one in full.news}
    assert all(impacts[one.day, one.title] * one.change > 0 for one in full.largest_moves)


def test_the_page_opens_with_the_last_move_and_lists_the_next_releases(full, page):
    opening = re.search(r"(Up|Down) (\S+) points from (\S+)% on Jul 31 (.*?) This nowcast", text_of(page, "headline"))
    change = Decimal(opening[2]) * (1 if opening[1] == "Up" else -1)
    assert Decimal(opening[3]) + change == Decimal(f"{full.summary['gdp']:.2f}")
    assert sum(figures_in(opening[4])) == change and "earlier data" not in opening[4]
    largest = max(full.latest, key=lambda news: abs(news.impact))
    assert f"{largest.title} {largest.shown_impact:+.2f} points" in opening[4]
    assert "Nonfarm employment" in text_of(page, "outlook")


def test_the_last_move_lists_its_figures_and_the_table_of_releases_adds_up(full, page):
    section = page[page.index('id="news"') : page.index('id="outlook"')].replace("\N{MINUS SIGN}", "-")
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


def test_the_page_and_the_detail_give_the_parts_the_same_names(full, simulated_history):
    for component in component_details(full.nowcast):
        section, _ = component_section(component.name, full.nowcast, simulated_history.calendar)
        names = {line.name for table in section.tables if table.key == "parts" for line in table.lines}
        assert {part.title for part in component.parts} <= names


def test_the_command_writes_the_page_and_its_charts_and_keeps_x13s_answers(demo_store, gdpnow, monkeypatch, tmp_path):
    monkeypatch.delenv(CACHE_VARIABLE)
    assert gdpnow("report", "--demo", "--as-of", OPENING, "--charts", tmp_path / "charts")[0] == 0
    page = Home.locate().demo.report.read_text(encoding="utf-8")
    assert "The quarter's first nowcast" in text_of(page, "headline") and "Change of quarter" in page
    assert "gdpnow backtest --from 2016Q3 --to 2026Q2 --days-before 60,30,1 --demo" in text_of(page, "operator")
    names = {f"{OPENING}-{chart}.{ending}" for chart in ("path", "contributions") for ending in ("png", "svg")}
    assert {path.name for path in (tmp_path / "charts").iterdir()} == names
    assert list(Home.locate().cache.iterdir()), "X-13's answers are kept in the home"


def test_an_empty_store_says_how_to_get_data(tmp_path):
    with pytest.raises(MissingDataError, match="gdpnow import"):
        gather(Store(tmp_path / "gdpnow.duckdb"))


def test_real_data_in_the_coarsest_partition_give_a_page_with_codes_and_commands_only_at_its_end(real_store):
    report = gather(real_store("nipa-2026"), "2025-08-01")
    page = render(report)
    assert "pseudo-real-time" in page and "simulated economy" not in page
    assert f"Fallbacks ({len(report.nowcast.fallbacks)})" in text_of(page, "operator")
    header, worst = text_of(page, "headline"), report.summary["health"]["concerns"][0]
    assert "the largest fault is" in header and worst["series"][0] not in header
    assert "<code>" not in page[: page.index('id="operator"')] and worst["series"][0] in text_of(page, "operator")


@pytest.mark.parametrize(("width", "media"), [(1280, "screen"), (340, "screen"), (700, "print")])
def test_in_a_browser_the_page_is_quiet_fits_and_is_legible(full, page, browser, tmp_path, width, media):
    (path := tmp_path / "report.html").write_text(page, encoding="utf-8")
    tab, faults, requests = browser.new_page(viewport={"width": width, "height": 800}, offline=True), [], []
    tab.on("console", lambda message: faults.append(message.text))
    tab.on("pageerror", lambda error: faults.append(str(error)))
    tab.on("request", lambda request: requests.append(request.url))
    tab.emulate_media(media=media)
    tab.goto(path.as_uri())

    if width == 1280:
        assert tab.evaluate("document.querySelector('header').getBoundingClientRect().bottom") <= 800
    if media == "screen":
        assert not tab.locator(".opened").first.is_visible()
        tab.locator("#components").get_by_text("Consumption of goods", exact=True).click()
        assert tab.locator(".opened").first.is_visible()
    tab.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    assert (faults, requests) == ([], [path.as_uri()])
    assert tab.evaluate("document.documentElement.scrollWidth") <= width
    assert tab.locator(".headline").inner_text() == f"{full.nowcast.growth.gdp:.2f}%"
    assert all("simulated" in text for text in tab.locator("header, section h2").all_inner_texts())
    assert tab.locator("img, script").count() == 0
    assert all(HOSTILE in tab.locator(section).inner_text() for section in ("#shocks", "#house", "#operator"))

    assert tab.locator("svg:visible").count() == 6
    assert tab.locator("a[download]:visible").count() == (12 if media == "screen" else 0)
    scale = "Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b)"
    pixels = f"all => all.map(text => parseFloat(getComputedStyle(text).fontSize) * {scale})"
    assert min(tab.locator("svg:visible text").evaluate_all(pixels)) >= 9
    tab.close()


def test_in_a_browser_a_chart_is_saved_as_a_file_that_stands_alone(page, browser, tmp_path):
    (path := tmp_path / "report.html").write_text(page, encoding="utf-8")
    tab, saved = browser.new_page(offline=True), {}
    tab.goto(path.as_uri())
    for kind in ("PNG", "SVG"):
        with tab.expect_download() as download:
            tab.locator("header").get_by_role("link", name=kind).click()
        saved[download.value.suggested_filename] = download.value.path()
    assert Image.open(saved[f"{DAY}-path.png"]).width > 1200
    words = " ".join(ElementTree.parse(saved[f"{DAY}-path.svg"]).getroot().itertext())
    assert all(part in words for part in ("2026Q3", "annual rate (simulated)", str(DAY), "House view"))
    tab.close()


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
