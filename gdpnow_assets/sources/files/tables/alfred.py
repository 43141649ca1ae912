"""ALFRED's tables with a column for each vintage, headed like `PAYEMS_20210205`."""

import math
import re
from collections import defaultdict
from datetime import date
from itertools import pairwise

import pandas as pd

from gdpnow_assets.sources.files.tables.deliveries import Observation
from gdpnow_assets.sources.files.tables.periods import parse_period

_VINTAGE_HEADING = re.compile(r"(.+)[_ ](\d{8})")


def as_revisions(table: pd.DataFrame, units: dict[str, str], notes: list[str]) -> tuple[pd.DataFrame, dict[str, str]]:
    """Turn such columns into dated changes to one series; other columns pass through."""
    headings = {heading: _split(heading) for heading in {*units, *table["series_id"].unique()}}
    if not any(vintage for _, vintage in headings.values()):
        return table, units
    kept = []
    histories: dict[str, dict[date, list[Observation]]] = defaultdict(lambda: defaultdict(list))
    for figure in map(Observation._make, table.itertuples(index=False)):
        series_id, vintage = headings[figure.series_id]
        if vintage is None:
            kept.append(figure)
        else:
            dated = figure._replace(series_id=series_id, known_on=vintage, frequency=None)
            histories[series_id][figure.period].append(dated)
    for series_id, periods in histories.items():
        runs = [sorted(run, key=lambda figure: figure.known_on or date.min) for run in periods.values()]
        steps = [(before.value, after.value) for run in runs for before, after in pairwise(run)]
        # The download of "new and revised" figures never repeats a value, and its blanks mean "unchanged".
        is_complete = any(before == after for before, after in steps)
        if not is_complete and any(math.isnan(after) and not math.isnan(before) for before, after in steps):
            notes.append(f"{series_id} lists only new and revised values: a blank was taken as no change")
        kept += [figure for run in runs for figure in _changes(run, is_complete)]
    return pd.DataFrame(kept, columns=Observation._fields), {
        headings[heading][0]: text for heading, text in units.items()
    }


def series_of(heading: str) -> str:
    return _split(heading)[0]


def _split(heading: str) -> tuple[str, date | None]:
    parts = _VINTAGE_HEADING.fullmatch(heading)
    stamp = parse_period(parts[2]) if parts else None
    return (parts[1], stamp.day) if parts and stamp else (heading, None)


def _changes(run: list[Observation], blank_withdraws: bool) -> list[Observation]:
    changes, standing = [], math.nan
    for figure in run:
        is_blank = math.isnan(figure.value)
        if (blank_withdraws and not math.isnan(standing)) if is_blank else figure.value != standing:
            changes.append(figure)
            standing = figure.value
    return changes
