"""A table of series, long or wide: a person's own, a vendor's export, FRED's and BLS's downloads."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import chain

import numpy as np
import pandas as pd

from gdpnow_assets.catalog.names import known_id
from gdpnow_assets.datatypes.delivery import Delivery, Label, Qualifier, SeriesKey
from gdpnow_assets.sources.files.tables.alfred import as_revisions, series_of
from gdpnow_assets.sources.files.tables.cells import cell_text, numbers_in, row_text
from gdpnow_assets.sources.files.tables.date_columns import table_starts, with_dates_settled
from gdpnow_assets.sources.files.tables.deliveries import DATE_DTYPE, build_delivery, merge_deliveries
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.headings import heading_key
from gdpnow_assets.sources.files.tables.labels import stated_qualifiers
from gdpnow_assets.sources.files.tables.layout import Layout, MissingHeader, layout_at, locate_table
from gdpnow_assets.sources.files.tables.periods import ParsedDate, infer_frequency, parse_frequency
from gdpnow_assets.sources.files.tables.reshaping import side_by_side, unfolded
from gdpnow_assets.sources.files.tables.row_dates import Timing, timing_of
from gdpnow_assets.sources.files.tables.series_ids import column_names, name_of_file, row_ids
from gdpnow_assets.sources.files.tables.table_units import stated_units
from gdpnow_assets.sources.files.tables.text import SPACES
from gdpnow_assets.sources.files.tables.value_columns import value_columns

_LONG_WEEKEND = timedelta(days=4)


def read_table(grid: Grid) -> Delivery:
    """All the tables of one sheet."""
    notes: list[str] = []
    layouts = [layout for table in unfolded(grid, notes) or [grid] for layout in _layouts(table, notes)]
    parts = [_read(layout, notes) for layout in layouts]
    whole = parts[0] if len(parts) == 1 else merge_deliveries(grid.source, parts)
    return replace(whole, skipped=tuple(dict.fromkeys(notes)))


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
    first, *others = side_by_side(layout.grid, layout.header, starts, layout.asides)
    tables = [(first, layout.roles["date"]), *((table, 0) for table in others)]
    return [layout_at(table, layout.header, dates) for table, dates in tables]


def _read(layout: Layout, notes: list[str]) -> Delivery:
    grid = layout.grid
    if not layout.body:
        raise grid.error(layout.header, "no rows of data follow this header. Add rows with dates and values.")
    notes += _asides(layout) + _short_rows(layout)
    layout = with_dates_settled(layout, notes)
    columns = value_columns(layout, notes)
    if "series" in layout.roles:
        ids = {columns[0]: row_ids(layout)}
        said: dict[int, tuple[str, ...]] = {columns[0]: (cell_text(layout.headings[columns[0]]),)}
    else:
        names = column_names(layout, columns, notes)
        ids = {column: [name.series_id] * len(layout.body) for column, name in names.items()}
        said = {column: name.statements for column, name in names.items()}
    timing = timing_of(layout, notes)
    figures = _figures(layout, ids, timing, notes)
    units, qualifiers = stated_units(layout, ids, said), stated_qualifiers(layout, ids, said)
    if "series" not in layout.roles and "vintage" not in layout.roles:
        figures, units = as_revisions(figures, units, notes)
        qualifiers = {series_of(heading): claims for heading, claims in qualifiers.items()}
    delivery = build_delivery(grid.source, figures, units)
    return replace(delivery, labels=_labels(delivery, figures, qualifiers, timing))


def _figures(layout: Layout, ids: dict[int, list[str]], timing: Timing, notes: list[str]) -> pd.DataFrame:
    """With the fields of a `Figure`, a column of the table after another."""
    grid, numbers = layout.grid, numbers_in(layout.grid, layout.body, ids)
    frequencies: list[str | None] = []
    for column, values in numbers.items():
        if all(map(math.isnan, values)):
            notes.append(f"column {cell_text(layout.headings[column])!r} of {grid.source}: no values")
        frequencies += (
            ["D"] * len(values) if timing.by_release else _frequencies(layout, column, timing.periods, values)
        )
    figures = pd.DataFrame(
        {
            "series_id": list(chain.from_iterable(ids.values())),
            "frequency": frequencies,
            "period": np.tile(_days([stamp.day for stamp in timing.periods]), len(ids)),
            "value": np.concatenate(list(numbers.values())),
            "line": np.tile(list(map(grid.line, layout.body)), len(ids)),
            "known_on": np.tile(_days(timing.vintages), len(ids)),
        }
    )
    if timing.lists_releases:
        figures = figures.dropna(subset="value")
    if figures[["value", "known_on"]].isna().all(axis=None):
        raise grid.error(layout.body[0], "every value from here on is missing. Fill in at least one.")
    return figures


def _days(days: Sequence[date | None]) -> np.ndarray:
    """Each distinct day is converted once."""
    places = {day: place for place, day in enumerate(set(days))}
    return np.array(list(places), DATE_DTYPE)[[places[day] for day in days]]


def _labels(
    delivery: Delivery, figures: pd.DataFrame, qualifiers: Mapping[str, dict[Qualifier, str]], timing: Timing
) -> dict[SeriesKey, Label]:
    keys, varying = delivery.series, {}
    if not any(timing.vintages) and _vary({stamp.day for stamp in set(timing.periods)}):
        periodic = {key.series_id for key in keys if key.frequency in "MQ"}
        figures = figures[figures["series_id"].isin(periodic) & figures["value"].notna()]
        days = {series_id: set(periods.dt.date) for series_id, periods in figures.groupby("series_id")["period"]}
        varying = {series_id: tuple(sorted(written)) for series_id, written in days.items() if _vary(written)}
    labels = {
        key: Label(qualifiers.get(key.series_id, {}), varying.get(key.series_id, ()), timing.by_release) for key in keys
    }
    return {key: label for key, label in labels.items() if label != Label()}


def _vary(days: set[date]) -> bool:
    """Periods are dated on one day of the month, or on its last working day; releases are not."""
    at_end = sum((day + _LONG_WEEKEND).month != day.month for day in days)
    at_start = sum(day.day == 1 for day in days)
    return len({day.day for day in days}) > 1 and at_start + at_end < len(days)


def _asides(layout: Layout) -> list[str]:
    if not layout.asides:
        return []
    first = layout.asides[0]
    words = row_text(layout.grid.rows[first])
    more = f", and {len(layout.asides) - 1} more without a date" if len(layout.asides) > 1 else ""
    return [f"line {layout.grid.line(first)} of {layout.grid.source} ({words[:60]!r}){more}: not data"]


def _short_rows(layout: Layout) -> list[str]:
    """A line with too few fields may have lost any of them, not just the last."""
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


def _frequencies(layout: Layout, column: int, stamps: list[ParsedDate], values: list[float]) -> Iterator[str | None]:
    """Stated, or else spelled out as in 2024Q1; None leaves it to the spacing of the series' dates."""
    grid = layout.grid
    spellings = {stamp.frequency for stamp in stamps}
    # Quarters are often written as months (2024-01, 2024-04), so that spelling alone settles little.
    trusted = {"Q", "A"} if len(set(stamps)) > 2 and spellings <= {"M", None} else spellings
    default = None
    if "series" not in layout.roles:
        if sum(not math.isnan(value) for value in values) == 1:
            default = infer_frequency(stamp.day for stamp in stamps)
        for row in layout.descriptions:
            if any(heading_key(cell) in ("frequency", "freq", "frq") for cell in grid.rows[row][:column]):
                default = parse_frequency(grid.rows[row][column]) or default
    for row, stamp in zip(layout.body, stamps, strict=True):
        cell = grid.rows[row][layout.roles["frequency"]] if "frequency" in layout.roles else None
        stated = None if cell is None else parse_frequency(cell)
        if cell is not None and stated is None:
            raise grid.error(row, f"{cell_text(cell)!r} is not a frequency. Use D, W, M, Q or A.")
        if stated and stamp.frequency and "DWMQA".index(stated) < "DWMQA".index(stamp.frequency):
            period = cell_text(grid.rows[row][layout.roles["date"]])
            raise grid.error(row, f"the period {period!r} does not fit the frequency {stated}. Correct one.")
        yield stated or (stamp.frequency if stamp.frequency in trusted else None) or default
