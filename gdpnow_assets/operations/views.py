"""Adding, listing and dropping house views."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from gdpnow_assets.datatypes.parsing import parse_vintage
from gdpnow_assets.datatypes.view import StoredView, View
from gdpnow_assets.datatypes.vintage import Vintage
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.model.display.rows import period_label
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.judgment.parsing import EXAMPLES, Setting, parse_setting, quarter_of
from gdpnow_assets.model.judgment.trial import repeated
from gdpnow_assets.model.judgment.wiring import house_of
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.nowcasting import vintage_or_default
from gdpnow_assets.store import Store

_LONGEST_NAME = 60


def add_view(
    store: Store, name: str, settings: Sequence[str], why: str, first_day: str | date | None = None
) -> dict[str, Any]:
    """Try a view on its first day, store it, and return `list_views` of that day. One that can never count raises."""
    name, why, today = _plain_text("name", name), _plain_text("reason", why, "\n\t"), vintage_or_default(store, None)
    if len(name) > _LONGEST_NAME:
        raise InputError(f"a view's name has at most {_LONGEST_NAME} characters; the rest belongs in its reason")
    if not settings:
        raise InputError(f"a view needs a figure to set, such as {EXAMPLES}")
    last_quarter = period_label("Q", max(quarter_of(parse_setting(text)) for text in settings))
    day = today if first_day is None else parse_vintage(first_day)
    view = View(name, why, tuple(text.strip() for text in settings), last_quarter, day, today)

    history = store.history()
    _refuse_clashes(view, history.views)
    vintage = history.as_of(day)
    tried = _nowcast_with_views(replace(vintage, views=(*vintage.views, view)))
    outcome = tried["house"]["views"][-1] if tried["house"] else None
    if outcome and outcome["status"] in ("yielded", "not_applied"):
        advice = " Begin it earlier with --from, or try a revision with `gdpnow scenario`."
        cause = outcome["notes"][0] + advice * (outcome["status"] == "yielded")
        raise InputError(f"the view was not added, since it would do nothing on its first day, {day}. {cause}")
    if tried["note"] and advance_day(history.calendar, last_quarter) < day:
        tried["note"] += f" This view is of {last_quarter}, which is past: drop it, and add it again with --from."
    store.add_view(view, len(history.views) + 1)
    return _listing(store.views(), day, tried)


def drop_view(store: Store, name: str, first_day_without: str | date | None = None) -> dict[str, Any]:
    """End a view, by default from today, and return its row of `list_views`. Earlier days keep it."""
    views, today = store.views(), vintage_or_default(store, None)
    named = [stored for stored in views if stored.view.name.casefold() == name.strip().casefold()]
    if not named:
        known = listed(repr(stored.view.name) for stored in views if stored.ends_on is None)
        raise InputError(f"there is no view named {name!r}" + (f"; the views are {known}" if known else ""))
    stored = named[-1]
    ends_on = max(today if first_day_without is None else parse_vintage(first_day_without), stored.view.first_day)
    if stored.ends_on and stored.ends_on <= ends_on:
        raise InputError(f"the view {stored.view.name!r} was already dropped from {stored.ends_on}")
    store.end_view(stored.number, ends_on, today)
    return _row(replace(stored, ends_on=ends_on, dropped_on=today), "dropped")


def list_views(store: Store, as_of: str | date | None = None) -> dict[str, Any]:
    """Every view ever added, with its `status` and `impact` on a day, beside that day's `gdp` and `house`."""
    day, history = vintage_or_default(store, as_of), store.history()
    return _listing(history.views, day, _nowcast_with_views(history.as_of(day)))


def _nowcast_with_views(vintage: Vintage) -> dict[str, Any]:
    """Views can be kept before there are data to try them on. `note` then says what the model lacks."""
    empty = {"quarter": None, "data": vintage.kind, "gdp": None, "house": None, "note": None}
    if not vintage.views:
        return empty
    try:
        nowcast = Model().run(vintage)
    except MissingDataError as error:
        return empty | {"note": f"The views could not be tried on {vintage.day}: {error}"}
    figures = {"gdp": nowcast.growth.gdp, "house": house_of(nowcast).to_dict()}
    return empty | {"quarter": str(nowcast.quarter), "data": nowcast.as_read.kind} | figures


def _listing(views: Sequence[StoredView], day: date, nowcast: dict[str, Any]) -> dict[str, Any]:
    outcomes = {view["name"]: view for view in nowcast["house"]["views"]} if nowcast["house"] else {}
    rows = []
    for stored in views:
        if not stored.stands_on(day):
            is_ahead = day < stored.view.first_day != stored.ends_on
            rows.append(_row(stored, "not_begun" if is_ahead else "dropped"))
        elif outcome := outcomes.get(stored.view.name):
            rows.append(_row(stored, outcome["status"]) | {"impact": outcome["impact"], "notes": outcome["notes"]})
        else:
            rows.append(_row(stored, "waiting" if nowcast["note"] else "yielded"))
    return {"vintage": day.isoformat(), **nowcast, "views": rows}


def _row(stored: StoredView, status: str) -> dict[str, Any]:
    view = stored.view
    days = {"first_day": view.first_day, "ends_on": stored.ends_on, "added_on": view.added_on}
    days["dropped_on"] = stored.dropped_on
    return {
        "name": view.name,
        "why": view.why,
        "settings": list(view.settings),
        **{field: day and day.isoformat() for field, day in days.items()},
        "status": status,
        "impact": 0.0,
        "notes": [],
    }


def _plain_text(what: str, text: str, allowed: str = "") -> str:
    """A control character could rewrite what a terminal shows."""
    if not (text := text.strip()):
        raise InputError(f"a view needs a {what}")
    if unfit := [mark for mark in text if unicodedata.category(mark) in ("Cc", "Cs") and mark not in allowed]:
        raise InputError(f"a view's {what} must be plain text, and this has the character {unfit[0]!r}")
    return text


def _refuse_clashes(view: View, views: Sequence[StoredView]) -> None:
    """No two views that stand on one day have the same name or set the same figure."""
    settings = list(map(parse_setting, view.settings))
    if twice := repeated(settings):
        raise InputError(f"{listed(twice)} is set more than once")
    for stored in views:
        other, shared_from = stored.view, max(view.first_day, stored.view.first_day)
        if not stored.stands_on(shared_from):
            continue
        advice = f"To replace it, first drop it from {shared_from}, the first day that they would share"
        if other.name.casefold() == view.name.casefold():
            raise InputError(f"there is already a view named {other.name!r}. {advice}")
        if twice := repeated([*settings, *_readable_settings(other)]):
            raise InputError(f"the view {other.name!r} already sets {listed(twice)}. {advice}")


def _readable_settings(view: View) -> list[Setting]:
    """A stored view may name a series that has since left the catalog."""
    try:
        return list(map(parse_setting, view.settings))
    except InputError:
        return []
