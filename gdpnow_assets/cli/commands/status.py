from itertools import groupby
from typing import Any

from gdpnow_assets.cli.terminal import AsOf, Demo, Json, print_json, print_table, say
from gdpnow_assets.runtime.home import Home

_RELEASES_SHOWN, _HELPFUL_SHOWN = 10, 8
_FAULTS = {"stale": "Stale", "holes": "With a hole", "jumps": "Perhaps in other units"}


def command(as_of: AsOf = None, demo: Demo = False, json: Json = False) -> None:
    """Show what is stale, missing and due next, and which optional series would help."""
    from gdpnow_assets.model.accounts import HOW_TO_GET_DATA
    from gdpnow_assets.model.fallback import listed
    from gdpnow_assets.operations.status import status_of
    from gdpnow_assets.store import Store

    store = Store(Home.locate(demo=demo).database)
    status = status_of(store, as_of)
    if json:
        print_json(status.to_dict())
        return
    day, found = status.day, status.faults
    if not found.present:
        say(f"{store.path} has none of the model's series for {day}. {HOW_TO_GET_DATA}")
        return
    if found.missing:
        say(f"Missing: {', '.join(found.missing)}")
    for field, heading in _FAULTS.items():
        if faults := getattr(found, field):
            print_table([heading, ""], faults.items(), text_columns=2)
    if helpful := status.to_dict()["would_help"][:_HELPFUL_SHOWN]:
        headers = ["Would help, if imported", "", "Could be worth, points"]
        print_table(headers, [list(one.values()) for one in helpful], text_columns=2)
    _print_replayable(status.to_dict()["true_vintages"])
    print_table(["Due next", "Release", "For"], status.upcoming[:_RELEASES_SHOWN], text_columns=3)
    say(
        f"As of {day} ({status.kind}): {found.present} series present, {len(found.stale)} of them stale, and "
        f"{len(found.missing)} missing. Last vintage materialized: {status.last_nowcast or 'none'}."
    )
    if status.out_of_date:
        days = listed(map(str, status.out_of_date))
        say(f"Out of date: the stored nowcasts of {days}. `gdpnow refresh` renews them.", style="bold yellow")


def _print_replayable(rows: list[dict[str, Any]]) -> None:
    """A row for each source and run of years with the same share, so that it fits a screen."""
    table = []
    for source in sorted({one["source"] for one in rows}):
        own = (one for one in rows if one["source"] == source)
        for share, run in groupby(own, key=lambda one: round(one["share"], 1)):
            first, *rest = (one["year"] for one in run)
            table.append((source, f"{first}-{rest[-1]}" if rest else first, f"{share:.0%}"))
    if table:
        print_table(["Could be replayed truly", "Years", "Share of series, about"], table, text_columns=2)
    else:
        say("The store has no true vintages, so every replay is pseudo-real-time; `gdpnow fetch --history` gets them.")
