"""Converts a delivery to the catalog's ids and units."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.names import known_id
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.sources.files import scale_of
from gdpnow_assets.sources.files.tables.deliveries import rename_series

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
        if key in catalog and (factor := scale_factor(text, catalog[key])) != 1:
            rows = rows.assign(value=rows["value"].mask(series_mask(rows, key), rows["value"] * factor))
            units[key] = catalog[key].units or ""
            notes.append(f"{key.series_id}: {text} converted to {units[key]}")
    return replace(delivery, observations=rows, units=units, skipped=tuple(notes))


def scale_factor(units: str, series: Series) -> float:
    """What converts values in the stated units to those of the catalog. It is 1 unless both have a scale."""
    given, wanted = scale_of(units), scale_of(series.units or "")
    return given / wanted if given and wanted else 1.0


def series_mask(rows: pd.DataFrame, key: SeriesKey) -> pd.Series:
    return (rows["series_id"] == key.series_id) & (rows["frequency"] == key.frequency)


def short_list(names: Sequence[str]) -> str:
    more = len(names) - _MAX_LISTED
    return ", ".join(names[:_MAX_LISTED]) + (f" and {more:,} more" if more > 0 else "")
