import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.errors import InputError
from gdpnow_assets.shocks.panel import half_year_growth
from gdpnow_assets.shocks.readers import read_surveys

TABLE = """survey,target,growth
2005-03,2005Q1,2.5
2005-03,2005Q2,-1.5
2005-03,2005Q3,3.5
2005-03,2005Q4,3.5
2005-03,2006,3.5
2005-03,long run,3.1
"""
SPF = "YEAR,QUARTER,RGDP1,RGDP2,RGDP3,RGDP4,RGDP5,RGDP6\n2005,1,100,101,102,103,105,106\n"


@pytest.fixture
def read(tmp_path):
    def run(*texts, encoding="utf-8"):
        paths = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding)
        return read_surveys(paths)[0]

    return run


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-8"),
        (TABLE.replace(",", "\t"), "utf-16"),
        (TABLE.replace(",", ";").replace(".", ","), "cp1252"),
        ("Our consensus\n\n" + TABLE + "\nSource: our own survey,,\n", "utf-8-sig"),
        (TABLE.replace("survey,target,growth", "Survey Date,Period,Consensus"), "utf-8"),
        (TABLE.replace("2005-03", "Mar 2005").replace("2005Q", "2005 q").replace("5\n", "5%\n"), "utf-8"),
        (TABLE.replace("long run", "2012-2016"), "utf-8"),
        ("survey,2005Q1,2005Q2,2005Q3,2005Q4,2006,Long run\n2005-03-10,2.5,-1.5,3.5,3.5,3.5,3.1\n", "utf-8"),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, text, encoding):
    [survey] = read(text, encoding=encoding).surveys
    growth = half_year_growth([survey]).loc["2005Q2"]
    assert growth[:2].tolist() == pytest.approx([50 * np.log(1.025 * 0.985), 100 * np.log(1.035)])
    assert survey.years[2006] / survey.years[2005] == pytest.approx(1.035)
    assert (survey.month, survey.long_run) == (pd.Period("2005-03"), 3.1)


@pytest.mark.parametrize(("written", "day"), [("2005-03", "2005-03-10"), ("2005-03-28", "2005-03-28")])
def test_a_survey_is_of_the_tenth_unless_its_day_is_given(read, written, day):
    assert str(read(TABLE.replace("2005-03", written)).days.iloc[0]) == day


def test_of_monthly_surveys_the_one_with_a_long_run_forecast_is_taken(read):
    others = [TABLE.replace("2005-03", month).replace("long run", "2007") for month in ("2005-02", "2005-04")]
    assert [str(survey.month) for survey in read(TABLE, *others).surveys] == ["2005-03"]


def test_a_survey_that_lacks_a_quarter_of_its_own_half_year_is_named(read):
    assert not read(TABLE).caveats
    assert read(TABLE.replace("2.5", "n/a")).caveats[0].endswith("half-year: 2005-03.")


def test_top_and_bottom_columns_become_the_extremes(read):
    rows = "".join(f"2005-03,2005Q{quarter},3,4,1\n" for quarter in range(1, 5))
    extremes = read("survey,target,growth,Top 10,Bottom 10\n" + rows).extremes
    assert extremes["top"].iloc[0].tolist() == pytest.approx([100 * np.log(1.04)] * 2)
    assert extremes["bottom"].iloc[0].tolist() == pytest.approx([100 * np.log(1.01)] * 2)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([TABLE.replace("-1.5", "down")], r"line 3: 'down' in column 3 is not a number"),
        ([TABLE.replace("-1.5", "11078.2")], r"line 3: '11078.2' is not a growth rate"),
        ([TABLE.replace("2006", "soon")], r"line 6: 'soon' is not a target"),
        ([TABLE.replace("2006", "2007-11")], r"line 6: '2007-11' is not a target"),
        ([TABLE + "2005-03,2005Q1,9\n"], r"line 8: .* two forecasts for 2005Q1"),
        ([TABLE.replace("2005-03", "2005")], "needs its month"),
        ([TABLE.replace("growth", "level")], "no column of forecasts"),
        (["survey,target,growth\n2005-03,2005Q1,0.025\n"], "Write 2.5 percent as 2.5"),
        (["survey,target,growth\n"], "no rows under the headings"),
        (["date,PAYEMS\n2005-01-01,132794\n"], "has no forecasts of real GDP"),
        (["Date,CFNAI_MA3\n2005:11,0.3\n"], "none of the files is a survey"),
        ([TABLE, SPF], "mix a table of forecasts and SPF"),
        ([SPF, SPF], "both have RGDP1"),
        ([SPF.replace("2005,1", "2005,5")], r"line 2: '5' is not a quarter"),
        ([SPF.replace("103", "-103")], r"line 2: '-103' is not a level"),
        ([SPF + SPF.splitlines()[1]], "line 3: .*repeats a survey"),
        (["YEAR,QUARTER,RGDP10\n2005,1,3.2\n"], "Add the SPF's forecasts of the level"),
    ],
)
def test_bad_files_get_a_message_that_names_the_cause(read, texts, message):
    with pytest.raises(InputError, match=message):
        read(*texts)


def test_livingstons_horizon_0_is_the_half_year_after_the_survey(read):
    panel = read("Date,RGDPX_BP,RGDPX_ZM,RGDPX_6M,RGDPX_12M,RGDPX_10Y\n2004-12-01,99,100,102,105,3.2\n")
    assert half_year_growth(panel.surveys).loc["2005Q2"].tolist() == pytest.approx(200 * np.log([1.02, 105 / 102]))


def test_spf_half_years_agree_with_the_philadelphia_feds_own_growth_rates(real_data):
    panel, _ = read_surveys([real_data / "surveys" / "meanLevel.xlsx"])
    published = pd.read_excel(real_data / "surveys" / "meanGrowth.xlsx", "RGDP", engine="calamine")
    published = published[published["YEAR"].between(1992, 2022) & (published["QUARTER"] % 2 == 1)]
    quarters = 100 * np.log1p(published[["drgdp2", "drgdp3", "drgdp4", "drgdp5"]].to_numpy() / 100)
    ours = half_year_growth(panel.surveys).loc["1992Q2":"2022Q4", [0, 1]].to_numpy()
    assert ours == pytest.approx(quarters.reshape(-1, 2, 2).mean(axis=2), abs=0.01)
    assert sum(np.isfinite(survey.long_run) for survey in panel.surveys) == len(range(1992, 2024))


def test_the_individual_forecasts_average_to_the_published_mean(real_data):
    own, published = (
        read_surveys([real_data / "surveys" / name])[0] for name in ("Individual_RGDP.xlsx", "meanLevel.xlsx")
    )
    years = slice("1992Q2", "2021Q4")
    consensus = half_year_growth(published.surveys).loc[years, 0]
    assert half_year_growth(own.surveys).loc[years, 0].tolist() == pytest.approx(consensus.tolist(), abs=0.01)
    assert (own.extremes["top"].loc[years, 0] > consensus).all()
    assert (own.extremes["bottom"].loc[years, 0] < consensus).all()


def test_livingston_and_the_cfnai_files_are_read_as_published(real_data):
    names = ("livingston-medians.xlsx", "cfnai.xlsx", "cfnai-realtime.csv")
    panel, cfnai = read_surveys([real_data / "surveys" / name for name in names])
    assert len(panel.surveys) == 61  # twice a year, June 1992 to June 2022
    assert cfnai.latest.index[0] == pd.Period("1967-05")
    assert all(history.index[-1] == month for month, history in cfnai.vintages.items())
    assert {pd.Period("2012-03"), pd.Period("2012-11")} <= set(cfnai.vintages)
