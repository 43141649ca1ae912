"""The options by which a user gives a file's series their ids and their vintage."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self

import pandas as pd

from gdpnow_assets.catalog.names import known_id
from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.datatypes.parsing import parse_day
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.importing.normalization import short_list
from gdpnow_assets.runtime.home import today
from gdpnow_assets.sources.files.tables.deliveries import rename_series

_ONLY_SERIES = ""


@dataclass(frozen=True)
class ImportOptions:
    """The options of `gdpnow import`.

    Attributes:
        ids: The id to store a series under, by its name in the file; by "" for a file's only series.
        known_on: The day on which the figures stood so, which makes them a vintage.
        force: Store a series under its id even if it does not fit that id.
    """

    ids: Mapping[str, str] = field(default_factory=dict)
    known_on: date | None = None
    force: bool = False

    @classmethod
    def parse(
        cls, as_id: str | Iterable[str] | None = None, known_on: str | date | None = None, force: bool = False
    ) -> Self:
        """Parse the options as a user types them, with each id as `ID` or `NAME=ID`."""
        ids: dict[str, str] = {}
        for text in [as_id] if isinstance(as_id, str) else as_id or ():
            name, _, series_id = (part.strip() for part in text.rpartition("="))
            if not series_id or name in ids:
                raise InputError(f"--as {text!r}: give one id for a file's only series, or NAME=ID for each of several")
            ids[name] = series_id
        day = None if known_on is None else parse_day(known_on)
        if day and day > today():
            raise InputError(f"--known-on {day} is after today ({today()})")
        return cls(ids, day, force)


def apply_ids(delivery: Delivery, ids: Mapping[str, str]) -> Delivery:
    if not ids:
        return delivery
    keys = delivery.series
    names = list(dict.fromkeys(key.series_id for key in keys))
    given = {_match_name(delivery.origin, name, series_id, names): series_id for name, series_id in ids.items()}
    given = {name: known_id(series_id) or series_id for name, series_id in given.items()}
    final = [given.get(name, name).casefold() for name in names]
    if twice := [series_id for series_id in given.values() if final.count(series_id.casefold()) > 1]:
        raise InputError(f"{delivery.origin} would have two series called {twice[0]}. Give each an id of its own.")
    changes = {key: SeriesKey(given[key.series_id], key.frequency) for key in keys if key.series_id in given}
    notes = [f"{name} is read as {series_id}, as asked" for name, series_id in given.items()]
    return replace(rename_series(delivery, changes), skipped=(*delivery.skipped, *notes))


def _match_name(origin: str, name: str, series_id: str, names: list[str]) -> str:
    found = [in_file for in_file in names if name == _ONLY_SERIES or in_file.casefold() == name.casefold()]
    if len(found) == 1:
        return found[0]
    if not names:
        raise InputError(f"{origin} holds no series to store as {series_id}.")
    problem = "holds several series" if name == _ONLY_SERIES else f"has no series {name!r}"
    raise InputError(f"{origin} {problem}: it has {short_list(names)}. Say which, as in --as '{names[0]}={series_id}'.")


def apply_known_on(delivery: Delivery, day: date | None) -> Delivery:
    """Make the undated figures the vintage of a day. Figures that the file dates keep their days."""
    if day is None:
        return delivery
    rows, stamp = delivery.observations, pd.Timestamp(day)
    undated = rows["known_on"].isna()
    if not undated.any():
        return replace(delivery, skipped=("--known-on is not used: the file has no undated figures", *delivery.skipped))
    newest = rows[undated].nlargest(1, "period").iloc[0]
    if newest["period"] > stamp:
        raise InputError(
            f"{delivery.origin} has {newest['series_id']} for {newest['period']:%Y-%m-%d}, "
            f"which cannot have been known on {day}. Give the day on which the file was published or saved."
        )
    return replace(delivery, observations=rows.assign(known_on=rows["known_on"].fillna(stamp)))
