"""Storing many of BEA's releases, each of which repeats the whole history. Prints Markdown.

    python benchmarks/releases.py [--releases 150] [--order oldest|newest|shuffled]

The figures are invented. Their number is real: every series that the catalog takes from BEA, back to 1947 or 1959,
revised as BEA revises. The store also holds a revised copy of every series of the catalog.
"""

import argparse
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from harness import paragraph, table

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.store import Store

FIRST_RELEASE = pd.Period("2013-07", "M")
FIRST_PERIOD = {"Q": "1947", "M": "1959", "W": "1967"}
PERIODS_A_YEAR = {"Q": 4, "M": 12, "W": 52}
REVISED_ROUTINELY = {"Q": 1, "M": 4, "W": 1}
YEARS_REVISED_ANNUALLY, YEARS_BETWEEN_REBASINGS = 5, 5
STAGES = 5


def figures(series: list[Series], number: int) -> pd.DataFrame:
    """As of the nth monthly release. Each July revises five years, and every fifth July all of them."""
    month, year, tables = FIRST_RELEASE + number, number // 12, []
    for frequency, first in FIRST_PERIOD.items():
        ids = [one.series_id for one in series if one.frequency == frequency]
        calendar = "W-SAT" if frequency == "W" else frequency
        periods = pd.period_range(first, month.start_time, freq=calendar)[:-1]
        age = np.arange(len(periods))[::-1]
        since_july = number % 12 * PERIODS_A_YEAR[frequency] // 12
        # The release in which each period was last revised, which decides its error.
        revised = np.full(age.size, 12 * (year - year % YEARS_BETWEEN_REBASINGS))
        for back in reversed(range(year % YEARS_BETWEEN_REBASINGS)):
            reach = since_july + (YEARS_REVISED_ANNUALLY + back) * PERIODS_A_YEAR[frequency]
            revised[age < reach] = 12 * (year - back)
        revised[age < REVISED_ROUTINELY[frequency]] = number
        position, line = np.meshgrid(np.arange(age.size), np.arange(len(ids)))
        trend = (1 + line) * 1000 * np.exp(0.05 * position / PERIODS_A_YEAR[frequency])
        values = trend * (1 + 0.01 * np.sin(line + 7.3 * position * (1 + revised))) * 1.1 ** (year // 5)
        days = periods.end_time.normalize() if frequency == "W" else periods.start_time
        columns = {"series_id": np.repeat(ids, age.size), "period": np.tile(days, len(ids))}
        tables.append(pd.DataFrame({**columns, "frequency": frequency, "value": values.round(3).ravel()}))
    return pd.concat([one for one in tables if len(one)], ignore_index=True)


def day_of(number: int) -> date:
    return (FIRST_RELEASE + number).start_time.date().replace(day=28)


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def loading(store: Store, day: date) -> float:
    return min(seconds(lambda: store.history().as_of(day)) for _ in range(5))


def peak_megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--releases", type=int, default=150)
    parser.add_argument("--order", choices=["oldest", "newest", "shuffled"], default="shuffled")
    options = parser.parse_args()
    numbers = np.arange(options.releases)
    orders = {"oldest": numbers, "newest": numbers[::-1], "shuffled": np.random.default_rng(0).permutation(numbers)}
    everything, last = list(load_catalog().series.values()), options.releases - 1
    from_bea = [one for one in everything if one.source == "bea"]

    with tempfile.TemporaryDirectory() as folder:
        store, plain = (Store(Path(folder, name)) for name in ("with.duckdb", "without.duckdb"))
        for one in (store, plain):
            one.add(Delivery("copies", figures(everything, last).assign(known_on=pd.NaT)))
        rows, done, count = [], 0, 0
        for stage in np.array_split(orders[options.order], STAGES):
            spent = 0.0
            for number in stage.tolist():
                release = Delivery("archive", figures(from_bea, number).assign(known_on=pd.Timestamp(day_of(number))))
                spent += seconds(lambda: store.archive(release, date.max, whole=True))  # noqa: B023
                count += len(release.observations)
            done += stage.size
            rows.append((done, spent / stage.size, peak_megabytes(), store.path.stat().st_size // 2**20))
        paragraph(f"{done} releases of {len(from_bea)} series, {count:,} figures, in {options.order} order.")
        table(["Releases", "CPU seconds each", "Peak memory, MB", "Store, MB"], rows, text_columns=0)
        without, with_them = (loading(one, day_of(last)) for one in (plain, store))
        paragraph(
            f"Loading a vintage takes {with_them / without:.2f} times as long ({without:.2f} CPU seconds without)."
        )


if __name__ == "__main__":
    main()
