from typing import Annotated

import typer

from gdpnow_assets.cli.terminal import Demo, Json, SpecDate, print_json, progress
from gdpnow_assets.errors import GdpnowError, InputError
from gdpnow_assets.runtime.home import Home


def command(
    first: Annotated[str, typer.Option("--from", metavar="Q", help="The first quarter, such as 2000Q1.")],
    last: Annotated[str, typer.Option("--to", metavar="Q", help="The last quarter.")],
    days_before: Annotated[
        str | None,
        typer.Option(metavar="N,...", help="Days before each advance estimate. Default: every release day."),
    ] = None,
    dates_of: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The dates of imported forecasts (atlanta_fed, new_york_fed, spf, consensus), or our own (stored).",
        ),
    ] = None,
    models: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Of gdpnow, monthly_only, quarterly_bvar, ar2, factor_ar2 and mixed_frequency_bvar, which are the "
            "default, and top_down, naive and pooled.",
        ),
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(
            metavar="ESTIMATE", help="Score against BEA's advance, second, third or latest (default) estimate."
        ),
    ] = None,
    pool_with: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Pool this forecaster's published nowcast (atlanta_fed) in place of ours: by default on its dates, "
            "against the advance estimate.",
        ),
    ] = None,
    outlook: Annotated[
        bool, typer.Option("--outlook", help="Score inflation, nominal GDP, the next quarter and the year too.")
    ] = False,
    errors_from: Annotated[
        str | None,
        typer.Option(hidden=True),  # accepted so that old scripts still run
    ] = None,
    spec: SpecDate = None,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", help="Processes. Default: from the amount of work, up to the number of cores."),
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """Score the model and its rivals on past quarters. Forecasts are stored, so a rerun resumes."""
    from gdpnow_assets.cli.backtest_tables import print_backtest
    from gdpnow_assets.evaluation.backtest import run_backtest
    from gdpnow_assets.store import Store

    backtest = run_backtest(
        Store(Home.locate(demo=demo).database),
        first,
        last,
        None if days_before is None else parse_days(days_before),
        dates_of=dates_of,
        models=None if models is None else _items(models),
        spec=spec,
        against=against,
        pool_with=pool_with,
        outlook=outlook,
        errors_from=errors_from,
        workers=workers,
        scheduler=scheduler,
        progress=progress,
    )
    if json:
        print_json(backtest.to_dict())
    else:
        print_backtest(backtest)
    if backtest.failed:
        first_failure, error = next(iter(backtest.failed.items()))
        count = len(backtest.failed)
        raise GdpnowError(f"{count} of the vintages failed and went unscored. The first, {first_failure[0]}: {error}")


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def parse_days(text: str) -> list[int]:
    try:
        return [int(item) for item in _items(text)]
    except ValueError:
        raise InputError(f"{text!r} is not a list of days; write it as 85,60,30,1") from None
