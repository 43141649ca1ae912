"""The stored nowcasts that led up to one."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from gdpnow_assets.model.nowcast import spec_label
from gdpnow_assets.store import Store


def stored_path(store: Store, summary: Mapping[str, Any]) -> dict[date, float]:
    """Those of its quarter and specification, by vintage, through its own."""
    rows = store.query(
        "SELECT vintage, spec::VARCHAR, gdp FROM nowcasts WHERE quarter = ? AND vintage <= ? ORDER BY vintage",
        [summary["quarter"], date.fromisoformat(summary["vintage"])],
    )
    return {
        vintage.date(): gdp
        for vintage, spec, gdp in rows.to_numpy()
        if spec_label(date.fromisoformat(spec)) == summary["spec"]
    }
