from datetime import date, timedelta

import pytest

from gdpnow_assets.sources.web import series_of
from gdpnow_assets.sources.web.client import ATTEMPTS
from gdpnow_assets.sources.web.fred import MAX_FAILURES_IN_A_ROW
from gdpnow_assets_tests.sources.web import formats
from gdpnow_assets_tests.sources.web.samples import series, values, whole_source
from gdpnow_assets_tests.sources.web.services import WEB_PAGE, body, cut_off, stall, status, truncated

DAY = timedelta(days=1)
PAYROLLS = series("PAYEMS")


@pytest.fixture
def payrolls(services, only, fetch):
    """Fetched yesterday."""
    only("PAYEMS")
    services.publish(PAYROLLS)
    assert fetch("fred").changed == len(PAYROLLS)
    services.requests.clear()
    services.today += DAY


def starts(services):
    return [request.params.get("cosd") for request in services.requests]


def test_weekly_monthly_and_quarterly_series_are_visible_today(services, only, fetch, stored):
    frequencies = {"ICSA": "W", "PAYEMS": "M", "ECICONCOM": "Q"}
    only(*frequencies)
    published = {name: series(name, frequency=frequency) for name, frequency in frequencies.items()}
    for rows in published.values():
        services.publish(rows)
    assert fetch("fred").error is None
    for name, frequency in frequencies.items():
        assert stored(name, frequency=frequency) == values(published[name])


def test_a_second_run_asks_only_for_recent_years(payrolls, services, fetch):
    assert fetch("fred").changed == 0
    assert starts(services) == ["2021-01-01"]


def test_a_release_becomes_a_vintage_and_the_old_one_remains(payrolls, services, fetch, stored):
    release = series("PAYEMS", "2024-04", "2024-05", level=1044.0)
    services.publish(release)
    assert fetch("fred").changed == 2
    assert starts(services) == ["2021-01-01"]
    assert stored("PAYEMS") == values(PAYROLLS) | values(release)
    assert stored("PAYEMS", services.today - DAY) == values(PAYROLLS)


def test_a_benchmark_revision_brings_the_whole_history(payrolls, services, fetch, stored):
    revised = PAYROLLS.assign(value=PAYROLLS["value"] + 1)
    services.publish(revised)
    fetch("fred")
    assert starts(services) == ["2021-01-01", "1900-01-01"]
    assert stored("PAYEMS") == values(revised)


def test_a_rebased_and_shortened_series_has_its_old_periods_linked_on(payrolls, services, fetch, stored):
    rebased = series("PAYEMS", "2015-01", level=100.0)
    services.withdraw("PAYEMS")
    services.publish(rebased)
    assert "rebased" in fetch("fred").notes[0]
    assert stored("PAYEMS").items() > values(rebased).items()
    assert stored("PAYEMS")[date(2010, 1, 1)] == pytest.approx(100 * 1000 / 1015)


def test_a_revision_of_old_periods_alone_is_found_within_a_month(payrolls, services, fetch, stored):
    services.publish(series("PAYEMS", "2011-03", "2011-03", level=7.0))
    services.today += 29 * DAY
    assert fetch("fred").changed == 1
    assert stored("PAYEMS")[date(2011, 3, 1)] == 7.0


def test_a_series_that_keeps_only_recent_months_builds_up_a_history(services, only, fetch, stored):
    only("EXSFHSUSM495S")
    sales = series("EXSFHSUSM495S", "2023-03")
    for shown in (sales[:-1], sales[1:]):
        services.withdraw("EXSFHSUSM495S")
        services.publish(shown)
        fetch("fred")
        services.today += 20 * DAY
    assert stored("EXSFHSUSM495S") == values(sales)


@pytest.mark.parametrize(
    "fault",
    [
        body(WEB_PAGE),
        body(b""),
        body(b"observation_date,PAYEMS\n"),
        body(b"observation_date,UNRATE\n2024-03-01,3.8\n2024-04-01,3.9\n"),
        cut_off,
        truncated,
        status(500),
    ],
    ids=["web page", "empty", "header only", "another series", "cut off", "half a number", "500"],
)
def test_a_bad_reply_never_replaces_good_data(payrolls, services, fetch, stored, fault):
    services.fail("PAYEMS", fault)
    report = fetch("fred")
    assert report.error.startswith("PAYEMS: ")
    assert stored("PAYEMS") == values(PAYROLLS)


def test_a_withdrawn_series_is_reported_and_kept_and_the_rest_arrive(payrolls, services, only, fetch, stored):
    only("PAYEMS", "UMCSENT", "INDPRO")
    services.withdraw("PAYEMS")
    services.publish(series("INDPRO"))
    report = fetch("fred")
    assert report.error == "PAYEMS: 127.0.0.1 answered 404 Not Found"
    assert report.notes[0].startswith("UMCSENT")
    assert stored("PAYEMS") == values(PAYROLLS)
    assert stored("INDPRO")


def test_an_outage_is_given_up_and_broken_series_then_go_last(services, only, fetch, stored):
    *broken, sound = [one.series_id for one in series_of("fred")[: MAX_FAILURES_IN_A_ROW + 1]]
    only(*broken, sound)
    services.publish(series(sound))
    for series_id in broken:
        services.fail(series_id, status(500))
    assert "gave up" in fetch("fred").error
    assert len(services.requests) == (1 + MAX_FAILURES_IN_A_ROW) * ATTEMPTS  # together, and then each alone
    fetch("fred")
    assert stored(sound)


@pytest.fixture
def thirty(services, only):
    """The published rows of thirty monthly series."""
    ids = [one.series_id for one in series_of("fred") if one.frequency == "M"][:30]
    only(*ids)
    services.publish(rows := whole_source("fred").query("series_id in @ids"))
    return dict(list(rows.groupby("series_id")))


def test_twelve_series_share_a_request_and_each_has_its_own_first_day(thirty, services, fetch, stored):
    assert fetch("fred").error is None
    assert [start.split(",") for start in starts(services)] == [["1900-01-01"] * count for count in (12, 12, 6)]
    assert all(stored(name) == values(rows) for name, rows in thirty.items())


def test_a_withdrawn_series_costs_its_companions_nothing_and_is_then_asked_for_alone(thirty, services, fetch):
    services.withdraw(gone := next(one.series_id for one in series_of("fred") if one.series_id in thirty))
    report = fetch("fred")
    assert (report.error, report.changed) == (f"{gone}: 127.0.0.1 answered 404 Not Found", 29 * 40)
    services.requests.clear()
    fetch("fred")
    assert len(services.requests) == 4


def test_a_reply_that_comes_as_a_zip_is_read(thirty, services, fetch):
    services.fail("graph", lambda good: body(formats.packed({"README.txt": "FRED", "monthly.csv": good.body}))(good))
    assert (fetch("fred").changed, len(services.requests)) == (30 * 40, 3)


def test_a_series_of_another_frequency_is_refused(services, only, fetch):
    only("PAYEMS")
    services.publish(series("PAYEMS", frequency="Q"))
    assert "frequency" in fetch("fred").error


def test_a_server_that_stalls_is_given_up_within_six_requests_and_the_key_is_named(services, monkeypatch, gdpnow):
    monkeypatch.setenv("GDPNOW_HTTP_TIMEOUT", "0.2")
    services.fail("graph", stall(1))
    code, _, err = gdpnow("fetch", "fred", "atlanta_fed")
    assert code == 1 and "FRED_API_KEY" in err
    assert len(services.requests) + 1 <= 6  # the probe of the network is one
    agents = {request.headers["User-Agent"] for request in services.requests}
    assert len(agents) == 2 and all(agent.startswith("python-httpx/") for agent in agents)


def test_after_a_stall_the_agent_that_was_answered_is_kept(thirty, services, monkeypatch, fetch):
    monkeypatch.setenv("GDPNOW_HTTP_TIMEOUT", "1.5")
    services.fail("graph", stall(3), times=1)
    assert fetch("fred").error is None
    assert ["gdpnow/" in request.headers["User-Agent"] for request in services.requests] == [True, False, False, False]


def test_a_recorded_download_is_read(real_data, services, only, fetch, stored):
    only("FEDFUNDS")
    services.fail("FEDFUNDS", body((real_data / "formats/fred/fredgraph_observation_date.csv").read_bytes()))
    assert fetch("fred").error is None
    assert stored("FEDFUNDS")[date(2000, 1, 1)] == 5.45
    assert not stored("MORTGAGE30US")
