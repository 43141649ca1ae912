"""A table of series, long or wide: a person's own, a vendor's export, FRED's and BLS's downloads."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import chain

import numpy as np
import pandas as pd

from gdpnow_assets.catalog.names import known_id
from gdpnow_assets.datatypes.delivery import Delivery, Label, Qualifier, SeriesKey
from gdpnow_assets.sources.files.tables.alfred import columns_to_vintages, split_vintage
from gdpnow_assets.sources.files.tables.cells import cell_text, is_missing, numbers_in, row_text
from gdpnow_assets.sources.files.tables.date_columns import assign_date_roles, table_starts
from gdpnow_assets.sources.files.tables.deliveries import (
    DATE_DTYPE,
    build_delivery,
    merge_deliveries,
    separate_versions,
)
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.headings import heading_key
from gdpnow_assets.sources.files.tables.labels import stated_qualifiers, stated_units
from gdpnow_assets.sources.files.tables.layout import Layout, MissingHeader, layout_at, locate_table
from gdpnow_assets.sources.files.tables.periods import ParsedDate, infer_frequency, parse_frequency
from gdpnow_assets.sources.files.tables.reshaping import split_columns, stack_years
from gdpnow_assets.sources.files.tables.row_dates import RowDates, read_row_dates
from gdpnow_assets.sources.files.tables.series_ids import column_names, name_of_file, row_ids
from gdpnow_assets.sources.files.tables.text import SPACES
from gdpnow_assets.sources.files.tables.value_columns import value_columns

_LONG_WEEKEND = timedelta(days=4)
_MAY_BE_GROUPED = re.compile(r"-?[1-9]\d{0,2}(\.\d{3})?")


def read_table(grid: Grid) -> Delivery:
    """All the tables of one sheet."""
    notes: list[str] = []
    layouts = [layout for table in stack_years(grid, notes) or [grid] for layout in _layouts(table, notes)]
    parts = [_read_layout(layout, notes) for layout in layouts]
    whole = parts[0] if len(parts) == 1 else merge_deliveries(grid.source, separate_versions(parts, [""] * len(parts)))
    return replace(whole, skipped=tuple(dict.fromkeys([*whole.skipped, *notes])))


def _layouts(grid: Grid, notes: list[str]) -> list[Layout]:
    try:
        layout = locate_table(grid, notes)
    except MissingHeader:
        if len(grid.rows[0]) != 2 or not known_id(name_of_file(grid).series_id):
            raise
        lines = [1, *range(1, len(grid.rows) + 1)]
        layout = locate_table(replace(grid, rows=[["date", "value"], *grid.rows], widths=(), lines=lines), notes)
    starts = table_starts(layout)
    if len(starts) == 1:
        return [layout]
    first, *others = split_columns(layout.grid, layout.header, starts, layout.note_rows)
    tables = [(first, layout.roles["date"]), *((table, 0) for table in others)]
    return [layout_at(table, layout.header, dates) for table, dates in tables]


def _read_layout(layout: Layout, notes: list[str]) -> Delivery:
    grid = layout.grid
    if not layout.body:
        raise grid.error(layout.header, "no rows of data follow this header. Add rows with dates and values.")
    notes += _report_note_rows(layout) + _report_short_rows(layout)
    layout = assign_date_roles(layout, notes)
    columns = value_columns(layout, notes)
    if "series" in layout.roles:
        ids = {columns[0]: row_ids(layout)}
        heading_texts: dict[int, tuple[str, ...]] = {columns[0]: (cell_text(layout.headings[columns[0]]),)}
    else:
        names = column_names(layout, columns, notes)
        ids = {column: [name.series_id] * len(layout.body) for column, name in names.items()}
        heading_texts = {column: name.statements for column, name in names.items()}
    notes += _report_ambiguous_points(layout, columns)
    dates = read_row_dates(layout, notes)
    rows = _observations(layout, ids, dates, notes)
    units, qualifiers = stated_units(layout, ids, heading_texts), stated_qualifiers(layout, ids, heading_texts)
    if "series" not in layout.roles and "vintage" not in layout.roles:
        rows, units = columns_to_vintages(rows, units, notes)
        qualifiers = {split_vintage(heading)[0]: found for heading, found in qualifiers.items()}
    delivery = build_delivery(grid.source, rows, units)
    return replace(delivery, labels=_labels(delivery, rows, qualifiers, dates))


def _observations(layout: Layout, ids: dict[int, list[str]], dates: RowDates, notes: list[str]) -> pd.DataFrame:
    """The table's values in long form, with the fields of an `Observation` as columns."""
    grid, numbers = layout.grid, numbers_in(layout.grid, layout.body, ids)
    frequencies: list[str | None] = []
    for column, values in numbers.items():
        if all(map(math.isnan, values)):
            notes.append(f"column {cell_text(layout.headings[column])!r} of {grid.source} has no values")
        frequencies += ["D"] * len(values) if dates.by_release else _frequencies(layout, column, dates.periods, values)
    rows = pd.DataFrame(
        {
            "series_id": list(chain.from_iterable(ids.values())),
            "frequency": frequencies,
            "period": np.tile(_days([parsed.day for parsed in dates.periods]), len(ids)),
            "value": np.concatenate(list(numbers.values())),
            "line": np.tile(list(map(grid.line, layout.body)), len(ids)),
            "known_on": np.tile(_days(dates.vintages), len(ids)),
        }
    )
    if dates.lists_releases:
        rows = rows.dropna(subset="value")
    if rows[["value", "known_on"]].isna().all(axis=None):
        raise grid.error(layout.body[0], "every value from here on is missing. Fill in at least one.")
    return rows


def _days(days: Sequence[date | None]) -> np.ndarray:
    """The days as an array. Each distinct day is converted only once, for speed."""
    places = {day: place for place, day in enumerate(set(days))}
    return np.array(list(places), DATE_DTYPE)[[places[day] for day in days]]


def _labels(
    delivery: Delivery, rows: pd.DataFrame, qualifiers: Mapping[str, dict[Qualifier, str]], dates: RowDates
) -> dict[SeriesKey, Label]:
    keys, varying = delivery.series, {}
    if not any(dates.vintages) and _fall_on_varying_days({parsed.day for parsed in set(dates.periods)}):
        periodic = {key.series_id for key in keys if key.frequency in "MQ"}
        rows = rows[rows["series_id"].isin(periodic) & rows["value"].notna()]
        days = {series_id: set(periods.dt.date) for series_id, periods in rows.groupby("series_id")["period"]}
        varying = {
            series_id: tuple(sorted(written)) for series_id, written in days.items() if _fall_on_varying_days(written)
        }
    labels = {
        key: Label(qualifiers.get(key.series_id, {}), varying.get(key.series_id, ()), dates.by_release) for key in keys
    }
    return {key: label for key, label in labels.items() if label != Label()}


def _fall_on_varying_days(days: set[date]) -> bool:
    """Whether the days vary as release days do. Periods are dated on one day of the month, or its last working day."""
    at_end = sum((day + _LONG_WEEKEND).month != day.month for day in days)
    at_start = sum(day.day == 1 for day in days)
    return len({day.day for day in days}) > 1 and at_start + at_end < len(days)


def _report_note_rows(layout: Layout) -> list[str]:
    if not layout.note_rows:
        return []
    first = layout.note_rows[0]
    words = row_text(layout.grid.rows[first])
    more = f", and {len(layout.note_rows) - 1} more without a date" if len(layout.note_rows) > 1 else ""
    return [
        f"line {layout.grid.line(first)} of {layout.grid.source} ({words[:60]!r}){more}: skipped as a note or total"
    ]


def _report_ambiguous_points(layout: Layout, columns: list[int]) -> list[str]:
    """A note if every value is text like `1.234`, where the point might separate thousands.

    Between semicolons such values are refused, and in FRED's download the point is known to be a decimal one.
    """
    grid = layout.grid
    if grid.separator == ";" or layout.headings[layout.roles["date"]] == "observation_date":
        return []
    cells = (grid.rows[row][column] for row in layout.body for column in columns)
    values = [cell for cell in cells if not is_missing(cell)]
    if not values or not all(isinstance(cell, str) and _MAY_BE_GROUPED.fullmatch(cell) for cell in values):
        return []
    pointed = [cell for cell in values if "." in str(cell)]
    return [
        f"the point in {cell!r} in {grid.source} is read as a decimal point, and not as a thousands separator"
        for cell in pointed[:1]
    ]


def _report_short_rows(layout: Layout) -> list[str]:
    """A warning about lines with too few fields, which may have lost any field and not just the last."""
    grid = layout.grid
    if not grid.widths:
        return []
    width = max(column for column, cell in enumerate(grid.rows[layout.header]) if cell is not None) + 1
    short = [row for row in layout.body if grid.widths[row] < width]
    if short and grid.separator == SPACES:
        raise grid.error(short[0], "this line has fewer fields than the header. Mark missing values with a dot.")
    return [
        f"line {row + 1} of {grid.source} has fewer fields than the header "
        f"({len(short)} such in all): the last columns were taken as missing"
        for row in short[:1]
    ]


def _frequencies(layout: Layout, column: int, periods: list[ParsedDate], values: list[float]) -> Iterator[str | None]:
    """Each row's frequency, as stated or as spelled (2024Q1). None leaves it to the spacing of the dates."""
    grid = layout.grid
    spellings = {period.frequency for period in periods}
    # Quarters are often written as months (2024-01, 2024-04), so that spelling alone settles little.
    trusted = {"Q", "A"} if len(set(periods)) > 2 and spellings <= {"M", None} else spellings
    default = None
    if "series" not in layout.roles:
        if sum(not math.isnan(value) for value in values) == 1:
            default = infer_frequency(period.day for period in periods)
        for row in layout.metadata_rows:
            if any(heading_key(cell) in ("frequency", "freq", "frq") for cell in grid.rows[row][:column]):
                default = parse_frequency(grid.rows[row][column]) or default
    for row, period in zip(layout.body, periods, strict=True):
        cell = grid.rows[row][layout.roles["frequency"]] if "frequency" in layout.roles else None
        stated = None if cell is None else parse_frequency(cell)
        if cell is not None and stated is None:
            raise grid.error(row, f"{cell_text(cell)!r} is not a frequency. Use D, W, M, Q or A.")
        if stated and period.frequency and "DWMQA".index(stated) < "DWMQA".index(period.frequency):
            written = cell_text(grid.rows[row][layout.roles["date"]])
            raise grid.error(row, f"the period {written!r} does not fit the frequency {stated}. Correct one.")
        yield stated or (period.frequency if period.frequency in trusted else None) or default
