from typing import Annotated, Any

import typer

from gdpnow_assets.cli.terminal import AsOf, Demo, Json, print_json, say
from gdpnow_assets.runtime.home import Home

command = typer.Typer(help="Keep a house view: named, lasting judgment beside the model.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(metavar="NAME", help="A short name, such as shutdown.")]
_OUT_OF_FORCE = {"dropped": "dropped", "not_begun": "not yet begun"}


@command.command()
def add(
    name: Name,
    settings: Annotated[
        list[str],
        typer.Option(
            "--set",
            metavar="ID:PERIOD=VALUE",
            help="A series or indicator (RSAFS:2017-06=+0.5%), a component's growth (federal:2025Q4=-15%), "
            "or points to add to a component (inventories:2025Q4=+0.3pp). Repeat for several.",
        ),
    ],
    why: Annotated[str, typer.Option(metavar="TEXT", help="The reason, which is shown wherever the view is.")],
    first: Annotated[str | None, typer.Option("--from", metavar="DAY", help="Its first day. Default: today.")] = None,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """Add a view. It stands until its data come out or it is dropped, and never changes the model's own nowcast."""
    from gdpnow_assets.operations.views import add_view
    from gdpnow_assets.store import Store

    listing = add_view(Store(Home.locate(demo=demo).database), name, settings, why, first)
    if json:
        print_json(listing)
    else:
        say(f"Added the view “{listing['views'][-1]['name']}”.")
        _print(listing, listing["views"][-1:])
        _remind(demo)


@command.command("list")
def list_(as_of: AsOf = None, demo: Demo = False, json: Json = False) -> None:
    """List every view ever added, with what it does on a day."""
    from gdpnow_assets.operations.views import list_views
    from gdpnow_assets.store import Store

    listing = list_views(Store(Home.locate(demo=demo).database), as_of)
    if json:
        print_json(listing)
    elif listing["views"]:
        _print(listing, listing["views"])
    else:
        say("There are no views. `gdpnow view add --help` shows how to add one.")


@command.command()
def drop(
    name: Name,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DAY", help="The first day without it. Default: today.")
    ] = None,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """End a view. Nothing is erased, and a replay of an earlier day still shows it."""
    from gdpnow_assets.operations.views import drop_view
    from gdpnow_assets.store import Store

    view = drop_view(Store(Home.locate(demo=demo).database), name, first)
    if json:
        print_json(view)
        return
    kept = f"The days before, from {view['first_day']}, keep it."
    never = view["ends_on"] == view["first_day"]
    say(f"Dropped the view “{view['name']}” from {view['ends_on']}. {'It now stands on no day.' if never else kept}")
    _remind(demo)


def _print(listing: dict[str, Any], views: list[dict[str, Any]]) -> None:
    from gdpnow_assets.model.judgment.wording import house_sentence, shown_views, view_state

    shown = {view["name"]: view["impact"] for view in shown_views(listing)}
    for view in views:
        state = _OUT_OF_FORCE.get(view["status"]) or view_state(view | {"impact": shown.get(view["name"])})
        say(f"\n{view['name']}: {state}", style="bold")
        end = f", dropped from {view['ends_on']}" if view["ends_on"] else ""
        sets = f"Sets {', '.join(view['settings'])}; from {view['first_day']}{end}."
        for line in [*view["why"].splitlines(), sets, *view["notes"]]:
            say(f"  {line}")
    if listing["house"]:
        context = f"Real GDP growth in {listing['quarter']} at an annual rate, as of {listing['vintage']}"
        say(f"\n{house_sentence(listing)}", style="bold")
        say(f"{context} ({listing['data']} data).")
    else:
        say(f"\n{listing['note'] or 'No view is in force on ' + listing['vintage'] + '.'}")


def _remind(demo: bool) -> None:
    say(f"`gdpnow refresh{' --demo' * demo}` renews any stored nowcast of the days that this bears on.", style="dim")
