"""A delivery under the catalog's names and in its units."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.names import known_id
from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.sources.files import scale_of

_MOST_LISTED = 6


def normalize(delivery: Delivery) -> Delivery:
    """Give the catalog's series its ids, whatever the letter case or alias, and its units."""
    return in_catalog_units(under_catalog_ids(delivery))


def under_catalog_ids(delivery: Delivery) -> Delivery:
    keys, notes = delivery.series, []
    taken, changes = set(keys), {}
    for key in keys:
        ours = SeriesKey(known_id(key.series_id) or key.series_id, key.frequency)
        if ours != key and ours in taken:
            notes.append(f"{key.series_id} keeps its name, since the file also has {ours.series_id}")
        elif ours != key:
            taken.add(ours)
            changes[key] = ours
    pairs = [(old.series_id, new.series_id) for old, new in changes.items()]
    if aliases := [f"{old} as {new}" for old, new in dict.fromkeys(pairs) if old.casefold() != new.casefold()]:
        notes.insert(0, f"read {listed(aliases)}")
    return replace(renamed(delivery, changes), skipped=(*delivery.skipped, *notes))


def in_catalog_units(delivery: Delivery) -> Delivery:
    catalog, rows, notes = load_catalog().series, delivery.observations, list(delivery.skipped)
    units = dict(delivery.units)
    for key, text in delivery.units.items():
        wanted = (key in catalog and catalog[key].units) or ""
        ours, theirs = scale_of(wanted), scale_of(text)
        if ours and theirs and ours != theirs:
            rows = rows.assign(value=rows["value"].mask(rows_of(rows, key), rows["value"] * (theirs / ours)))
            units[key] = wanted
            notes.append(f"{key.series_id}: {text} converted to {wanted}")
    return replace(delivery, observations=rows, units=units, skipped=tuple(notes))


def renamed(delivery: Delivery, changes: Mapping[SeriesKey, SeriesKey]) -> Delivery:
    if not changes:
        return delivery
    rows = delivery.observations
    ids = rows["series_id"].copy()
    for frequency in {key.frequency for key in changes}:
        names = {old.series_id: new.series_id for old, new in changes.items() if old.frequency == frequency}
        chosen = (rows["frequency"] == frequency) & rows["series_id"].isin(names)
        ids[chosen] = rows.loc[chosen, "series_id"].map(names)
    return replace(
        delivery,
        observations=rows.assign(series_id=ids),
        units={changes.get(key, key): text for key, text in delivery.units.items()},
        labels={changes.get(key, key): label for key, label in delivery.labels.items()},
    )


def rows_of(rows: pd.DataFrame, key: SeriesKey) -> pd.Series:
    return (rows["series_id"] == key.series_id) & (rows["frequency"] == key.frequency)


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
