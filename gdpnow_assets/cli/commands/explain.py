from typing import TYPE_CHECKING, Annotated

import typer

from gdpnow_assets.cli.terminal import Demo, Json, SpecDate, print_json, print_table, progress, say
from gdpnow_assets.explaining.paragraph import LEAST_MOVE
from gdpnow_assets.runtime.home import Home

if TYPE_CHECKING:
    from gdpnow_assets.explaining.news import Explanation, News

_MAX_SURPRISES, _MAX_COMPONENTS = 3, 3


def command(
    first: Annotated[str, typer.Option("--from", metavar="DAY", help="The vintage to start from.")],
    last: Annotated[str | None, typer.Option("--to", metavar="DAY", help="The one to end at. Default: today.")] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Also the releases that hardly moved it, and every surprise.")
    ] = False,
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
    explanation = explain(history, start, end, choice)
    result = with_pooled(explanation)
    if json:
        print_json(result)
        return
    pairs = zip(explanation.news, (row["pooled_impact"] for row in result["releases"]), strict=True)
    shown = [(news, pooled) for news, pooled in pairs if everything or max(_size(news), abs(pooled)) >= LEAST_MOVE]
    for news, pooled in shown:
        _print_news(news, pooled, None if everything else _MAX_SURPRISES)
    if hidden := len(explanation.news) - len(shown):
        rest = explanation.change - sum(news.impact for news, _ in shown)
        say(f"{hidden} more, together {rest:+z.2f}; --all lists them.")
    _print_totals(explanation, result["pooled"])


def _size(news: "News") -> float:
    return max(abs(points) for points in (news.impact, *map(news.due_to, news.causes)))


def _print_news(news: "News", pooled: float, max_surprises: int | None) -> None:
    from gdpnow_assets.catalog import load_catalog

    heading = f"{news.day}  {news.impact:+z.2f} to {news.growth.gdp:z.2f}  {news.title} (pooled {pooled:+z.2f})"
    say(heading, style="bold")
    titles, lines = load_catalog().components, []
    if news.release not in news.causes:
        lines.append(", ".join(f"{cause.replace('_', ' ')} {news.due_to(cause):+z.2f}" for cause in news.causes))
    largest = sorted(news.components.items(), key=lambda item: -abs(item[1]))[:_MAX_COMPONENTS]
    lines.append(", ".join(f"{titles[name].title} {move:+z.2f}" for name, move in largest if abs(move) >= LEAST_MOVE))
    for surprise in news.surprises[:max_surprises]:
        expected = "no forecast" if surprise.expected is None else f"expected {surprise.show(surprise.expected)}"
        mark = "*" if surprise.basis == "reference" and surprise.expected is not None else ""
        lines.append(f"{surprise.title}, {surprise.period}: {expected}{mark}, came {surprise.show(surprise.actual)}")
    for line in filter(None, [*lines, *news.notes]):
        say(f"    {line}")


def _print_totals(explanation: "Explanation", pooled: dict[str, float]) -> None:
    from gdpnow_assets.catalog import load_catalog
    from gdpnow_assets.explaining.news import CAUSES, ORDERING
    from gdpnow_assets.explaining.surprises import REFERENCE

    news, first, last = explanation.news, explanation.first, explanation.last
    if news:
        causes = [cause for cause in CAUSES if cause in CAUSES[:2] or any(item.due_to(cause) for item in news)]
        table = {
            entry.title: [float(sum(item.causes.get(cause, {}).get(name, 0) for item in news)) for cause in causes]
            for name, entry in load_catalog().components.items()
        }
        table["GDP"] = [sum(column) for column in zip(*table.values(), strict=True)]
        headers = ["Points of GDP growth", *(cause.replace("_", " ").capitalize() for cause in causes), "Total"]
        print_table(headers, ([title, *points, sum(points)] for title, points in table.items()))
        say(f"* {REFERENCE}\n{ORDERING}")
    else:
        say("Nothing that the model reads came out between those days.")
    say(
        f"Pooled: from {pooled['from']:z.2f}% to {pooled['to']:z.2f}%: {pooled['change']:+z.2f}, of which "
        f"{pooled['reweighting']:+z.2f} is the weights' own change"
    )
    ends = [f"{end.growth.gdp:z.2f}% for {end.quarter} on {end.vintage.day}" for end in (first, last)]
    say(f"From {ends[0]} to {ends[1]}: {explanation.change:+z.2f} ({explanation.kind} data)", style="bold")
