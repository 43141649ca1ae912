"""The parts of speed.py that time what a user waits for: whole commands, from start to exit."""

import os
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date

import httpx
from harness import Bench
from timing import GDPNOW, MEGABYTE, Row, against_peer, command, median_seconds, show, timed

from gdpnow_assets.home import HOME_VARIABLE, Home
from gdpnow_assets.orchestration.pruning import folder_size
from gdpnow_assets.store import Store

DATA = ("monthly", "nipa-2024")
UNIT = [sys.executable, "-c", "import dagster, pandas, duckdb, scipy.linalg"]
NEW_DAYS = ("2023-07-18", "2023-07-19", "2023-07-26")
BACKFILL_DAYS, LARGE_HOME_DAYS = 35, 500
NO_SLOWER = 1.15  # the noise between two timings of one command
# What the UI asks for to draw the headline's page, and the list of runs.
UI_QUERY = """{
  assetNodeOrError(assetKey: {path: ["gdp_nowcast"]}) { ... on AssetNode {
    partitionStats { numMaterialized } assetMaterializations(limit: 1) { metadataEntries { label } } } }
  runsOrError(limit: 30) { ... on Runs { results { id status } } }
}"""


def _backfill(home: Home, last: date, count: int) -> float:
    days = Store(home.database).history().calendar.release_days(date(1999, 1, 1), last)[-count:]
    run = command(home, "backfill", "--from", str(days[0]), "--to", str(days[-1]))
    assert len(run.printed["materialized"]) == count
    return run.seconds


def _used_home(bench: Bench) -> Home:
    """With Dagster set up, and the past errors that give a nowcast its bands."""
    home = bench.home(*DATA)
    command(home, "backtest", "--from", "2013Q2", "--to", "2023Q1", "--days-before", "5", "--models", "gdpnow")
    command(home, "nowcast", "--as-of", "2023-07-17")
    return home


def _nowcasts(home: Home) -> tuple[float, float]:
    """The median seconds for a new vintage, and for one that is already there."""
    pairs = [[command(home, "nowcast", "--as-of", day).seconds for _ in range(2)] for day in NEW_DAYS]
    new, again = map(statistics.median, zip(*pairs, strict=True))
    return new, again


def commands(bench: Bench) -> None:
    unit, home = median_seconds(lambda: subprocess.run(UNIT, check=True), 5), _used_home(bench)

    def in_units(work: str, seconds: float, most: float) -> Row:
        measured = f"{seconds:.2f} s; the unit is {unit:.2f} s"
        return Row(work, measured, f"{seconds / unit:.2f}", f"at most {most}", seconds <= most * unit)

    new, again = _nowcasts(home)
    report = command(home, "report", "--as-of", NEW_DAYS[-1]).seconds
    before = folder_size(home.root)
    each = _backfill(home, date(2023, 6, 30), BACKFILL_DAYS) / BACKFILL_DAYS
    disk = (folder_size(home.root) - before) / BACKFILL_DAYS / MEGABYTE
    show(
        in_units("`nowcast` of a vintage that is already materialized", again, 1.0),
        in_units("`nowcast` of a new vintage", new, 3.0),
        in_units(f"Each day of a {BACKFILL_DAYS}-day `backfill`", each, 0.6),
        Row("Disk for each of those days", "store and Dagster together", f"{disk:.2f} MB", "at most 2 MB", disk <= 2),
        in_units("`report` on the eve of a release", report, 2.5),
    )


def quarters(bench: Bench) -> None:
    arguments = ("--from", "2000Q1", "--to", "2023Q4", "--days-before", "1", "--models", "gdpnow")
    run = command(bench.home(*DATA), "backtest", *arguments)
    count = run.printed["computed"]
    work = f"Each of {count} backtest vintages a quarter apart, X-13 included"
    show(against_peer(bench, work, run.seconds / count, "statsmodels", sys.executable, 80))


@contextmanager
def _ui(home: Home) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    environment, quiet = os.environ | {HOME_VARIABLE: str(home.root)}, subprocess.DEVNULL
    with subprocess.Popen([*GDPNOW, "ui", "--port", str(port)], env=environment, stdout=quiet, stderr=quiet) as server:
        try:
            yield f"http://127.0.0.1:{port}/graphql"
        finally:
            server.terminate()


def _open_ui(home: Home) -> int:
    """Start the UI and wait for the headline's page. Gives the number of partitions that it shows."""
    with _ui(home) as address:
        for _ in range(600):
            with suppress(httpx.TransportError):
                reply = httpx.post(address, json={"query": UI_QUERY}, timeout=120, trust_env=False).json()
                if headline := reply["data"]["assetNodeOrError"]:
                    return headline["partitionStats"]["numMaterialized"]
            time.sleep(0.2)
    raise TimeoutError("the UI did not answer")


def large_home(bench: Bench) -> None:
    small, large = _used_home(bench), _used_home(bench)
    _backfill(large, date(2023, 6, 30), LARGE_HOME_DAYS)
    times = []
    for home in (small, large):
        nowcasts, (seconds, shown) = _nowcasts(home), timed(lambda home=home: _open_ui(home))
        times.append((*nowcasts, seconds))
    assert shown > LARGE_HOME_DAYS
    works = (
        "`nowcast` of a new vintage",
        "`nowcast` of a materialized one",
        "Starting the UI and opening the headline",
    )
    show(
        *(
            Row(
                f"{work}, with {LARGE_HOME_DAYS} vintages in the home",
                f"{many:.2f} s; with a few, {few:.2f} s",
                f"{many / few:.2f} times",
                "no slower",
                many <= NO_SLOWER * few,
            )
            for work, few, many in zip(works, *times, strict=True)
        )
    )


def every_day(bench: Bench) -> None:
    run = command(bench.home(*DATA), "backtest", "--from", "1999Q2", "--to", "2024Q2", "--models", "gdpnow")
    measured = f"{run.printed['computed']} vintages, `gdpnow` alone"
    show(Row("A backtest of every release day since 1999", measured, f"{run.seconds / 60:.1f} minutes", "", None))
