"""The quarterly accounts of a day, all from one edition. Lines of two do not add up."""

import functools
from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.store.editions import EMPTY, NO_PERIODS, ROUNDING, Edition
from gdpnow_assets.store.merging import is_patch, merge_copies, newest_first
from gdpnow_assets.store.record import Record
from gdpnow_assets.store.runs import Run

Lines = dict[SeriesKey, Edition]

_A_QUARTER = np.timedelta64(92, "D")  # that the underlying detail can be behind GDP
_DISCONTINUED = 48 * _A_QUARTER  # a line that ended so long ago adds up with nothing, and only lengthens others
_DETAIL_FOLLOWS = timedelta(days=7)
_COMPARED_QUARTERS = 40
_EXTRACT_QUARTERS = 60  # a line with fewer is an extract, and of no use without an older edition's history


def lines_of(catalog: Catalog) -> list[SeriesKey]:
    release = catalog.series[SeriesKey(catalog.headline.real_gdp, "Q")].release
    return [key for key, series in catalog.series.items() if series.release == release and not series.pooled_only]


class Accounts:
    """An edition is complete if it has the core: GDP and its 13 components. Real GDP tells editions apart."""

    def __init__(self, catalog: Catalog, records: Mapping[SeriesKey, Record]) -> None:
        self._records = {key: records.get(key, Record()) for key in lines_of(catalog)}
        self._gdp = SeriesKey(catalog.headline.real_gdp, "Q")
        self.release = catalog.series[self._gdp].release
        lines = [one.line for one in catalog.components.values() if one.line]
        headline = catalog.headline.model_dump(exclude={"real_inventory_change"}).values()
        codes = [*headline, *lines, *(catalog.lines[line].index for line in lines)]
        self.core = [SeriesKey(code, "Q") for code in codes]
        days = [origin.days for record in self._records.values() for origin in record.origins.values()]
        self._days = np.unique(np.concatenate([NO_PERIODS, *days]))

    @property
    def discontinued(self) -> set[SeriesKey]:
        newest = {
            key: max(record.copy, record.live(date.max), key=lambda one: one.reach)
            for key, record in self._records.items()
        }
        return {key for key, line in newest.items() if _has_ended(line, newest[self._gdp])}

    def releases_by(self, day: date) -> int:
        return int(self._days.searchsorted(np.datetime64(day), side="right"))

    def on(self, day: date, unpublished: np.datetime64, overdue: np.datetime64) -> tuple[Lines, tuple[str, ...]]:
        """Every line, chosen as `Record.as_of` does for one, and what was set aside. No line, if none is complete."""
        true = self._true(day)
        if true and true[self._gdp].reach >= overdue:
            return self._with_notes(true, day)
        candidates = [self._cut(lines, day, unpublished) for lines in (self._copied, self._first_true(day)) if lines]
        revised = max(candidates, key=lambda lines: lines[self._gdp].reach, default={})
        has_lapsed = not true or (revised and true[self._gdp].reach < revised[self._gdp].reach)
        chosen = revised if has_lapsed else true
        return self._with_notes(chosen, day) if chosen else ({}, ())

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

    def _true(self, day: date) -> Lines:
        """The newest complete edition among the true vintages. Another source can have GDP alone for a later one."""
        live = {key: self._records[key].live(day) for key in self.core}
        if any(not one.periods.size or self._records[key].is_fragment(one) for key, one in live.items()):
            return {}
        live |= {key: record.live(day) for key, record in self._records.items() if key not in live}
        if lines := self._coherent(live):
            return lines
        then = min(live[key].known_on or day for key in self.core)
        return self._coherent({key: record.live(then) for key, record in self._records.items()})

    def _coherent(self, live: Lines) -> Lines:
        """The lines that came out since GDP's history was last revised."""
        gdp, record = live[self._gdp], self._records[self._gdp]
        days = {one.known_on for one in live.values() if one.known_on}
        current = {day for day in days if day == gdp.known_on or _agree(record.live(day), gdp)}
        lines = {
            key: one
            for key, one in live.items()
            if (one.known_on in current and one.reach >= gdp.reach - _A_QUARTER) or _has_ended(one, gdp)
        }
        return {key: _own(one) for key, one in lines.items()} if self._is_complete(lines) else {}

    def _first_true(self, day: date) -> Lines:
        """For a day before it, the first true edition is a revised copy like any other."""
        origins = [self._records[key].origins.values() for key in self.core]
        if not all(origins):
            return {}
        first = max(min(origin.days[0] for origin in some) for some in origins).item()
        return self._true(first + _DETAIL_FOLLOWS) if day < first else {}

    @functools.cached_property
    def _copied(self) -> Lines:
        """The newest complete edition among the revised copies."""
        gdps = newest_first(self._records[self._gdp].copies)
        for gdp in gdps:
            foreign = {other.sender.number for other in gdps if not _agree(other.edition, gdp.edition)}
            lines = {key: _of_edition(record.copies, gdp, foreign) for key, record in self._records.items()}
            if self._is_complete(lines := {key: one for key, one in lines.items() if one.periods.size}):
                copies = {key: record.copy for key, record in self._records.items()}
                return {key: one for key, one in copies.items() if _has_ended(one, gdp.edition)} | lines
        return {}

    def _cut(self, lines: Lines, day: date, unpublished: np.datetime64) -> Lines:
        """By the calendar, and with any few figures that are dated."""
        cut = {}
        for key, one in lines.items():
            record, copy = self._records[key], one.before(unpublished)._replace(known_on=None)
            live = record.live(day)
            is_added = record.is_fragment(live) and live.reach >= copy.reach
            cut[key] = record.over_copy(copy, live) if is_added else copy
        return cut

    def _is_complete(self, lines: Lines) -> bool:
        return all(key in lines and lines[key].reach >= lines[self._gdp].reach for key in [self._gdp, *self.core])


def _of_edition(copies: list[Run], gdp: Run, foreign: set[int]) -> Edition:
    """A line from the copies that end with this one of GDP, unless they came with another GDP."""
    reach, patches = gdp.periods[-1], list(filter(is_patch, copies))
    older = [one for one in newest_first(copies) if one.periods[-1] <= reach or one.sender == gdp.sender]
    own = [one for one in older if one.periods[-1] >= reach - _A_QUARTER and one.sender.number not in foreign]
    if not own:
        return EMPTY
    line = merge_copies([*own, *patches])
    if line.as_published().periods.size >= _EXTRACT_QUARTERS:
        return line.as_published()
    return merge_copies([*older[[one.sender for one in older].index(own[0].sender) :], *patches])


def _has_ended(line: Edition, gdp: Edition) -> bool:
    return bool(line.periods.size and line.reach < gdp.reach - _DISCONTINUED)


def _own(line: Edition) -> Edition:
    published = line.as_published()
    return published if published.periods.size >= _EXTRACT_QUARTERS else line


def _agree(one: Edition, other: Edition) -> bool:
    """Whether two estimates of GDP are of one edition: between annual revisions only the newest quarter changes."""
    one, other = one.as_published(), other.as_published()
    _, ours, theirs = np.intersect1d(one.periods, other.periods, assume_unique=True, return_indices=True)
    settled = slice(-_COMPARED_QUARTERS, -1)
    return bool(np.allclose(one.values[ours[settled]], other.values[theirs[settled]], rtol=ROUNDING, atol=0))
