import json
import random
import re
from dataclasses import replace
from datetime import date

import pytest

from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.health import assess
from gdpnow_assets.health.expectations import expect, improbable, usable_series
from gdpnow_assets.health.wording import grade_sentence
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.runtime.home import Home
from gdpnow_assets_tests.health.wrong_values import ERRORS, WrongValues
from gdpnow_assets_tests.stores import copy_store

SERVICES = SeriesKey("DSERRX", "M")
TRUE_NEWS = 0.3  # points; a value's expectation misses the true value by its news


@pytest.fixture(scope="module")
def october(real_store):
    return WrongValues(real_store("nipa-2026").history(), "2023-10-25")


def unusual(nowcast):
    return [concern for concern in assess(nowcast).to_dict()["concerns"] if concern["kind"] == "unusual_value"]


def test_sound_data_raise_none(october):
    assert unusual(october.sound) == []


@pytest.mark.parametrize(
    ("series_id", "error", "figure"),
    [
        ("DSERRX", "5 percent", "gdp"),
        ("DSERRX", "doubled", "gdp"),
        ("BOPGIMP", "doubled", "gdp"),
        ("INDPRO", "doubled", "pooled"),
    ],
)
def test_a_wrong_value_is_used_and_is_the_first_concern_with_the_nowcast_without_it(october, series_id, error, figure):
    nowcast, sound = october.nowcast(SeriesKey(series_id, "M"), error), october.sound
    shown, true = ({"gdp": run.growth.gdp, "pooled": run.pooled.gdp}[figure] for run in (nowcast, sound))
    health = assess(nowcast)
    first, *others = health.to_dict()["concerns"]
    assert abs(shown - true) > 1 and health.grade == "unfit"
    assert (first["kind"], first["series"]) == ("unusual_value", [series_id])
    assert first["without"][figure] == pytest.approx(true, abs=TRUE_NEWS)
    assert f"({series_id}) moved" in first["what"] and f"{first['without'][figure]:.2f}%" in first["what"]
    assert f"{first['without'][figure]:.2f}%" in grade_sentence(health.to_dict())
    # No other concern is blamed for it.
    assert others[0]["points"] == pytest.approx(assess(sound).concerns[0].points, abs=0.1)


def test_a_seeded_sample_of_the_sweep_names_every_case_that_moves(october):
    """Few series can move a figure by a point, so cases are drawn until five have."""
    cases = [(key, error) for key in october.keys for error in ERRORS]
    random.Random(0).shuffle(cases)
    moved = {}
    while len(moved) < 5:
        if (outcome := october.run(*(case := cases.pop()))).move >= 1:
            moved[case] = outcome.is_first
    assert all(moved.values()), moved


def test_a_wrong_value_is_not_hidden_by_the_true_surprises_of_a_turbulent_month(real_store):
    march = WrongValues(real_store("nipa-2024").history(), "2022-03-16")
    for series_id, error in [("DGDSRX", "5 percent"), ("N802RX", "doubled")]:
        assert march.run(SeriesKey(series_id, "M"), error).is_first


@pytest.mark.parametrize("months", [slice(-2, -1), slice(-2, None)], ids=["one month", "a lasting shift"])
def test_a_wrong_value_is_still_named_once_a_later_month_has_come(october, months):
    vintage = october.sound.vintage
    observed = vintage.series[SERVICES]
    values = observed.values.values.copy()
    values[months] *= 1.05
    series = {**vintage.series, SERVICES: replace(observed, values=observed.values.with_values(values))}
    [concern] = unusual(Model().run(replace(vintage, series=series)))
    assert "in 2023-07" in concern["what"]
    assert concern["without"] == {"gdp": pytest.approx(october.sound.growth.gdp, abs=2 * TRUE_NEWS)}


def test_an_improbable_value_that_moves_nothing_is_no_concern(october):
    key = SeriesKey("PERMIT", "M")
    nowcast = october.nowcast(key, "doubled")
    assert key in {surprise.key for surprise in improbable(expect(usable_series(nowcast), "M", nowcast))}
    assert unusual(nowcast) == []


def test_2020_does_not_inflate_the_scale(october):
    series = usable_series(october.sound)[SERVICES]
    year = slice(12 * (2020 - 1970) - series.start, 12 * (2021 - 1970) - 1 - series.start)
    wilder = series.values.copy()
    wilder[year][::2] *= 3
    scales = [expect({SERVICES: own}, "M", october.sound).scale for own in (series, series.with_values(wilder))]
    assert scales[0] == scales[1]


def test_the_collapse_of_2020_is_named_and_used(real_store):
    nowcast = Model().run(real_store("nipa-2024").history().as_of(date(2020, 6, 1)))
    concern = unusual(nowcast)[0]
    assert nowcast.growth.gdp < -20 and concern["without"]["gdp"] > nowcast.growth.gdp + 10


def test_a_rerun_from_a_nowcast_gives_what_a_fresh_model_does(october):
    nowcast = october.nowcast(SeriesKey("INDPRO", "M"), "5 percent")
    fresh = PooledModel().run(Model().run(nowcast.vintage), outlook=False)
    assert (nowcast.growth, nowcast.pooled, nowcast.fallbacks) == (fresh.growth, fresh.pooled, fresh.fallbacks)
    assert nowcast.pooled != october.sound.pooled


@pytest.mark.parametrize(
    ("series_id", "multiple", "options", "expected"),
    [
        ("DSERRX", 1.05, [], ["nowcast of 2023-10-02"]),
        ("DSERRX", 1.0001, [], []),
        ("INDPRO", 2, ["--known-on", "2023-09-20"], ["nowcast of 2023-09-20"]),
    ],
)
def test_import_warns_of_an_unusual_value(real_store, gdpnow, tmp_path, series_id, multiple, options, expected):
    store = copy_store(real_store("nipa-2026").path, Home.locate())
    values = store.history().latest(SeriesKey(series_id, "M")).to_pandas().loc[: "2023-08" if options else None]
    values["2023-08"] *= multiple
    values.to_timestamp().rename(series_id).rename_axis("date").to_csv(tmp_path / "new.csv")
    code, out, _ = gdpnow("import", tmp_path / "new.csv", *options, "--json")
    assert code == 0
    for warning, words in zip(json.loads(out)["warnings"], expected, strict=True):
        assert words in warning and f"({series_id}) moved +" in warning and "in 2023-08" in warning
        with_it, without = (float(figure) for figure in re.findall(r"pooled figure (?:to )?(\S+)%", warning))
        assert abs(with_it - without) > 0.5
