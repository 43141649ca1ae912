"""Converts a delivery to the catalog's ids and units."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.names import known_id
from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.sources.files import scale_of

_MAX_LISTED = 6


def normalize(delivery: Delivery) -> Delivery:
    return to_catalog_units(to_catalog_ids(delivery))


def to_catalog_ids(delivery: Delivery) -> Delivery:
    keys, notes = delivery.series, []
    taken, changes = set(keys), {}
    for key in keys:
        target = SeriesKey(known_id(key.series_id) or key.series_id, key.frequency)
        if target != key and target in taken:
            notes.append(f"{key.series_id} keeps its name, since the file also has {target.series_id}")
        elif target != key:
            taken.add(target)
            changes[key] = target
    pairs = [(old.series_id, new.series_id) for old, new in changes.items()]
    if aliases := [f"{old} as {new}" for old, new in dict.fromkeys(pairs) if old.casefold() != new.casefold()]:
        notes.insert(0, f"read {short_list(aliases)}")
    return replace(rename_series(delivery, changes), skipped=(*delivery.skipped, *notes))


def to_catalog_units(delivery: Delivery) -> Delivery:
    catalog, rows, notes = load_catalog().series, delivery.observations, list(delivery.skipped)
    units = dict(delivery.units)
    for key, text in delivery.units.items():
        wanted = (key in catalog and catalog[key].units) or ""
        wanted_scale, given_scale = scale_of(wanted), scale_of(text)
        if wanted_scale and given_scale and wanted_scale != given_scale:
            converted = rows["value"] * (given_scale / wanted_scale)
            rows = rows.assign(value=rows["value"].mask(series_mask(rows, key), converted))
            units[key] = wanted
            notes.append(f"{key.series_id}: {text} converted to {wanted}")
    return replace(delivery, observations=rows, units=units, skipped=tuple(notes))


def rename_series(delivery: Delivery, changes: Mapping[SeriesKey, SeriesKey]) -> Delivery:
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


def series_mask(rows: pd.DataFrame, key: SeriesKey) -> pd.Series:
    return (rows["series_id"] == key.series_id) & (rows["frequency"] == key.frequency)


def short_list(names: Sequence[str]) -> str:
    more = len(names) - _MAX_LISTED
    return ", ".join(names[:_MAX_LISTED]) + (f" and {more:,} more" if more > 0 else "")
