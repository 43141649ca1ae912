from gdpnow_assets.cli.terminal import AsOf, Demo, Json, print_json, print_table, say
from gdpnow_assets.home import Home

_RELEASES_SHOWN = 10
_FAULTS = {"stale": "Stale", "holes": "With a hole", "jumps": "Perhaps in other units"}


def command(as_of: AsOf = None, demo: Demo = False, json: Json = False) -> None:
    """Show what is stale, missing and due next."""
    from gdpnow_assets.model.accounts import HOW_TO_GET_DATA
    from gdpnow_assets.operations.health import status_of
    from gdpnow_assets.store import Store

    store = Store(Home.locate(demo=demo).database)
    status = status_of(store, as_of)
    if json:
        print_json(status.to_dict())
        return
    day, health = status.day, status.health
    if not health.present:
        say(f"{store.path} has none of the model's series for {day}. {HOW_TO_GET_DATA}")
        return
    if health.missing:
        say(f"Missing: {', '.join(health.missing)}")
    for field, heading in _FAULTS.items():
        if faults := getattr(health, field):
            print_table([heading, ""], faults.items(), text_columns=2)
    print_table(["Due next", "Release", "For"], status.upcoming[:_RELEASES_SHOWN], text_columns=3)
    say(
        f"As of {day} ({status.kind}): {health.present} series present, {len(health.stale)} of them stale, and "
        f"{len(health.missing)} missing. Last vintage materialized: {status.last_nowcast or 'none'}."
    )
