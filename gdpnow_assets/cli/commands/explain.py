from typing import TYPE_CHECKING, Annotated, Any

import typer

from gdpnow_assets.cli.terminal import Demo, Json, SpecDate, print_json, print_table, progress, say
from gdpnow_assets.datatypes.rounding import round_to_total, shown_change
from gdpnow_assets.runtime.home import Home

if TYPE_CHECKING:
    from gdpnow_assets.explaining.breakdown import Breakdown
    from gdpnow_assets.explaining.news import Explanation, News


def command(
    first: Annotated[str, typer.Option("--from", metavar="DAY", help="The vintage to start from.")],
    last: Annotated[str | None, typer.Option("--to", metavar="DAY", help="The one to end at. Default: today.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Also the releases that hardly moved it.")] = False,
    spec: SpecDate = None,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """Show what moved the nowcast between two days, release by release."""
    from gdpnow_assets.datatypes.parsing import parse_spec, parse_vintage
    from gdpnow_assets.explaining.news import explain
    from gdpnow_assets.explaining.pooled_news import with_pooled
    from gdpnow_assets.operations.nowcasting import vintage_or_default
    from gdpnow_assets.store import Store

    store = Store(Home.locate(demo=demo).database)
    start, end = parse_vintage(first), vintage_or_default(store, last)
    if not json:
        progress("Running the model after each release...")
    history, choice = store.history(), parse_spec(spec)
    explanation = explain(history, start, end, choice, effects=True)
    result = with_pooled(explanation)
    if json:
        print_json(result)
    else:
        _print(explanation, result, everything)


def _print(explanation: "Explanation", result: dict[str, Any], everything: bool) -> None:
    from gdpnow_assets.explaining.breakdown import ROUNDING, break_down
    from gdpnow_assets.explaining.news import ORDERING
    from gdpnow_assets.explaining.surprises import REFERENCE
    from gdpnow_assets.model.outlook.figures import price_moves

    first, last, pooled = explanation.first, explanation.last, result["pooled"]
    change, pooled_change = shown_change(first.growth.gdp, last.growth.gdp), shown_change(pooled["from"], pooled["to"])
    pooled_parts = [*(row["pooled_impact"] for row in result["releases"]), pooled["reweighting"]]
    *pooled_impacts, reweighting = round_to_total(dict(enumerate(pooled_parts)), pooled_change).values()

    hidden = 0
    for news, pooled_impact, row in zip(explanation.news, pooled_impacts, result["releases"], strict=True):
        shown, inflation = break_down(news), price_moves(row["prices"], row["prices_impact"])
        if everything or pooled_impact or inflation or any(shown.causes.values()):
            _print_news(news, shown, pooled_impact, inflation)
        else:
            hidden += 1
    if hidden:
        say(f"{hidden} more left the printed figures as they were; --all lists them.")
    if explanation.news:
        _print_totals(explanation, change)
        say(f"* {REFERENCE}\n{ORDERING}\n{ROUNDING}")
    else:
        say("Nothing that the model reads came out between those days.")
    say(
        f"Pooled: from {pooled['from']:z.2f}% to {pooled['to']:z.2f}%: {pooled_change:+z.2f}, of which "
        f"{reweighting:+z.2f} is the weights' own change"
    )
    inflation = price_moves(result["prices"]["to"], result["prices"]["change"], unmoved=True)
    say(f"Inflation in {last.quarter}, at an annual rate: {inflation}")
    ends = [f"{end.growth.gdp:z.2f}% for {end.quarter} on {end.vintage.day}" for end in (first, last)]
    say(f"From {ends[0]} to {ends[1]}: {change:+z.2f} ({explanation.kind} data)", style="bold")


def _print_news(news: "News", shown: "Breakdown", pooled: float, inflation: str) -> None:
    say(
        f"{news.day}  {shown.impact:+z.2f} to {news.growth.gdp:z.2f}  {news.title} (pooled {pooled:+z.2f})",
        style="bold",
    )
    lines: list[str] = []
    for effect, points in shown.effects:
        heading = [effect.title] if len(effect.figures) != 1 else []
        first, *others = [*heading, *map(str, effect.figures)]
        lines += [f"{'' if points is None else f'{points:+z.2f}':5}  {first}", *(f"{'':9}{line}" for line in others)]
    if shown.other_effects:
        lines.append(f"{shown.other_effects:+.2f}  All else")
    causes = {cause.replace("_", " "): points for cause, points in shown.causes.items() if points}
    if news.release not in news.causes and list(causes) != ["new observations"]:
        lines.append(_listing("By cause", causes))
    lines.append(_listing("By component", shown.components))
    lines.append(inflation and f"Inflation: {inflation}")
    for line in filter(None, [*lines, *news.notes]):
        say(f"    {line}")


def _listing(heading: str, points: dict[str, float]) -> str:
    return f"{heading}: {', '.join(f'{name} {move:+z.2f}' for name, move in points.items())}" if points else ""


def _print_totals(explanation: "Explanation", change: float) -> None:
    """Each column is rounded to its total, and a row's total is the sum of its cells as they are printed."""
    from gdpnow_assets.catalog import load_catalog
    from gdpnow_assets.explaining.news import CAUSES

    components, columns = load_catalog().components, {}
    totals = {cause: float(sum(news.due_to(cause) for news in explanation.news)) for cause in CAUSES}
    causes = {cause: total for cause, total in totals.items() if total or cause in CAUSES[:2]}
    for cause, total in round_to_total(causes, change).items():
        moves = [news.causes[cause] for news in explanation.news if cause in news.causes]
        cells = {entry.title: float(sum(move[name] for move in moves)) for name, entry in components.items()}
        columns[cause.replace("_", " ").capitalize()] = round_to_total(cells, total) | {"GDP": total}
    titles = [*(entry.title for entry in components.values()), "GDP"]
    rows = {title: [column[title] for column in columns.values()] for title in titles}
    print_table(["Points of GDP growth", *columns, "Total"], ([title, *row, sum(row)] for title, row in rows.items()))
