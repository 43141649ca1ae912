"""Choosing the quarterly accounts of a day from one edition, since lines of different editions do not add up."""

import functools
from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.store.batches import SeriesBatch
from gdpnow_assets.store.editions import EMPTY, NO_PERIODS, ROUNDING, Edition
from gdpnow_assets.store.merging import is_patch, merge_copies, newest_first
from gdpnow_assets.store.record import Record

Lines = dict[SeriesKey, Edition]

_QUARTER = np.timedelta64(92, "D")  # the underlying detail can end this much before GDP
_DISCONTINUED = 48 * _QUARTER  # a line that ended so long ago adds up with nothing, and only lengthens others
_DETAIL_DELAY = timedelta(days=7)  # the underlying detail is published within this time of GDP
_COMPARED_QUARTERS = 40
_EXTRACT_QUARTERS = 60  # a line with fewer is an extract, and of no use without an older edition's history


def account_lines(catalog: Catalog) -> list[SeriesKey]:
    release = catalog.series[SeriesKey(catalog.headline.real_gdp, "Q")].release
    return [key for key, series in catalog.series.items() if series.release == release and not series.pooled_only]


class AccountEditions:
    """An edition is complete if it has the `core` lines: GDP and its 13 components. Real GDP tells editions apart."""

    def __init__(self, catalog: Catalog, records: Mapping[SeriesKey, Record]) -> None:
        self._records = {key: records.get(key, Record()) for key in account_lines(catalog)}
        self._gdp = SeriesKey(catalog.headline.real_gdp, "Q")
        self.release = catalog.series[self._gdp].release
        lines = [component.line for component in catalog.components.values() if component.line]
        headline = catalog.headline.model_dump(exclude={"real_inventory_change"}).values()
        codes = [*headline, *lines, *(catalog.lines[line].index for line in lines)]
        self.core = [SeriesKey(code, "Q") for code in codes]
        days = [origin.days for record in self._records.values() for origin in record.origins.values()]
        self._days = np.unique(np.concatenate([NO_PERIODS, *days]))

    @property
    def discontinued(self) -> set[SeriesKey]:
        newest = {
            key: max(record.copy, record.real_time(date.max), key=lambda edition: edition.last_period)
            for key, record in self._records.items()
        }
        return {key for key, line in newest.items() if _is_discontinued(line, newest[self._gdp])}

    def releases_by(self, day: date) -> int:
        return int(self._days.searchsorted(np.datetime64(day), side="right"))

    def as_of(self, day: date, unpublished: np.datetime64, overdue: np.datetime64) -> tuple[Lines, tuple[str, ...]]:
        """Choose all the lines as `Record.as_of` chooses one series, with notes on what was left out.

        There are no lines if no edition is complete.
        """
        chosen = self._real_time(day)
        if not chosen or self._end(chosen) < overdue:
            copies = [self._cut_off(lines, day, unpublished) for lines in (self._revised, self._first(day)) if lines]
            chosen = max(filter(None, [chosen, *copies]), key=self._end, default={})
        return self._with_notes(chosen, day) if chosen else ({}, ())

    def _end(self, lines: Lines) -> np.datetime64:
        return lines[self._gdp].last_period

    def _with_notes(self, lines: Lines, day: date) -> tuple[Lines, tuple[str, ...]]:
        notes = []
        dated = {key for key, record in self._records.items() if any(record.releases_by(day))}
        if lines[self._gdp].known_on is None and dated:
            notes.append(
                "the accounts are a revised copy: their true vintages of this day lack some of GDP's components"
            )
        present = dated | {key for key, record in self._records.items() if record.copy.periods.size}
        if others := sorted(key.series_id for key in present - lines.keys()):
            notes.append(
                f"{len(others)} lines of the accounts, such as {others[0]}, are of another edition and not used"
            )
        return {key: lines.get(key, EMPTY) for key in self._records}, tuple(notes)

    def _real_time(self, day: date) -> Lines:
        """The newest complete edition among the true vintages. Another source can have GDP alone for a later one."""
        known = {key: self._records[key].real_time(day) for key in self.core}
        if any(not line.periods.size or self._records[key].is_fragment(line) for key, line in known.items()):
            return {}
        known |= {key: record.real_time(day) for key, record in self._records.items() if key not in known}
        if lines := self._matching_gdp(known):
            return lines
        earlier_day = min(known[key].known_on or day for key in self.core)
        return self._matching_gdp({key: record.real_time(earlier_day) for key, record in self._records.items()})

    def _matching_gdp(self, known: Lines) -> Lines:
        """The lines that came out since GDP's history was last revised, or none if they are not complete."""
        gdp, record = known[self._gdp], self._records[self._gdp]
        days = {line.known_on for line in known.values() if line.known_on}
        current = {day for day in days if day == gdp.known_on or _same_edition(record.real_time(day), gdp)}
        lines = {
            key: line
            for key, line in known.items()
            if (line.known_on in current and line.last_period >= gdp.last_period - _QUARTER)
            or _is_discontinued(line, gdp)
        }
        return {key: _without_needless_links(line) for key, line in lines.items()} if self._is_complete(lines) else {}

    def _first(self, day: date) -> Lines:
        """The first true edition, if it came after `day`. It then serves as a revised copy."""
        by_line = [self._records[key].origins.values() for key in self.core]
        if not all(by_line):
            return {}
        first = max(min(origin.days[0] for origin in origins) for origins in by_line).item()
        return self._real_time(first + _DETAIL_DELAY) if day < first else {}

    @functools.cached_property
    def _revised(self) -> Lines:
        """The newest complete edition among the revised copies."""
        gdps = newest_first(self._records[self._gdp].copies)
        for gdp in gdps:
            excluded = {other.delivery.number for other in gdps if not _same_edition(other.edition, gdp.edition)}
            lines = {key: _copy_matching(gdp, record.copies, excluded) for key, record in self._records.items()}
            if self._is_complete(lines := {key: line for key, line in lines.items() if line.periods.size}):
                copies = {key: record.copy for key, record in self._records.items()}
                return {key: line for key, line in copies.items() if _is_discontinued(line, gdp.edition)} | lines
        return {}

    def _cut_off(self, lines: Lines, day: date, unpublished: np.datetime64) -> Lines:
        """End each line where the calendar says, and add any few figures of it that are dated."""
        cut = {}
        for key, line in lines.items():
            record, copy = self._records[key], line.before(unpublished)._replace(known_on=None)
            dated = record.real_time(day)
            is_added = record.is_fragment(dated) and dated.last_period >= copy.last_period
            cut[key] = record.extend_copy(copy, dated) if is_added else copy
        return cut

    def _is_complete(self, lines: Lines) -> bool:
        return all(key in lines and lines[key].last_period >= self._end(lines) for key in [self._gdp, *self.core])


def _copy_matching(gdp: SeriesBatch, copies: list[SeriesBatch], excluded: set[int]) -> Edition:
    """Merge the copies of a line that end with this copy of GDP, except those of the `excluded` deliveries."""
    end, patches = gdp.periods[-1], list(filter(is_patch, copies))
    older = [copy for copy in newest_first(copies) if copy.periods[-1] <= end or copy.delivery == gdp.delivery]
    matching = [copy for copy in older if copy.periods[-1] >= end - _QUARTER and copy.delivery.number not in excluded]
    if not matching:
        return EMPTY
    line = merge_copies([*matching, *patches]).as_published()
    if line.periods.size >= _EXTRACT_QUARTERS:
        return line
    return merge_copies([*older[[copy.delivery for copy in older].index(matching[0].delivery) :], *patches])


def _is_discontinued(line: Edition, gdp: Edition) -> bool:
    return bool(line.periods.size and line.last_period < gdp.last_period - _DISCONTINUED)


def _without_needless_links(line: Edition) -> Edition:
    published = line.as_published()
    return published if published.periods.size >= _EXTRACT_QUARTERS else line


def _same_edition(gdp: Edition, other: Edition) -> bool:
    """Whether two estimates of GDP are of one edition: between annual revisions only the newest quarter changes."""
    gdp, other = gdp.as_published(), other.as_published()
    _, ours, theirs = np.intersect1d(gdp.periods, other.periods, assume_unique=True, return_indices=True)
    settled = slice(-_COMPARED_QUARTERS, -1)
    return bool(np.allclose(gdp.values[ours[settled]], other.values[theirs[settled]], rtol=ROUNDING, atol=0))
