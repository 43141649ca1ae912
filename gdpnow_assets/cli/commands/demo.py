from gdpnow_assets.cli.nowcast_table import print_nowcast
from gdpnow_assets.cli.terminal import Json, print_json, progress, say
from gdpnow_assets.runtime.home import Home

_BACKTEST_QUARTERS, _BACKTEST_DAYS = ("2023Q3", "2026Q2"), (60, 30, 1)


def command(json: Json = False) -> None:
    """Run the whole pipeline on a simulated economy, offline and in a store of its own."""
    from gdpnow_assets.evaluation.backtest import run_backtest
    from gdpnow_assets.operations.demo import prepare
    from gdpnow_assets.orchestration.nowcasting import nowcast
    from gdpnow_assets.report.content import gather
    from gdpnow_assets.report.page import write_page
    from gdpnow_assets.store import Store

    home = Home.locate().demo
    progress("Simulating an economy...")
    prepare(Store(home.database))
    progress("Backtesting its last three years, for the track record...")
    run_backtest(Store(home.database), *_BACKTEST_QUARTERS, _BACKTEST_DAYS)
    summary = nowcast(home, progress=progress)
    progress("Replaying the quarter for the report...")
    write_page(gather(Store(home.database), summary["vintage"]), home.report)
    if json:
        print_json(summary | {"report": home.report})
        return
    print_nowcast(summary)
    say(f"The report: {home.report}")
    say("To see it in Dagster: gdpnow ui --demo. To move on to the next releases: gdpnow update --demo")
