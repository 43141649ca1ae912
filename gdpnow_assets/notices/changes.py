"""What is worth a message. Each function notes in the `Memory` what it has seen and what it gives to be told."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple
from datetime import date, timedelta
from typing import Any, NamedTuple, get_args

from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.explaining.news import Explanation, explain
from gdpnow_assets.explaining.paragraph import LEAST_MOVE, Change, impacts_by_title, paragraph
from gdpnow_assets.health import Grade
from gdpnow_assets.notices.memory import Memory, Told
from gdpnow_assets.notices.runs import Outcome
from gdpnow_assets.store.history import History

_GRADES = get_args(Grade)  # the best first
_LONGEST_CAUSE = 500


class Notice(NamedTuple):
    title: str
    text: str


def on_runs(memory: Memory, outcomes: Iterable[Outcome]) -> Iterator[Notice]:
    """A job that keeps failing for one cause is told of once."""
    for job, cause in map(astuple, outcomes):
        if cause is None:
            memory.failing.pop(job, None)
        elif memory.failing.get(job) != (digest := hashlib.blake2b(cause.encode(), digest_size=8).hexdigest()):
            memory.failing[job] = digest
            shown = cause if len(cause) <= _LONGEST_CAUSE else f"{cause[:_LONGEST_CAUSE]}..."
            yield Notice(f"{job} failed", f"A run of {job} failed: {shown}")


def on_silence(memory: Memory, data: str, today: date, days: float) -> Iterator[Notice]:
    if data != memory.data or memory.data_since is None:
        memory.data, memory.data_since, memory.silence_told = data, today, False
    elif (silent := (today - memory.data_since).days) >= days and not memory.silence_told:
        memory.silence_told = True
        yield Notice(
            f"no new data for {silent} days",
            f"No new data have come since {memory.data_since}. `gdpnow status` shows what is overdue, and "
            "`gdpnow fetch --check` whether the sources answer.",
        )


def on_nowcast(memory: Memory, summary: Mapping[str, Any], history: History, threshold: float) -> Iterator[Notice]:
    day, quarter, told = date.fromisoformat(summary["vintage"]), summary["quarter"], memory.nowcast
    if told and day < told.day:
        return
    before, grade = memory.grade, summary["health"]["grade"]
    memory.grade = grade
    fell = before is not None and _GRADES.index(grade) > _GRADES.index(before)
    pooled, data = (summary.get("pooled") or {}).get("gdp"), history.as_of(day).data_digest
    now = Told(day=day, quarter=quarter, gdp=summary["gdp"], pooled=pooled, data=data, impacts={})
    if told and not fell and not _has_moved(told, now, threshold):
        return

    explanation = _explain_from(history, told.day if told and told.quarter == quarter else day, day)
    news = [one for one in explanation.news if str(one.quarter) == quarter and one.release != "change_of_quarter"]
    impacts = [(one.title, one.impact) for one in news]
    if told:
        again = [(title, -impact) for title, impact in told.impacts.items()]
        change = Change(told.day, told.quarter, told.gdp, impacts_by_title(impacts + again))
    else:
        eve = explanation.first
        change = Change(eve.vintage.day, str(eve.quarter), eve.growth.gdp, impacts_by_title(impacts))
    now.impacts = impacts_by_title((one.title, one.impact) for one in news if one.day == day)
    memory.nowcast = now

    title, text = f"{quarter} at {now.gdp:z.2f}%", paragraph(summary, change if told or change.day < day else None)
    if fell:
        first = "".join(f" The first concern: {one['what']}." for one in summary["health"]["concerns"][:1])
        title, text = f"{title}, now {grade}", f"{text} It was {before}.{first}"
    yield Notice(title, text)


def _has_moved(told: Told, now: Told, threshold: float) -> bool:
    """With no threshold, any new data count; a new day alone counts only if the printed figure moves."""
    moves = [abs(now.gdp - told.gdp)]
    if now.pooled is not None and told.pooled is not None:
        moves.append(abs(now.pooled - told.pooled))
    if now.quarter != told.quarter or (threshold == 0 and now.data != told.data):
        return True
    return max(moves) >= max(threshold, LEAST_MOVE)


def _explain_from(history: History, first: date, last: date) -> Explanation:
    """The news of those days and of those between; none if the model cannot run on the eve of the first."""
    try:
        return explain(history, first - timedelta(1), last)
    except MissingDataError:
        return explain(history, last, last)
