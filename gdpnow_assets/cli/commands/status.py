from dataclasses import asdict

from gdpnow_assets.cli.terminal import AsOf, Demo, Json, print_json, print_table, say
from gdpnow_assets.home import Home

_RELEASES_SHOWN = 10
_FAULTS = {"stale": "Stale", "holes": "With a hole", "jumps": "Perhaps in other units"}


def command(as_of: AsOf = None, demo: Demo = False, json: Json = False) -> None:
    """Show what is stale, missing and due next."""
    from gdpnow_assets.model.accounts import HOW_TO_GET_DATA
    from gdpnow_assets.operations.health import check_data, due_next
    from gdpnow_assets.operations.nowcasting import last_vintage, vintage_or_default
    from gdpnow_assets.store import Store

    store = Store(Home.locate(demo=demo).database)
    day, history, last = vintage_or_default(store, as_of), store.history(), last_vintage(store)
    vintage = history.as_of(day)
    health, upcoming = check_data(vintage), list(due_next(history.calendar, day))
    if json:
        due = [{"date": when, "release": title, "period": period} for when, title, period in upcoming]
        print_json({"vintage": day, "data": vintage.kind, "last_nowcast": last, **asdict(health), "due_next": due})
        return

    if not health.present:
        say(f"{store.path} has none of the model's series for {day}. {HOW_TO_GET_DATA}")
        return
    if health.missing:
        say(f"Missing: {', '.join(health.missing)}")
    for field, heading in _FAULTS.items():
        if faults := getattr(health, field):
            print_table([heading, ""], faults.items(), text_columns=2)
    print_table(["Due next", "Release", "For"], upcoming[:_RELEASES_SHOWN], text_columns=3)
    say(
        f"As of {day} ({vintage.kind}): {health.present} series present, {len(health.stale)} of them stale, and "
        f"{len(health.missing)} missing. Last vintage materialized: {last or 'none'}."
    )
