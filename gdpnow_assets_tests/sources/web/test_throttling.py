"""`fetch --history` against an ALFRED that throttles. The client's clock is simulated, so nothing waits."""

from datetime import date
from itertools import groupby, pairwise

import pandas as pd
import pytest

from gdpnow_assets.operations import fetching
from gdpnow_assets.sources.web import client
from gdpnow_assets_tests.sources.web.archive_service import section, table
from gdpnow_assets_tests.sources.web.samples import series, values
from gdpnow_assets_tests.sources.web.services import body, cut_off, status

DAYS = [date(2024, 2, 2), date(2024, 3, 8), date(2024, 4, 5), date(2024, 5, 7), date(2024, 6, 7)]
LEAST_IMPORTANT_FIRST = ["CFNAI", "PPIACO", "IR", "PAYEMS", "RSAFS"]


class Clock:
    def __init__(self):
        self.now = 0.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """The waits are the default ones."""
    monkeypatch.delenv("GDPNOW_RETRY_WAIT")
    monkeypatch.delenv("GDPNOW_REQUEST_INTERVAL")
    monkeypatch.setattr(client, "time", clock := Clock())
    return clock


def vintage(series_id, day):
    return series(series_id, "2023-01", f"2024-{day.month - 1}", level=1000 + day.month, known_on=day)


@pytest.fixture(autouse=True)
def published(services, only):
    only(*LEAST_IMPORTANT_FIRST, "A191RC")
    services.publish(pd.concat(vintage(name, day) for name in LEAST_IMPORTANT_FIRST for day in DAYS))


def throttle(services, clock, fault):
    """Turn the client away for five minutes after its 15th request in 20 seconds. Return the times of requests."""
    times, bans = [], [0.0]

    def answer(good):
        times.append(clock.now)
        if clock.now >= bans[-1] and sum(when > clock.now - 20 for when in times) > 15:
            bans.append(clock.now + 300)
        return fault(good) if clock.now < bans[-1] else good

    services.fail("alfredgraph", answer)
    return times


def series_asked(services):
    return [
        name for name, _ in groupby(request.params["id"].split(",")[0] for request in services.asked("alfredgraph"))
    ]


@pytest.mark.parametrize("fault", [status(403), body(b""), cut_off], ids=["403", "empty", "reset"])
def test_history_completes_despite_throttling_text_numbers_and_stray_folders(services, clock, gdpnow, stored, fault):
    day, gdp = date(2024, 4, 25), series("A191RC", last="2024-01", frequency="Q", level=9200).round({"value": 0})
    services.publish(gdp)
    services.files["NipaDataM.txt"] = b'%SeriesCode,Period,Value\nA191RC,2024Q1,"9,214"\n'
    services.archive.add("2024Q1", "Advance", day, {"Section1all_xls.xlsx": section(table(gdp, day, as_text=True))})
    services.archive.add_stray("2024\\Q1\\_notes", {"dwsync.xml": b"<dwsync/>"})
    times = throttle(services, clock, fault)

    command = ("fetch", "bea", "fred", "--history", "2024-03-01")
    code, _, err = gdpnow(*command)
    assert code == 0 and "at least" in err and "waiting 120 seconds" in err
    assert stored("A191RC", day, "Q") == values(gdp)
    assert all(stored(name, when) == values(vintage(name, when)) for name in LEAST_IMPORTANT_FIRST for when in DAYS[1:])
    waits = [round(later - earlier) for earlier, later in pairwise(times)]
    assert [wait for wait in waits if wait > 3] == [
        5,
        10,
        20,
        40,
        80,
        120,
        120,
    ]  # having slowed, it is not banned again

    services.requests.clear()
    assert gdpnow(*command)[0] == 0
    assert not any(services.asked(part) for part in ("alfredgraph", "xlsx", "getFiles=true"))


def test_the_releases_that_matter_most_come_first_with_all_their_years(services, home):
    services.today = DAYS[0]
    fetching.fetch_history(home, "2023-12-27", ["fred"])
    assert series_asked(services) == ["RSAFS", "PAYEMS", "CFNAI", "PPIACO", "IR"]


def test_broken_series_do_not_stop_the_run(services, home, stored):
    for name in LEAST_IMPORTANT_FIRST[1:]:
        services.fail(f"alfredgraph.csv?id={name}", status(500))
    assert len(fetching.fetch_history(home, "2024-03-01", ["fred"]).sources[-1].failures) == 4
    assert stored("CFNAI", DAYS[2]) == values(vintage("CFNAI", DAYS[2]))


def test_an_alfred_that_never_relents_is_given_up_in_half_an_hour_and_the_key_is_advised(services, clock, home):
    services.fail("alfredgraph", status(403))
    [failure] = fetching.fetch_history(home, "2024-03-01", ["fred"]).failed
    assert "403" in failure.cause and failure.variable == "FRED_API_KEY"
    assert 25 * 60 < clock.now < 35 * 60


def test_an_ordinary_fetch_does_not_wait_for_alfred(services, clock, home):
    services.fail("alfredgraph", status(403))
    for services.today in (date(2024, 6, 4), date(2024, 6, 12)):
        assert not fetching.fetch(home, ["fred"]).failed
    assert services.asked("alfredgraph") and clock.now < 60
