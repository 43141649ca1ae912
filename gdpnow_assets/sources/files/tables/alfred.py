"""ALFRED's tables with a column for each vintage, headed like `PAYEMS_20210205`."""

import math
import re
from collections import defaultdict
from datetime import date
from itertools import pairwise
from operator import attrgetter

import pandas as pd

from gdpnow_assets.sources.files.tables.deliveries import Observation
from gdpnow_assets.sources.files.tables.periods import parse_period

_VINTAGE_HEADING = re.compile(r"(.+)[_ ](\d{8})")


def columns_to_vintages(
    table: pd.DataFrame, units: dict[str, str], notes: list[str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Turn the columns of a series' vintages into its dated revisions. Other columns are left as they are."""
    headings = {heading: split_vintage(heading) for heading in {*units, *table["series_id"].unique()}}
    if not any(vintage for _, vintage in headings.values()):
        return table, units
    kept = []
    histories: dict[str, dict[date, list[Observation]]] = defaultdict(lambda: defaultdict(list))
    for observation in map(Observation._make, table.itertuples(index=False)):
        series_id, vintage = headings[observation.series_id]
        if vintage is None:
            kept.append(observation)
        else:
            dated = observation._replace(series_id=series_id, known_on=vintage, frequency=None)
            histories[series_id][observation.period].append(dated)
    for series_id, periods in histories.items():
        by_period = [sorted(vintages, key=attrgetter("known_on")) for vintages in periods.values()]
        steps = [(before.value, after.value) for vintages in by_period for before, after in pairwise(vintages)]
        # The download of "new and revised" figures never repeats a value, and its blanks mean "unchanged".
        is_complete = any(before == after for before, after in steps)
        if not is_complete and any(math.isnan(after) and not math.isnan(before) for before, after in steps):
            notes.append(f"{series_id} lists only new and revised values: a blank was taken as no change")
        kept += [observation for vintages in by_period for observation in _changes(vintages, is_complete)]
    return pd.DataFrame(kept, columns=Observation._fields), {
        headings[heading][0]: text for heading, text in units.items()
    }


def split_vintage(heading: str) -> tuple[str, date | None]:
    parts = _VINTAGE_HEADING.fullmatch(heading)
    parsed = parse_period(parts[2]) if parts else None
    return (parts[1], parsed.day) if parts and parsed else (heading, None)


def _changes(vintages: list[Observation], blank_withdraws: bool) -> list[Observation]:
    changes, current = [], math.nan
    for observation in vintages:
        is_blank = math.isnan(observation.value)
        if (blank_withdraws and not math.isnan(current)) if is_blank else observation.value != current:
            changes.append(observation)
            current = observation.value
    return changes
