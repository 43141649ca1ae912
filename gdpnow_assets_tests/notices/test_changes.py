from datetime import date, timedelta

import pytest

from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.notices.changes import on_nowcast, on_runs, on_silence
from gdpnow_assets.notices.outcome import RunOutcome
from gdpnow_assets.notices.state import NoticeState

EVE, JOBS_DAY = date(2026, 8, 6), date(2026, 8, 7)


@pytest.fixture(scope="module")
def summaries(simulated_history):
    model, health = Model(), {"grade": "good", "reason": "trade is late", "concerns": [{"what": "No trade"}]}
    return [model.run(simulated_history.as_of(day)).summary() | {"health": health} for day in (EVE, JOBS_DAY)]


@pytest.fixture(scope="module")
def told_of_the_eve(summaries, simulated_history):
    state = NoticeState()
    assert len(list(on_nowcast(state, summaries[0], simulated_history, 0))) == 1
    return state


@pytest.fixture
def notices(told_of_the_eve, simulated_history):
    state = told_of_the_eve.model_copy(deep=True)
    return lambda summary, threshold=0: list(on_nowcast(state, summary, simulated_history, threshold))


def test_a_release_is_told_once_and_neither_it_nor_a_past_day_again(notices, summaries):
    eve, now = summaries
    [notice] = notices(now | {"pooled": {"gdp": 1.234, "weights": {"top_down": 0.3}}})
    assert f"{abs(now['gdp'] - eve['gdp']):.2f} points from {eve['gdp']:.2f}% on August 6" in notice.text
    assert "Employment situation (BLS)" in notice.text and "1.23%" in notice.text
    assert "earlier data" not in notice.text
    assert notices(now) == notices(eve) == []
    [later] = notices(now | {"gdp": now["gdp"] + 0.5})
    assert "up 0.50 points" in later.text and "earlier that day" in later.text and "Employment" not in later.text


def test_moves_below_the_threshold_add_up_until_they_reach_it(notices, summaries):
    eve, now = summaries
    assert notices(now | {"gdp": eve["gdp"] + 0.2}, 0.3) == []
    [notice] = notices(now | {"gdp": eve["gdp"] + 0.4}, 0.3)
    assert "up 0.40 points" in notice.text


def test_each_fall_of_the_grade_is_told_whatever_the_threshold(notices, summaries):
    def graded(grade):
        return notices(summaries[0] | {"health": summaries[0]["health"] | {"grade": grade}}, 9)

    [fall] = graded("degraded")
    assert "now degraded" in fall.title and "It was good" in fall.text and "No trade" in fall.text
    assert [len(graded(grade)) for grade in ("degraded", "good", "degraded")] == [0, 0, 1]


def test_a_failure_is_told_again_only_for_a_new_cause_or_after_a_success():
    causes = ["down", "down", "full", None, "full"]
    notices = on_runs(NoticeState(), [RunOutcome("fetch", cause) for cause in causes])
    assert [one.text.split()[-1] for one in notices] == ["down", "full", "full"]


def test_each_silence_is_told_once_when_it_has_lasted_long_enough():
    state = NoticeState()
    told = [day for day, data in enumerate("aaaaabbbb") for _ in on_silence(state, data, EVE + timedelta(day), 3)]
    assert told == [3, 8]
