"""The figures of docs/health.md: each source, or each release, made late and then absent.

python benchmarks/health.py DATA_FOLDER [sources] [releases]
"""

import argparse
import sys
from collections.abc import Iterator
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd
from harness import Bench, run_parts, table

from gdpnow_assets.operations.demo import prepare
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

sys.path.insert(0, str(Path(__file__).parents[1]))
from gdpnow_assets_tests.health.sweeping import MATERIAL, REAL_DAYS, SIMULATED_DAYS, Sweep, cases


def _histories(bench: Bench) -> Iterator[tuple[str, History, list[str]]]:
    for accounts, days in REAL_DAYS.items():
        yield "pseudo-real-time", bench.store("monthly", accounts).history(), days
    prepare(store := Store(bench.scratch / "simulated.duckdb"))
    yield "simulated", store.history(), SIMULATED_DAYS


def sweep(field: str, bench: Bench) -> None:
    rows = []
    for data, history, days in _histories(bench):
        for day in days:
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
    parts = {"sources": partial(sweep, "source"), "releases": partial(sweep, "release")}
    run_parts(argparse.ArgumentParser(description=__doc__), parts)
