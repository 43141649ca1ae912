from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gdpnow_assets.cli.terminal import AsOf, Demo, Json, Quarter, SpecDate, print_json, print_table, say
from gdpnow_assets.datatypes.rounding import round_to_total, shown_change
from gdpnow_assets.errors import InputError
from gdpnow_assets.runtime.home import Home

if TYPE_CHECKING:
    from gdpnow_assets.store import Store


def command(
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="ID:PERIOD=VALUE",
            help="A level (1215), or a percent (+0.5%) or change (+200) from the period before; or a component's "
            "growth (-15%) or points to add to it (+0.3pp). Repeat for several.",
        ),
    ] = None,
    list_series: Annotated[bool, typer.Option("--list", help="List the series that can be set.")] = False,
    match: Annotated[
        str | None, typer.Option(metavar="TEXT", help="List only those with this in their id, title or release.")
    ] = None,
    as_of: AsOf = None,
    quarter: Quarter = None,
    spec: SpecDate = None,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """Show what the nowcast would be with figures that you assume. Stores nothing."""
    from gdpnow_assets.explaining.scenario import scenario_of
    from gdpnow_assets.store import Store

    store = Store(Home.locate(demo=demo).database)
    if list_series or match is not None:
        if settings:
            raise InputError("--list and --match only show what can be set; run them without --set")
        _list(store, as_of, match, json)
    else:
        (print_json if json else _print)(scenario_of(store, settings or (), as_of, quarter, spec).to_dict())


def _list(store: "Store", as_of: str | None, match: str | None, json: bool) -> None:
    from gdpnow_assets.catalog import load_catalog
    from gdpnow_assets.catalog.units import Unit
    from gdpnow_assets.explaining.settable import settable_series
    from gdpnow_assets.operations.nowcasting import vintage_or_default

    day, history = vintage_or_default(store, as_of), store.history()
    rows, kind = settable_series(history, day, match), history.as_of(day).kind
    if json:
        print_json({"vintage": day, "data": kind, "series": [asdict(row) for row in rows]})
        return
    for (due, release), members in groupby(rows, key=lambda row: (row.due, row.release)):
        say(f"{release}, {'due' if due > day else 'was due'} {due}", style="bold")
        for row in members:
            last = f"{Unit(row.unit).format(row.last_value)} ({row.unit}) in {row.last_period}"
            say(f"    {row.series_id + ':' + row.next_period:22}  {row.title}: {last}")
    say(f"Set the next period as shown, or an earlier one to revise it ({kind} data). --match TEXT shortens the list.")
    say(f"A component can be set too, as in federal:2025Q4=-15%: {', '.join(load_catalog().components)}.")
    say("So can an indicator; `gdpnow detail COMPONENT` names those behind each component.")


def _print(result: dict[str, Any]) -> None:
    from gdpnow_assets.catalog import load_catalog
    from gdpnow_assets.model.outlook.figures import price_moves

    for figure in result["settings"]:
        if figure["series_id"] in result["components"]:
            level = f"{figure['value']:z.2f} ({figure['unit']})"
            say(f"{figure['title']}, {figure['period']}: {level}; in place of {figure['replaces']:z.2f}")
            continue
        growth = f", {figure['value'] / figure['previous'] - 1:+.2%} on the period before" if figure["previous"] else ""
        instead = "not yet released" if figure["replaces"] is None else f"in place of {figure['replaces']:,.8g}"
        level = f"{figure['value']:,.8g} ({figure['unit']})"
        say(f"{figure['title']} ({figure['series_id']}), {figure['period']}: {level}{growth}; {instead}")

    titles, components, pooled = load_catalog().titles, result["components"], result["pooled"]
    change = shown_change(result["baseline"], result["gdp"])
    contributions = round_to_total({name: row["contribution"] for name, row in components.items()}, result["gdp"])
    changes = round_to_total({name: row["change"] for name, row in components.items()}, change)
    rows = [
        [titles[name], row["baseline_growth"], row["growth"], contributions[name], f"{changes[name]:+z.2f}"]
        for name, row in components.items()
    ]
    rows.append(["GDP", result["baseline"], result["gdp"], result["gdp"], f"{change:+z.2f}"])
    print_table(["Component", "Growth was", "Growth, %", "Points", "Change"], rows)
    for note in result["notes"]:
        say(note)
    say(f"Inflation, at an annual rate: {price_moves(result['prices'], result['prices_change'], unmoved=True)}")
    pooled_change = shown_change(pooled["baseline"], pooled["gdp"])
    say(f"Pooled: {pooled['gdp']:z.2f}%, {pooled_change:+z.2f} from {pooled['baseline']:z.2f}%")
    say(
        f"Real GDP growth in {result['quarter']}, as of {result['vintage']}: {result['gdp']:z.2f}% in this scenario, "
        f"{change:+z.2f} from {result['baseline']:z.2f}% ({result['data']} data)",
        style="bold",
    )
