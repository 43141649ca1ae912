"""Builds a Delivery from what a reader found: sets the types, dates each period, and refuses contradictions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from gdpnow_assets.catalog.names import known_id
from gdpnow_assets.datatypes.delivery import (
    FORECAST_COLUMNS,
    MONTHS_IN_PERIOD,
    OBSERVATION_COLUMNS,
    RELEASE_DATE_COLUMNS,
    Delivery,
    Label,
    SeriesKey,
)
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.tables.periods import infer_frequency
from gdpnow_assets.sources.files.tables.qualifiers import qualifier_statements, transforming_statement
from gdpnow_assets.sources.files.tables.units import scale_of

DATE_DTYPE = "datetime64[us]"
_DATE_COLUMNS = {"period", "known_on", "date", "vintage", "quarter"}


class Observation(NamedTuple):
    """One value as a reader found it.

    `frequency` is None when it is left to the spacing of the dates, and `period` is any day of the period.
    `line` counts from 1.
    """

    series_id: str
    frequency: str | None
    period: date
    value: float
    line: int
    known_on: date | None = None


def build_delivery(
    source: str,
    observations: Iterable[Observation] | pd.DataFrame,
    units: Mapping[str, str] | str = "",
    skipped: Iterable[str] = (),
) -> Delivery:
    """A Delivery of observations. `units` is by series id, or one statement for them all."""
    if not isinstance(observations, pd.DataFrame):
        observations = pd.DataFrame(observations, columns=Observation._fields)
    frame = _with_dtypes(observations)
    frame = frame[frame["value"].notna() | frame["known_on"].notna()]
    frame = frame.assign(frequency=_frequencies(source, frame))
    frame = _drop_repeats(source, frame.assign(period=_period_starts(frame)))
    stated = {}
    if units:
        for series_id, frequency in frame[["series_id", "frequency"]].drop_duplicates().to_numpy():
            if text := units if isinstance(units, str) else units.get(series_id):
                stated[SeriesKey(series_id, frequency)] = text
    return Delivery(source, frame, units=stated, skipped=tuple(skipped), labels=labels_from_units(stated))


def labels_from_units(units: Mapping[SeriesKey, str]) -> dict[SeriesKey, Label]:
    """The qualifiers that statements of units hold, as in `Millions, not seasonally adjusted`."""
    return {
        key: Label(claims) for key, text in units.items() if (claims := qualifier_statements([text], is_title=True))
    }


def forecast_table(source: str, rows: Iterable[tuple[str, date, date, str, float]]) -> pd.DataFrame:
    frame = _with_dtypes(pd.DataFrame(rows, columns=FORECAST_COLUMNS)).dropna().drop_duplicates(ignore_index=True)
    clashes = frame[frame.duplicated(list(FORECAST_COLUMNS[:-1]))]
    if len(clashes):
        clash = clashes.iloc[0]
        raise InputError(
            f"{source} has two different forecasts of {clash['measure']} for "
            f"{clash['quarter'].to_period('Q')} dated {clash['vintage']:%Y-%m-%d}. Keep one."
        )
    return frame


def release_date_table(rows: Iterable[tuple[str, date, date | None]]) -> pd.DataFrame:
    return _with_dtypes(pd.DataFrame(rows, columns=RELEASE_DATE_COLUMNS)).drop_duplicates(ignore_index=True)


def merge_deliveries(origin: str, parts: Sequence[Delivery], skipped: Iterable[str] = ()) -> Delivery:
    """The sheets of a workbook or the members of a zip as one Delivery."""
    units: dict[SeriesKey, str] = {}
    for part in parts:
        for key, text in part.units.items():
            if scale_of(units.setdefault(key, text)) != scale_of(text):
                raise InputError(
                    f"{part.origin} gives {key.series_id} in {text!r}, and an earlier table in "
                    f"{units[key]!r}. Use one unit."
                )
    observations = _concat([part.observations for part in parts], OBSERVATION_COLUMNS)
    if len(parts) > 1:
        places = np.repeat([part.origin for part in parts], [len(part.observations) for part in parts])
        observations = _drop_repeats(origin, observations.assign(table=places))
    forecasts = _concat([part.forecasts for part in parts], FORECAST_COLUMNS)
    return Delivery(
        origin,
        observations,
        _concat([part.release_dates for part in parts], RELEASE_DATE_COLUMNS).drop_duplicates(),
        forecast_table(origin, forecasts.itertuples(index=False)),
        units,
        (*(note for part in parts for note in part.skipped), *skipped),
        labels=_merged_labels(parts),
    )


def separate_versions(tables: Sequence[Delivery], names: Sequence[str]) -> list[Delivery]:
    """Where tables share an id, rename the copies that are unadjusted or transformed, as in `HOUST (NSA)`.

    A table says so in its labels or in its name, as a sheet `Growth` does. A name holds for the whole table.
    """
    marks = []
    for table, name in zip(tables, names, strict=True):
        labels = {key: table.labels.get(key, Label()) for key in table.series}
        marks.append({key: transforming_statement([name, *label.qualifiers.values()]) for key, label in labels.items()})
    plain = {_canonical(key) for by_key in marks for key, mark in by_key.items() if not mark}
    separated = []
    for table, name, by_key in zip(tables, names, marks, strict=True):
        shared = {key for key in by_key if _canonical(key) in plain}
        is_whole = shared and transforming_statement([name])
        marked = {key: mark for key, mark in by_key.items() if mark and (is_whole or key in shared)}
        renames = {key: key._replace(series_id=f"{key.series_id} ({mark[:60]})") for key, mark in marked.items()}
        notes = [f"{table.origin} repeats ids, so it gets ids like {key.series_id!r}" for key in renames.values()]
        separated.append(replace(rename_series(table, renames), skipped=(*table.skipped, *notes[:1])))
    return separated


def _canonical(key: SeriesKey) -> SeriesKey:
    return key._replace(series_id=known_id(key.series_id) or key.series_id.casefold())


def _merged_labels(parts: Sequence[Delivery]) -> dict[SeriesKey, Label]:
    labels: dict[SeriesKey, Label] = {}
    for key, label in (item for part in parts for item in part.labels.items()):
        first = labels.get(key, label)
        days = tuple(sorted({*first.days, *label.days}))
        labels[key] = Label({**label.qualifiers, **first.qualifiers}, days, first.by_release or label.by_release)
    return labels


def _concat(frames: list[pd.DataFrame], columns: tuple[str, ...]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)]
    return pd.concat(filled, ignore_index=True) if filled else _with_dtypes(pd.DataFrame(columns=columns))


def _with_dtypes(frame: pd.DataFrame) -> pd.DataFrame:
    numbers = {"value": "float64", "line": "int64"}
    return frame.astype({name: DATE_DTYPE if name in _DATE_COLUMNS else numbers.get(name, "str") for name in frame})


def _frequencies(source: str, frame: pd.DataFrame) -> pd.Series:
    """Each figure's own frequency, or else the one that its series' dates imply."""
    unknown = frame["frequency"].isna()
    if not unknown.any():
        return frame["frequency"]
    implied = {}
    undecided = frame[frame["series_id"].isin(frame.loc[unknown, "series_id"].unique())]
    for series_id, periods in undecided.groupby("series_id")["period"]:
        days = np.unique(periods).astype("datetime64[D]").tolist()
        implied[series_id], place = infer_frequency(days), f"{source}, line {frame.at[periods.index[0], 'line']}"
        if implied[series_id] == "M" and _are_numbered_quarters(days):
            raise InputError(
                f"{place}: the months of {series_id} run from 01 to 04 and then start a new year, so they look like "
                "quarters. Write them as 2024Q1. If they are months, add a column `frequency` that says M."
            )
        if implied[series_id] is None:
            raise InputError(
                f"{place}: the dates of {series_id}, from "
                f"{periods.iloc[0]:%Y-%m-%d} on, are not spaced by day, week, month, quarter or year. "
                "Correct them, or add a `frequency` column. If they are days of publication, head them `release date`."
            )
    return frame["frequency"].fillna(frame["series_id"].map(implied))


def _are_numbered_quarters(days: list[date]) -> bool:
    """Whether months never pass April and go from there to January, as `1957:04` and `1958:01` do for quarters."""
    months = {day.month for day in days}
    return len(months) > 2 and max(months) == 4 and any((a.month, b.month) == (4, 1) for a, b in pairwise(days))


def _period_starts(frame: pd.DataFrame) -> np.ndarray:
    days = frame["period"].to_numpy(copy=True)
    months = days.astype("datetime64[M]").astype(int)
    for frequency, length in MONTHS_IN_PERIOD.items():
        chosen = (frame["frequency"] == frequency).to_numpy()
        days[chosen] = (months[chosen] // length * length).astype("datetime64[M]")
    return days


def _drop_repeats(source: str, frame: pd.DataFrame) -> pd.DataFrame:
    """Drop a figure given twice, and refuse two different values for it."""
    key = list(OBSERVATION_COLUMNS[:-1])
    if frame.duplicated(key).any():
        frame = frame.drop_duplicates(list(OBSERVATION_COLUMNS))
        clashes = frame[frame.duplicated(key, keep=False)].sort_values(key, kind="stable")
        if len(clashes):
            first, second = clashes.iloc[0], clashes.iloc[1]
            here, there = (row.get("table") or f"line {row['line']}" for row in (second, first))
            raise InputError(
                f"{here if 'table' in frame else f'{source}, {here}'}: {first['series_id']} for "
                f"{first['period']:%Y-%m-%d} ({first['frequency']}) is {second['value']:.15g}, but "
                f"{first['value']:.15g} {'under the same name again' if here == there else f'in {there}'}. "
                + _advice_on_clash(clashes.groupby(key, dropna=False)["value"].agg(["min", "max"]))
            )
    return frame[list(OBSERVATION_COLUMNS)].reset_index(drop=True)


def _advice_on_clash(spans: pd.DataFrame) -> str:
    """What to do about periods that have several values, given the lowest and highest for each."""
    if (spans["max"] - spans["min"] > spans.abs().max(axis=1) / 2).mean() > 0.5:
        return (
            "They are too far apart to be vintages of one series: they may be levels and growth rates, adjusted and "
            "unadjusted figures, or in different units. Keep only the adjusted levels, or give each an id of its own."
        )
    return (
        "If they are different series, such as adjusted and unadjusted, keep one or give each an id of its own. "
        "If they are vintages, date each in a `realtime_start` column."
    )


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
