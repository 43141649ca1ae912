"""The figures of docs/health.md: wrong values, false alarms on sound data, and late or absent data.

python benchmarks/health.py DATA_FOLDER [wrong_values] [sound] [sources] [releases] [--every N]
"""

import argparse
import sys
from collections.abc import Iterator
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd
from harness import Bench, run_parts, table

from gdpnow_assets.health.unusual import find_unusual
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.operations.demo import prepare
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

sys.path.insert(0, str(Path(__file__).parents[1]))
from gdpnow_assets_tests.health.sweeping import MATERIAL, REAL_DAYS, SIMULATED_DAYS, Sweep, cases
from gdpnow_assets_tests.health.wrong_values import DAYS, ERRORS, WrongValues

# Each span is read with the most detailed accounts that cover it.
_SOUND_SPANS = [
    ("nipa-2017", date(2010, 1, 1), date(2017, 9, 30)),
    ("nipa-2024", date(2017, 10, 1), date(2019, 12, 31)),
    ("nipa-2024", date(2022, 1, 1), date(2024, 9, 30)),
    ("nipa-2026", date(2024, 10, 1), date(2024, 12, 31)),
]


def wrong_values(bench: Bench) -> None:
    rows = []
    for accounts, day in DAYS:
        sweeper = WrongValues(bench.store("monthly", accounts).history(), day)
        rows += [(day, key.series_id, error, *sweeper.run(key, error)) for key in sweeper.keys for error in ERRORS]
    outcomes = pd.DataFrame(rows, columns=["day", "series", "error", "move", "is_first"])

    def counts(group: pd.DataFrame) -> list[int]:
        moved = [group.loc[group["move"] >= points, "is_first"] for points in (1, 3)]
        return [len(group), *(int(count) for firsts in moved for count in (len(firsts), firsts.sum()))]

    groups = [*outcomes.groupby("error", sort=False), *outcomes.groupby("day"), ("All", outcomes)]
    headers = ["Spoiled", "Cases", "Moved 1 point", "First concern", "Moved 3 points", "First concern"]
    table(headers, [(name, *counts(group)) for name, group in groups])
    missed = outcomes.loc[outcomes["is_first"].eq(False), ["day", "series", "error", "move"]]
    table(["Not the first concern", "Series", "Error", "Move"], missed.to_numpy().tolist(), text_columns=3)


def sound(bench: Bench) -> None:
    rows = []
    for accounts, first, last in _SOUND_SPANS:
        history, model, pool = bench.store("monthly", accounts).history(), Model(), PooledModel()
        for day in history.calendar.release_days(first, last)[:: bench.options.every]:
            concerns, _ = find_unusual(pool.run(model.run(history.as_of(day)), outlook=False))
            span = "2010-2019" if day.year < 2020 else "2022-2024"
            rows.append((day, span, concerns[0].series[0] if concerns else None))
    days = pd.DataFrame(rows, columns=["day", "span", "series"])
    groups = [*days.groupby("span"), ("All", days)]
    table(
        ["Sound data", "Release days", "With an unusual value", "Percent"],
        [(name, len(group), group["series"].count(), 100 * group["series"].notna().mean()) for name, group in groups],
    )
    raised = days.groupby(["series", pd.to_datetime(days["day"]).dt.year])["day"].agg(["min", "max", "count"])
    table(
        ["Series", "From", "To", "Days"], [(series, *row) for (series, _), *row in raised.itertuples()], text_columns=3
    )


def _histories(bench: Bench) -> Iterator[tuple[str, History, list[str]]]:
    for accounts, days in REAL_DAYS.items():
        yield "pseudo-real-time", bench.store("monthly", accounts).history(), days
    prepare(store := Store(bench.scratch / "simulated.duckdb"))
    yield "simulated", store.history(), SIMULATED_DAYS


def sweep(field: str, bench: Bench) -> None:
    rows = []
    for data, history, days in _histories(bench):
        for day in days[:: bench.options.every]:
            sweeper = Sweep(history, date.fromisoformat(day))
            for case in cases(field):
                if (outcome := sweeper.run(case)) and not outcome.refusal:
                    rows.append(
                        {"data": data, "day": day, **case._asdict(), **outcome._asdict(), "told": outcome.is_told}
                    )
    outcomes = pd.DataFrame(rows)
    table(
        [f"Each {field}", "Cases", f"Moved {MATERIAL} or more", "Of those, in the first three", "Rank correlation"],
        [
            (
                data,
                len(own),
                int((own["move"] >= MATERIAL).sum()),
                int(((own["move"] >= MATERIAL) & own["told"]).sum()),
                own["move"].corr(own["points"], "spearman"),
            )
            for data, own in outcomes.groupby("data")
        ],
    )
    if not outcomes["told"].all():
        untold = outcomes.loc[~outcomes["told"], ["day", "name", "fault", "move", "rank", "points"]]
        table(["Not in the first three", "Of", "Fault", "Move", "Rank", "Points"], untold.to_numpy().tolist())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth day, except in wrong_values")
    gaps = {"sources": partial(sweep, "source"), "releases": partial(sweep, "release")}
    run_parts(parser, {"wrong_values": wrong_values, "sound": sound, **gaps})
