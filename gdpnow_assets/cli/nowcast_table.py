"""A nowcast in the terminal: the number, the figures beside it, its components, and last the operator's advice."""

from collections.abc import Mapping, Sequence
from typing import Any

from gdpnow_assets.cli.terminal import print_table, say

Summary = Mapping[str, Any]
_GRADE_STYLES = {"good": "green", "degraded": "bold yellow", "unfit": "bold red"}


def print_nowcast(summary: Summary, details: bool = False) -> None:
    _print_headline(summary)
    say()
    _print_other_figures(summary)
    _print_components(summary)
    _print_outlook(summary)
    if details:
        _print_method(summary)
    concerns, fallbacks = summary["health"]["concerns"], summary["fallbacks"]
    print_concerns(concerns, details)
    if not details:
        counts = f"every concern ({len(concerns)}) and fallback ({len(fallbacks)})"
        say(f"--details lists {counts}, and says how the bands and the pool are made.", style="dim")


def print_grade(health: Summary) -> None:
    from gdpnow_assets.health.wording import grade_sentence

    say(grade_sentence(health), style=_GRADE_STYLES[health["grade"]])


def print_concerns(concerns: Sequence[Summary], details: bool) -> None:
    from gdpnow_assets.health import SHOWN_CONCERNS

    if concerns:
        say("Concerns, with the points of GDP growth that each could be worth:")
    for concern in concerns if details else concerns[:SHOWN_CONCERNS]:
        say(f"  {concern['points']:.2f}  {concern['what']}.")
        say(f"        {concern['advice']}", style="dim")


def _print_headline(summary: Summary) -> None:
    from gdpnow_assets.datatypes.vintage import DATA_KINDS
    from gdpnow_assets.explaining.paragraph import NOT_THEIRS, model_caveats

    subject = f"real GDP growth in {summary['quarter']}, at an annual rate, as of {summary['vintage']}"
    say(f"{summary['gdp']:z.2f}% {subject}", style="bold")
    say(_bands(summary["bands"]))
    for caveat in model_caveats(summary):
        say(caveat, style="bold yellow")
    say(NOT_THEIRS)
    share = summary["real_time_share"]
    shares = f"{share:.0%} of the series and {summary['real_time_gdp_share']:.0%} of the forecast"
    partly = f" ({shares} are real-time)" if 0 < share < 1 else ""
    say(f"The data are {summary['data']}: {DATA_KINDS[summary['data']]}{partly}.")
    print_grade(summary["health"])


def _print_other_figures(summary: Summary) -> None:
    from gdpnow_assets.explaining.paragraph import is_pooled
    from gdpnow_assets.model.judgment.wording import house_lines
    from gdpnow_assets.operations.comparison import comparison_lines

    pooled = summary["pooled"]
    if not is_pooled(summary):
        say(" ".join(pooled["notes"]))
    else:
        chance = f"chance of growth below zero: {pooled['chance_below_zero']:.0%}"
        say(f"Pooled, a second opinion: {pooled['gdp']:z.2f}% ({_bands(pooled['bands'])}; {chance}).")
    for position, line in enumerate(house_lines(summary)):
        say(f"  {line}" if position else line)
    for line in comparison_lines(summary):
        say(line)


def _print_components(summary: Summary) -> None:
    from gdpnow_assets.catalog import load_catalog
    from gdpnow_assets.explaining.paragraph import is_pooled
    from gdpnow_assets.model.aggregation import shown_contributions

    forecasts = {"Contribution,\npoints": summary}
    if is_pooled(summary):
        forecasts["Pooled,\npoints"] = summary["pooled"]
    columns = [
        shown_contributions(
            forecast["gdp"], {name: figure["contribution"] for name, figure in forecast["components"].items()}
        )
        for forecast in forecasts.values()
    ]
    titles = load_catalog().titles

    def rows(section: str) -> list[tuple[object, ...]]:
        return [
            (titles[name], figure["growth"], *(column[name] for column in columns))
            for name, figure in summary[section].items()
        ]

    total = ("GDP", summary["gdp"], *(forecast["gdp"] for forecast in forecasts.values()))
    print_table(["", "Growth, %\nannual rate", *forecasts], [*rows("components"), total, (), *rows("aggregates")])


def _print_outlook(summary: Summary) -> None:
    from gdpnow_assets.model.outlook.figures import outlook_notes, outlook_rows

    table = []
    for row in outlook_rows(summary):
        band = " to ".join(f"{end:z.1f}" for end in row.bands.get("68", ()))
        table.append((row.title, row.period, row.value, band, row.unit.replace("percent", "%").replace(" at an", ",")))
    if table:
        print_table(["", "For", "Forecast", "68% band", "Unit"], table, text_columns=2)
    if notes := outlook_notes(summary):
        say(" ".join(notes), style="dim")


def _print_method(summary: Summary) -> None:
    from gdpnow_assets.explaining.paragraph import is_pooled, pool_sentence

    pooled, top_down = summary["pooled"], summary["pooled"]["top_down"]
    say(f"Specification: {summary['spec']}. {summary['bands_note']}")
    if is_pooled(summary):
        say(" ".join([pool_sentence(summary), *pooled["notes"]]))
    if fallbacks := [*summary["fallbacks"], *(f"top-down model: {note}" for note in top_down["fallbacks"])]:
        say("Fallbacks, where the finest data are not in the store:")
        for fallback in fallbacks:
            say(f"  {fallback}", style="dim")


def _bands(bands: Mapping[str, Sequence[float]]) -> str:
    return "; ".join(f"{percent}% band: {low:z.1f}% to {high:z.1f}%" for percent, (low, high) in bands.items())
