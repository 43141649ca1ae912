from typing import Annotated, Any

import typer

from gdpnow_assets.cli.terminal import AsOf, Demo, Json, Quarter, SpecDate, print_json, print_table, say
from gdpnow_assets.runtime.home import Home


def command(
    settings: Annotated[
        list[str],
        typer.Option(
            "--set",
            metavar="ID:PERIOD=VALUE",
            help="A level (1215), or a percent (+0.5%) or change (+200) from the period before. Repeat for several.",
        ),
    ],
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
    result = scenario_of(store, settings, as_of, quarter, spec).to_dict()
    (print_json if json else _print)(result)


def _print(result: dict[str, Any]) -> None:
    from gdpnow_assets.catalog import load_catalog

    for figure in result["settings"]:
        growth = f", {figure['value'] / figure['previous'] - 1:+.2%} on the period before" if figure["previous"] else ""
        instead = "not yet released" if figure["replaces"] is None else f"in place of {figure['replaces']:.7g}"
        say(f"{figure['title']} ({figure['series_id']}), {figure['period']}: {figure['value']:.7g}{growth}; {instead}")
    titles = load_catalog().components
    print_table(
        ["Component", "Growth was", "Growth, %", "Contribution", "Change"],
        (
            [titles[name].title, row["baseline_growth"], row["growth"], row["contribution"], f"{row['change']:+z.3f}"]
            for name, row in result["components"].items()
        ),
    )
    for note in result["notes"]:
        say(note)
    pooled = result["pooled"]
    say(f"Pooled: {pooled['gdp']:z.2f}%, {pooled['change']:+z.2f} from {pooled['baseline']:z.2f}%")
    say(
        f"Real GDP growth in {result['quarter']}, as of {result['vintage']}: {result['gdp']:z.2f}% in this scenario, "
        f"{result['change']:+z.2f} from {result['baseline']:z.2f}% ({result['data']} data)",
        style="bold",
    )
