"""What is worth a message. Each function yields its notices, and records in the state what it has seen."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple
from datetime import date, timedelta
from typing import Any, NamedTuple, get_args

from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.explaining.news import Explanation, explain
from gdpnow_assets.explaining.paragraph import LEAST_MOVE, Change, impacts_by_title, paragraph
from gdpnow_assets.health import Grade
from gdpnow_assets.model.judgment.wording import house_lines
from gdpnow_assets.notices.outcome import RunOutcome
from gdpnow_assets.notices.settings import Warn
from gdpnow_assets.notices.state import LastNotice, NoticeState
from gdpnow_assets.review.new_release import review_if_new
from gdpnow_assets.review.wording import message
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

_GRADES = get_args(Grade)  # the best first
_LONGEST_CAUSE = 500


class Notice(NamedTuple):
    title: str
    text: str


def on_runs(state: NoticeState, outcomes: Iterable[RunOutcome]) -> Iterator[Notice]:
    """A job that keeps failing for one cause is reported once."""
    for job, cause in map(astuple, outcomes):
        if cause is None:
            state.failing.pop(job, None)
        elif state.failing.get(job) != (digest := hashlib.blake2b(cause.encode(), digest_size=8).hexdigest()):
            state.failing[job] = digest
            shown = cause if len(cause) <= _LONGEST_CAUSE else f"{cause[:_LONGEST_CAUSE]}..."
            yield Notice(f"{job} failed", f"A run of {job} failed: {shown}")


def on_silence(state: NoticeState, data: str, today: date, days: float) -> Iterator[Notice]:
    if data != state.data or state.data_since is None:
        state.data, state.data_since, state.silence_told = data, today, False
    elif (silent := (today - state.data_since).days) >= days and not state.silence_told:
        state.silence_told = True
        yield Notice(
            f"no new data for {silent} days",
            f"No new data have come since {state.data_since}. `gdpnow status` shows what is overdue, and "
            "`gdpnow fetch --check` whether the sources answer.",
        )


def on_nowcast(state: NoticeState, summary: Mapping[str, Any], history: History, threshold: float) -> Iterator[Notice]:
    day, quarter, last = date.fromisoformat(summary["vintage"]), summary["quarter"], state.nowcast
    if last and day < last.day:
        return
    before, grade = state.grade, summary["health"]["grade"]
    state.grade = grade
    fell = before is not None and _GRADES.index(grade) > _GRADES.index(before)
    pooled, data = (summary.get("pooled") or {}).get("gdp"), history.as_of(day).data_digest
    now = LastNotice(day=day, quarter=quarter, gdp=summary["gdp"], pooled=pooled, data=data, impacts={})
    now.house = (summary.get("house") or {}).get("gdp")
    if last and not fell and not _has_moved(last, now, threshold):
        return

    explanation = _explain_from(history, last.day if last and last.quarter == quarter else day, day)
    news = [item for item in explanation.news if str(item.quarter) == quarter and item.release != "change_of_quarter"]
    impacts = [(item.title, item.shown_impact) for item in news]
    if last:
        already_sent = [(title, -impact) for title, impact in last.impacts.items()]
        change = Change(last.day, last.quarter, last.gdp, impacts_by_title(impacts + already_sent))
    else:
        eve = explanation.first
        change = Change(eve.vintage.day, str(eve.quarter), eve.growth.gdp, impacts_by_title(impacts))
    now.impacts = impacts_by_title((item.title, item.shown_impact) for item in news if item.day == day)
    state.nowcast = now

    title, text = f"{quarter} at {now.gdp:z.2f}%", paragraph(summary, change if last or change.day < day else None)
    if fell:
        first = "".join(f" The first concern: {concern['what']}." for concern in summary["health"]["concerns"][:1])
        title, text = f"{title}, now {grade}", f"{text} It was {before}.{first}"
    if now.house is not None:
        title = f"{title}, house view {now.house:z.2f}%"
    yield Notice(title, "\n".join([text, *_on_house(summary, last)]))


def _on_house(summary: Mapping[str, Any], last: LastNotice | None) -> list[str]:
    lines = house_lines(summary)
    if last is None or last.house is None or last.quarter != summary["quarter"]:
        return lines
    now = lines[0] if lines else "No house view stands any longer."
    return [f"{now} It was {last.house:z.2f}% in the last message.", *lines[1:]]


def on_gdp(state: NoticeState, store: Store, day: date, warn: Warn) -> Iterator[Notice]:
    state.gdp_seen, review = review_if_new(store, day, state.gdp_seen, warn)
    if review:
        yield Notice(f"BEA has {review['quarter']} at {review['gdp']['actual']:z.2f}%", message(review))


def _has_moved(last: LastNotice, now: LastNotice, threshold: float) -> bool:
    """With no threshold, any new data count; a new day alone counts only if the printed figure moves."""
    moves = [abs(now.gdp - last.gdp)]
    if now.pooled is not None and last.pooled is not None:
        moves.append(abs(now.pooled - last.pooled))
    old_house, new_house = (notice.gdp if notice.house is None else notice.house for notice in (last, now))
    moves.append(abs(new_house - old_house))
    if now.quarter != last.quarter or (threshold == 0 and now.data != last.data):
        return True
    return max(moves) >= max(threshold, LEAST_MOVE)


def _explain_from(history: History, first: date, last: date) -> Explanation:
    """The news of those days and of those between; none if the model cannot run on the eve of the first."""
    try:
        return explain(history, first - timedelta(1), last)
    except MissingDataError:
        return explain(history, last, last)
