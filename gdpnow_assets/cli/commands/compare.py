from typing import TYPE_CHECKING, Annotated

import typer

from gdpnow_assets.cli.commands.backtest import parse_days
from gdpnow_assets.cli.terminal import Demo, Json, Workers, print_json, print_table, progress, say
from gdpnow_assets.runtime.home import Home

if TYPE_CHECKING:
    import pandas as pd

    from gdpnow_assets.evaluation.own_comparison import OwnComparison

_VERDICTS = {
    "helped": "Your additions helped: the gain is too steady to be put down to chance (p {p}).",
    "hurt": "Your additions hurt: the loss is too steady to be put down to chance (p {p}).",
    "not shown to help": "Your additions are not shown to help: the difference could be chance (p {p}).",
    "no effect": "Your additions had no effect on any forecast.",
    "too few quarters": "Too few quarters to tell whether your additions help; the test needs {least}.",
}

_HEADINGS = {"with": "With", "without": "Without", "naive": "Naive rule", "p_value": "p", "verdict": "Verdict"}


def command(
    first: Annotated[str, typer.Option("--from", metavar="Q", help="The first quarter, such as 2010Q1.")],
    last: Annotated[str, typer.Option("--to", metavar="Q", help="The last quarter.")],
    days_before: Annotated[
        str | None, typer.Option(metavar="N,...", help="Days before each advance estimate. Default: 60,30,1.")
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="ESTIMATE", help="BEA's advance, second, third or latest (default) estimate.")
    ] = None,
    workers: Workers = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """Backtest with and without your own indicators (the home's catalog folder), and say whether they helped."""
    from gdpnow_assets.evaluation.own_comparison import compare_with_standard
    from gdpnow_assets.store import Store

    store, days = Store(Home.locate(demo=demo).database), None if days_before is None else parse_days(days_before)
    comparison = compare_with_standard(
        store, first, last, days, against=against, workers=workers, scheduler=scheduler, progress=progress
    )
    if json:
        print_json(comparison.to_dict())
    else:
        _print(comparison)


def _print_scores(subject: str, scores: "pd.DataFrame") -> None:
    shown = scores.assign(p_value=scores["p_value"].map("{:.3f}".format, na_action="ignore")).filter(list(_HEADINGS))
    print_table([subject, *(_HEADINGS[name] for name in shown)], shown.itertuples())


def _print(comparison: "OwnComparison") -> None:
    from gdpnow_assets.catalog import load_catalog
    from gdpnow_assets.evaluation.own_comparison import LEAST_QUARTERS, LEVEL

    overall, rows = comparison.scores.loc["all"], comparison.forecasts
    p_value = "< 0.001" if overall["p_value"] < 0.001 else f"= {overall['p_value']:.3f}"
    say(_VERDICTS[comparison.verdict].format(p=p_value, least=LEAST_QUARTERS), style="bold")
    say(
        f"The error is {overall['with']:.2f} points with them and {overall['without']:.2f} without: "
        f"{rows['quarter'].min()} to {rows['quarter'].max()}, on {comparison.data} data, "
        f"against BEA's {comparison.against} estimate."
    )
    for use in comparison.uses:
        unused = f" Not used on {rows['vintage'].max()}: {use['why_unused']}." if use["why_unused"] else ""
        say(f"Added: {use['title']}, to {use['where']}.{unused}")

    say("\nRoot mean squared error of GDP growth, in points at an annual rate:")
    scores = comparison.scores if len(comparison.scores) > 2 else comparison.scores.drop("all")
    _print_scores("Days before GDP", scores.rename(index=str.capitalize))
    if not comparison.components.empty:
        say("Root mean squared error of the contributions that moved most, in points:")
        _print_scores("Component", comparison.components.rename(index=load_catalog().titles))
    for note in comparison.notes:
        say(note)
    say(
        f"The test is Diebold and Mariano's, corrected for a small sample: {overall['quarters']} quarters, two-sided, "
        f"at {LEVEL:.0%}. A real gain can take many years to show, and of many tries one may pass by chance.",
        style="dim",
    )
