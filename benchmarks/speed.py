"""Every figure of docs/speed.md, as Markdown. Each is a ratio of two measurements of the same run.

python benchmarks/speed.py DATA_FOLDER [PART ...] [--nowcastbox PYTHON]
"""

import argparse
import os
import platform
import subprocess
import sys
from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial

import pandas as pd
from harness import Bench, paragraph, run_parts
from timing import (
    CPU,
    DATA,
    GDPNOW,
    MEGABYTE,
    VINTAGE,
    Row,
    Run,
    afresh,
    against_peer,
    command,
    median_seconds,
    show,
    timed,
)
from waiting import commands, every_day, large_home, quarters, reports

from gdpnow_assets.evaluation.forecaster import TITLES, Forecaster
from gdpnow_assets.evaluation.plan import on_release_days
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.nowcasting import save
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store

FLAT = 1.25  # the most that peak memory may grow with ten times the vintages


def backtest_command(home: Home, first: str, last: str, workers: int) -> Run:
    """On every release day, with the six models of the paper."""
    models = "gdpnow,monthly_only,quarterly_bvar,ar2,factor_ar2,mixed_frequency_bvar"
    return command(home, "backtest", "--from", first, "--to", last, "--workers", str(workers), "--models", models)


def machine(bench: Bench) -> None:
    paragraph(
        f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}; "
        f"load {os.getloadavg()[0]:.1f} at the start."
    )


def vintage(bench: Bench) -> None:
    data = bench.store(*DATA).history().as_of(VINTAGE)
    ours = median_seconds(afresh(lambda: Model().run(data)), 9, CPU)
    peers = (("statsmodels", sys.executable, 25), ("nowcastbox", bench.options.nowcastbox, 3))
    show(*(against_peer(bench, "One vintage", ours, *peer) for peer in peers))


def reuse(bench: Bench) -> None:
    history = bench.store(*DATA).history()
    days = on_release_days(history.calendar, pd.period_range("2016Q1", "2016Q4", freq="Q"))[:100]
    forecaster = partial(Forecaster, history, None, list(TITLES))
    forecaster().run(days)  # fills X-13's cache for both
    together, batch = timed(afresh(partial(forecaster().run, days)), CPU)
    apart, batches = timed(lambda: [afresh(partial(forecaster().run, [day]))() for day in days], CPU)
    same = not batch.failed and batch.forecasts == [row for one in batches for row in one.forecasts]
    measured = f"{together:.1f} s; separately {apart:.1f} s; numbers {'identical' if same else 'DIFFERENT'}"
    faster = apart / together
    show(
        Row(
            f"{len(days)} consecutive release days",
            measured,
            f"{faster:.2f} times faster",
            "at least 2",
            same and faster >= 2,
        )
    )


def workers(bench: Bench) -> None:
    one, two = (backtest_command(bench.home(*DATA), "2013Q1", "2016Q4", count) for count in (1, 2))
    measured = f"{one.printed['computed']} vintages in {two.seconds:.1f} s; one worker takes {one.seconds:.1f} s"
    faster = one.seconds / two.seconds
    show(Row("Two workers", measured, f"{faster:.2f} times faster", "at least 1.6", faster >= 1.6))


def scale(bench: Bench) -> None:
    few, many = (backtest_command(bench.home(*DATA), first, "2016Q4", 1) for first in ("2016Q4", "2014Q3"))
    tenfold = 10 * (many.cpu_seconds / many.printed["computed"]) / (few.cpu_seconds / few.printed["computed"])
    times = (
        f"{few.printed['computed']} in {few.cpu_seconds:.1f} s; {many.printed['computed']} in {many.cpu_seconds:.1f} s"
    )
    peaks = " and ".join(f"{run.peak_bytes / MEGABYTE:.0f}" for run in (few, many))
    growth, small = many.peak_bytes / few.peak_bytes, many.peak_bytes < 2000 * MEGABYTE
    show(
        Row("Ten times the vintages", times, f"{tenfold:.1f} times the time", "at most 11", tenfold <= 11),
        Row("Their peak memory", f"{peaks} MB", f"{growth:.2f} times", "flat, and under 2 GB", small and growth < FLAT),
    )


def dagster(bench: Bench) -> None:
    """The CPU time of a day through Dagster as the commands run it, and in the ways that were passed over."""
    import dagster as dg

    from gdpnow_assets.operations.nowcasting import NowcastRunner
    from gdpnow_assets.orchestration.instance import open_instance
    from gdpnow_assets.orchestration.launch import materialize_vintage
    from gdpnow_assets.orchestration.model_assets import STEPS, assets_of
    from gdpnow_assets.orchestration.partitions import VINTAGES

    specs, days = list(assets_of(STEPS).specs), [str(VINTAGE - timedelta(back)) for back in range(6, -1, -1)]

    @dg.multi_asset(specs=specs, partitions_def=VINTAGES, backfill_policy=dg.BackfillPolicy.single_run())
    def empty(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult]:
        for spec in specs:
            for day in context.partition_keys:
                context.add_asset_metadata({"summary": day}, spec.key, day)
            yield dg.MaterializeResult(asset_key=spec.key)

    def every_output(instance: dg.DagsterInstance, days: list[str]) -> None:
        tags = {"dagster/asset_partition_range_start": days[0], "dagster/asset_partition_range_end": days[-1]}
        quiet = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
        dg.materialize([empty], quiet, instance, tags=tags)

    home = bench.home(*DATA)
    runner = NowcastRunner(Store(home.database).history())
    (folder := bench.scratch / "stock").mkdir(exist_ok=True)
    (folder / "dagster.yaml").write_text("telemetry:\n  enabled: false\n")
    with open_instance(home) as own, dg.DagsterInstance.from_config(str(folder)) as stock:
        ours = median_seconds(lambda: materialize_vintage(own, home, VINTAGE, runner=runner), 1, CPU)
        others = {
            "The same on Dagster's stock event log": (
                partial(materialize_vintage, stock, home, VINTAGE, runner=runner),
                1,
            ),
            "Empty assets, every one an output": (partial(every_output, own, days[-1:]), 1),
            f"The same for each of {len(days)} days, in one run by a backfill policy": (
                partial(every_output, own, days),
                len(days),
            ),
        }
        seconds = {work: timed(run, CPU)[0] / count for work, (run, count) in others.items()}
    rows = [Row(work, f"{each:.2f} CPU s", f"{each / ours:.1f} times", "", None) for work, each in seconds.items()]
    show(Row("A vintage through Dagster, less the model", f"{ours:.2f} CPU s", "", "", None), *rows)


def store(bench: Bench) -> None:
    target, model = bench.store(*DATA), Model()
    history, before = target.history(), target.path.stat().st_size
    days = history.calendar.release_days(date(2017, 4, 28), VINTAGE)
    for day in days:
        save(target, model.run(history.as_of(day)))
    each = (target.path.stat().st_size - before) / MEGABYTE / len(days)
    measured = f"{len(days)} consecutive release days"
    show(Row("The store, for each materialized vintage", measured, f"{each:.2f} MB", "under 0.5 MB", each < 0.5))


def startup(bench: Bench) -> None:
    line = [GDPNOW[0], "-X", "importtime", *GDPNOW[1:], "--help"]
    seconds, run = timed(lambda: subprocess.run(line, capture_output=True, text=True, check=True))
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    heavy = sorted(imported & {"dagster", "statsmodels"})
    result = f"imports {' and '.join(heavy) or 'neither'}"
    show(Row("`gdpnow --help`", f"{seconds:.2f} s", result, "neither Dagster nor statsmodels", not heavy))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nowcastbox", default=sys.executable, metavar="PYTHON", help="a Python that has nowcastbox")
    parts = (
        machine,
        commands,
        reports,
        quarters,
        vintage,
        reuse,
        workers,
        scale,
        dagster,
        store,
        startup,
        large_home,
        every_day,
    )
    run_parts(parser, {part.__name__: part for part in parts})
