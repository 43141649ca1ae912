"""The parts of speed.py that time what a user waits for: whole commands, from start to exit."""

import os
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from functools import partial
from itertools import pairwise
from pathlib import Path

import httpx
import numpy as np
from harness import Bench
from timing import GDPNOW, MEGABYTE, Row, against_peer, command, show, timed

from gdpnow_assets.orchestration.pruning import folder_size
from gdpnow_assets.runtime.home import HOME_VARIABLE, Home
from gdpnow_assets.store import Store

DATA = ("monthly", "nipa-2024")
UNIT = [sys.executable, "-c", "import dagster, pandas, duckdb, scipy.linalg"]
NEW_DAYS = ("2023-07-14", "2023-07-18", "2023-07-19", "2023-07-25", "2023-07-26")
# A report replays the days of its quarter that none before it has. The quarter's last has the most.
REPORTS = {
    "`report` on the eve of a release, a week after the last one": ("2023-07-19", "2023-07-26"),
    "The quarter's first `report`, halfway through": ("2023-06-12",),
    "The quarter's first `report`, on the eve of the release": ("2023-07-26",),
}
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
    """With Dagster set up."""
    home = bench.home(*DATA)
    command(home, "nowcast", "--as-of", "2023-07-17")
    return home


def _copy(bench: Bench, home: Home) -> Home:
    return Home(Path(shutil.copytree(home.root, tempfile.mkdtemp(dir=bench.scratch), dirs_exist_ok=True)))


def _nowcast(home: Home, day: str) -> float:
    return command(home, "nowcast", "--as-of", day).seconds


def _in_units(work: str, most: float, runs: Iterable[Callable[[], float]]) -> Row:
    """The median of some runs, each against the unit as timed either side of it, since a machine's pace drifts."""
    units, seconds = [_unit()], []
    for run in runs:
        seconds.append(run())
        units.append(_unit())
    ratios = sorted(one / statistics.mean(around) for one, around in zip(seconds, pairwise(units), strict=True))
    measured = f"{statistics.median(seconds):.2f} s; the unit is {statistics.median(units):.2f} s"
    ratio, spread = statistics.median(ratios), f" ({ratios[0]:.2f} to {ratios[-1]:.2f})" * (len(ratios) > 1)
    return Row(work, measured, f"{ratio:.2f}{spread}", f"at most {most}", ratio <= most)


def _unit() -> float:
    return timed(lambda: subprocess.run(UNIT, check=True))[0]


def commands(bench: Bench) -> None:
    home = _used_home(bench)
    nowcasts = [partial(_nowcast, home, day) for day in NEW_DAYS]
    new = _in_units("`nowcast` of a new vintage", 3.0, nowcasts)
    again = _in_units("`nowcast` of a vintage that is already materialized", 1.0, nowcasts)
    before = folder_size(home.root)
    backfill = _in_units(
        f"Each day of a {BACKFILL_DAYS}-day `backfill`",
        0.8,
        [lambda: _backfill(home, date(2023, 6, 30), BACKFILL_DAYS) / BACKFILL_DAYS],
    )
    size = (folder_size(home.root) - before) / BACKFILL_DAYS / MEGABYTE
    disk = Row("Disk for each of those days", "store and Dagster together", f"{size:.2f} MB", "at most 3 MB", size <= 3)
    show(again, new, backfill, disk)


def reports(bench: Bench) -> None:
    home = _used_home(bench)

    def report(days: tuple[str, ...]) -> float:
        """Time the last day's report, in a home that has had those of the other days."""
        copy = _copy(bench, home)
        return [command(copy, "report", "--as-of", day).seconds for day in days][-1]

    show(*(_in_units(work, 2.5, [partial(report, days)]) for work, days in REPORTS.items()))


def quarters(bench: Bench) -> None:
    arguments = ("--from", "2000Q1", "--to", "2023Q4", "--days-before", "1", "--models", "gdpnow")
    run = command(bench.home(*DATA), "backtest", *arguments)
    count = run.printed["computed"]
    work = f"Each of {count} backtest vintages a quarter apart, X-13 included"
    clocks = {"wall time on all cores": run.seconds, "CPU time": run.cpu_seconds}
    show(
        *(
            against_peer(bench, f"{work}, {clock}", seconds / count, "statsmodels", sys.executable, 80)
            for clock, seconds in clocks.items()
        )
    )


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


def _waits(home: Home, day: str) -> tuple[float, float, float]:
    """For a new vintage, for the same again, and for the UI to show every vintage."""
    new, again = _nowcast(home, day), _nowcast(home, day)
    seconds, shown = timed(lambda: _open_ui(home))
    assert shown == len(Store(home.database).query("SELECT vintage FROM nowcasts"))
    return new, again, seconds


def large_home(bench: Bench) -> None:
    small, large = _used_home(bench), _used_home(bench)
    _backfill(large, date(2023, 6, 30), LARGE_HOME_DAYS)
    # Taking turns, so that a change in the machine's pace falls on both alike.
    rounds = [[_waits(home, day) for home in (small, large)] for day in NEW_DAYS]
    times = np.median(rounds, axis=0)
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
