"""What Dagster last showed of each vintage, in small files that can be read without loading Dagster."""

import json
from datetime import date
from pathlib import Path
from typing import Any

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import parse_quarter, parse_spec, spec_on
from gdpnow_assets.model.nowcast import source_digest
from gdpnow_assets.operations.nowcasting import current_runs, stored_summary
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.runtime.writing import write_whole
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History


def mark_shown(home: Home, day: date, quarter: str | None, spec: str | None, target: str) -> None:
    """`quarter` and `spec` are as they were asked for, and `target` is the quarter that was forecast."""
    write_whole(_path(home, day), json.dumps({"request": _request(day, quarter, spec), "target": target}).encode())


def forget(home: Home, day: date) -> None:
    _path(home, day).unlink(missing_ok=True)


def still_shown(
    home: Home, history: History, day: date, quarter: str | None, spec: str | None
) -> dict[str, Any] | None:
    """The stored summary, if the day's last run was for this request and a new one would give the same."""
    try:
        mark = json.loads(_path(home, day).read_bytes())
    except (OSError, ValueError):
        return None
    store, effective = Store(home.database), spec_on(parse_spec(spec), day)
    if mark["request"] != _request(day, quarter, spec):
        return None
    if (day, mark["target"]) not in current_runs(store, history, {day: effective}):
        return None
    return stored_summary(store, day, mark["target"], effective)


def _request(day: date, quarter: str | None, spec: str | None) -> list[str]:
    """With the code that makes the rest of the summary, which the model's own digest leaves out."""
    effective = load_catalog().spec_date(spec_on(parse_spec(spec), day))
    return [str(parse_quarter(quarter)) if quarter else "", str(effective), source_digest("health", "operations")]


def _path(home: Home, day: date) -> Path:
    return home.dagster / "shown" / f"{day}.json"
