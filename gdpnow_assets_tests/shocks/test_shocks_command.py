import json
import re

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from gdpnow_assets.cli import app
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.shock_studies import stored_study
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.shocks import Economy, Options, stored_economy, study_shocks
from gdpnow_assets.store import Store


def shocks(*arguments):
    command = ["shocks", "--replications", "20", *map(str, arguments)]
    return CliRunner().invoke(app, command, catch_exceptions=False).stdout


def test_a_long_table_gives_the_share_its_forecasters_hold(blue_chip_rows, tmp_path):
    blue_chip_rows(range(1800, 2000)).to_csv(tmp_path / "long.csv", index=False)
    result = json.loads(shocks(tmp_path / "long.csv", "--horizon", 1, "--json"))
    assert result["observations"] == 399
    assert result["permanent_share"] == pytest.approx(0.75, abs=0.06)
    assert 0.005 < result["standard_error"] < 0.05


def test_a_shock_that_leaves_no_trace_at_the_last_horizon_is_reported_as_unidentified(blue_chip_file):
    # These forecasters undo a shock in one step. Given two, it looks like a permanent shock that overshoots.
    result = json.loads(shocks(blue_chip_file, "--horizon", 2, "--json"))
    low, high = result["likelihood_interval"]
    assert low <= 0.75 < high == 1
    assert "nearly flat in the transitory responses" in result["warnings"][0]


def test_the_store_supplies_the_regressions_and_the_rivals(blue_chip_file, tmp_path):
    rng = np.random.default_rng(0)
    quarters, months = (pd.date_range("1967", "2006-12", freq=start) for start in ("QS", "MS"))
    gdp = np.exp(rng.normal(0.007, 0.007, len(quarters)).cumsum())
    columns = ["series_id", "frequency", "period", "known_on", "value"]
    rows = [
        ("GDPC1", "Q", quarters, quarters + pd.Timedelta(days=120), gdp),
        ("UNRATE", "M", months, pd.NaT, rng.normal(5, 1, len(months))),
        ("CFNAI", "M", months, pd.NaT, rng.normal(0, 1, len(months))),
    ]
    observations = pd.concat(pd.DataFrame(dict(zip(columns, row, strict=True))) for row in rows)
    store = Store(Home.locate().database)
    store.add(Delivery("test", observations.reset_index(drop=True)))

    text = shocks(blue_chip_file, "--horizon", 1, "--figures", tmp_path / "figures")
    assert {path.stem for path in tmp_path.glob("figures/*.png")} == {
        f"figure-{n}" for n in (1, 3, "4a", "4b", "5a", "5b")
    }
    assert "Blanchard-Quah" in (tmp_path / "figures" / "figure-5b.svg").read_text()
    assert "the CFNAI is from revised data" in text
    assert "(50 of 50 outcomes as then published)" in text
    assert re.search(r"(\d+) of \1 last errors by GDP as it stood on the survey's day", text)
    assert "Weak CFNAI" in text
    assert "Blanchard-Quah + CFNAI" in text
    assert "Campbell-Krane: needs" in text

    store.set_note("simulated", "1")
    assert not stored_economy(store).series


def test_with_an_empty_home_it_says_what_it_left_out_and_keeps_the_study(blue_chip_file):
    text = shocks(blue_chip_file, "--horizon", 1, "--from", 1985, "--to", 2003, "--exclude", "1990")
    assert "34 half-yearly revisions, 1985H2 to 2003H2, leaving out 1990" in text
    assert "Permanent share: 0." in text
    assert "second peak" not in text
    assert "Blanchard-Quah: needs real GDP (A191RX or GDPC1 or A191RA), unemployment (UNRATE)" in text
    assert "gdpnow fetch" in text
    assert stored_study(Store(Home.locate().database))["observations"] == 34


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--exclude", "covid"], "takes years"),
        (["--from", 2000, "--to", 1990], "is after the last"),
        (["--horizon", 0], "horizon must be from 1"),
        (["--replications", 1], "at least 20 replications"),
        (["--seed", -1], "must not be negative"),
        (["--from", 2001], "too short"),
        (["--horizon", 15], "too ragged"),
    ],
)
def test_bad_options_are_named(blue_chip_file, arguments, message):
    with pytest.raises(InputError, match=message):
        shocks(blue_chip_file, *arguments)


def test_the_spf_leaves_out_2020_and_does_not_pass_for_the_papers_result(real_data):
    files = [real_data / "surveys" / name for name in ("mean_RGDP_level.xlsx", "mean_RGDP10_level.xlsx")]
    result = json.loads(shocks(*files, "--json"))
    # 1992H2 to 2024H1 is 64 half-years, of which three touch a survey of 2020.
    assert (result["first"], result["last"], result["observations"]) == ("1992H2", "2024H1", 61)
    assert not {"2020H1", "2020H2", "2021H1"} & {row["half_year"] for row in result["shocks"]}
    assert 0 < result["standard_error"] < result["permanent_share"] < 1
    assert any("not the paper's measure" in line for line in result["assumptions"])
    # The SPF asks three years ahead. Less the last, August's survey ends at horizon 4, and its revision at 3.
    assert result["horizon"] == 3
    assert {row["variant"]: row["horizon"] for row in result["robustness"]}["last_year_kept"] == 5


def test_the_spfs_longest_horizon_warns_of_its_second_peak_and_its_seasonal_means(real_data):
    files = [real_data / "surveys" / name for name in ("mean_RGDP_level.xlsx", "mean_RGDP10_level.xlsx")]
    study = study_shocks(files, options=Options(horizon=5, replications=20))
    assert any("second peak" in line and "transitory response is not identified" in line for line in study.warnings)
    assert "With the seasonal means removed, the permanent share is 0.87, not 0.97." in study.warnings


def test_with_every_input_no_stage_is_left_out_and_the_result_is_strict_json(real_data, real_series):
    names = ("meanLevel.xlsx", "Individual_RGDP.xlsx", "cfnai.xlsx")
    options = Options(horizon=2, replications=20)
    study = study_shocks([real_data / "surveys" / name for name in names], Economy(real_series), options)
    result = json.loads(json.dumps(study.to_dict(), allow_nan=False))
    assert result["left_out"] == {}
    assert len(result["comparison"]) == 1 + 4 * 2
    assert len(result["comparison_responses"]) == (1 + 4 * 2) * 3
    # As in the paper's Table 4, the CFNAI moves the revision, and in the direction one expects.
    total = result["regressions"][0]
    assert total["cfnai"] > 0
    assert total["cfnai_p"] < 0.01
