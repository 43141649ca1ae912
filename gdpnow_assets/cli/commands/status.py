from itertools import groupby
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gdpnow_assets.cli.nowcast_table import print_concerns, print_grade
from gdpnow_assets.cli.terminal import AsOf, Demo, Json, print_json, print_table, say
from gdpnow_assets.runtime.home import Home

if TYPE_CHECKING:
    from gdpnow_assets.operations.status import Status

_ROWS_SHOWN = 5
_FAULTS = {"stale": "stale", "holes": "with a hole", "jumps": "perhaps in other units", "missing": "missing"}


def command(
    as_of: AsOf = None,
    details: Annotated[
        bool, typer.Option("--details", help="List every series at fault, and which years replay truly.")
    ] = False,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """Show how good the data are, which stored nowcasts are out of date, and what is due next."""
    from gdpnow_assets.model.accounts import HOW_TO_GET_DATA
    from gdpnow_assets.operations.status import status_of
    from gdpnow_assets.store import Store

    store = Store(Home.locate(demo=demo).database)
    status = status_of(store, as_of)
    fields, limit = status.to_dict(), None if details else _ROWS_SHOWN
    if json:
        print_json(fields)
        return
    if not status.faults.present:
        say(f"{store.path} has none of the model's series for {status.day}. {HOW_TO_GET_DATA}")
        return
    _print_overview(status, demo)
    print_table(["Due next", "Release", "For"], status.upcoming[:limit], text_columns=3)
    print_concerns(fields["health"]["concerns"] if status.health else [], details)
    _print_faults(status, details)
    if helpful := fields["would_help"][:limit]:
        rows = [(f"{series['title']} ({series['series_id']})", series["points"]) for series in helpful]
        print_table(["Optional series that would help, if imported", "Could be worth, points"], rows)
    if details:
        _print_replayable(fields["true_vintages"])
    else:
        say("--details lists every series at fault, and which years replay truly.", style="dim")


def _print_overview(status: "Status", demo: bool) -> None:
    from gdpnow_assets.model.fallback import listed

    counts = {words: len(getattr(status.faults, heading)) for heading, words in _FAULTS.items()}
    faults = ", ".join(f"{count} {words}" for words, count in counts.items() if count) or "none stale or missing"
    say(f"As of {status.day} the model has {status.faults.present} series ({status.kind}): {faults}.", style="bold")
    if status.health:
        print_grade(status.health.to_dict())
    else:
        say(f"They give no nowcast: {status.obstacle}", style="bold red")
    if status.out_of_date:
        days, refresh = listed(map(str, status.out_of_date)), f"`gdpnow refresh{' --demo' * demo}`"
        say(f"Out of date: the stored nowcasts of {days}. {refresh} renews them.", style="bold yellow")
    if status.last_nowcast is None:
        say("No nowcast is stored yet.")
    else:
        current = "" if status.out_of_date else ", and none is out of date"
        say(f"The newest stored nowcast is of {status.last_nowcast}{current}.")


def _print_faults(status: "Status", details: bool) -> None:
    """Missing series can run to hundreds, and the concerns name those that matter."""
    for heading, words in _FAULTS.items():
        sentences = status.faults.sentences[heading]
        shown = sentences if details else [] if heading == "missing" else sentences[:_ROWS_SHOWN]
        if shown:
            say(f"\nSeries {words}:")
            for sentence in shown:
                say(f"  {sentence}")
            if len(sentences) > len(shown):
                say(f"  and {len(sentences) - len(shown)} more.")


def _print_replayable(rows: list[dict[str, Any]]) -> None:
    """A row for each source and run of years with the same share, so that it fits a screen."""
    table = []
    for source in sorted({row["source"] for row in rows}):
        own = (row for row in rows if row["source"] == source)
        for share, run in groupby(own, key=lambda row: round(row["share"], 1)):
            first, *rest = (row["year"] for row in run)
            table.append((source, f"{first}-{rest[-1]}" if rest else first, f"{share:.0%}"))
    if table:
        print_table(["Could be replayed truly", "Years", "Share of series, about"], table, text_columns=2)
    else:
        say("The store has no true vintages, so every replay is pseudo-real-time; `gdpnow fetch --history` gets them.")
