import base64
import json
import subprocess
import sys
from datetime import date

import pandas as pd
import pytest
from typer.testing import CliRunner

from gdpnow_assets import GDPNow, GdpnowError
from gdpnow_assets.cli import app
from gdpnow_assets.operations.nowcasting import compute, summarize
from gdpnow_assets.orchestration.metadata import headline_metadata

EVE, DAY, SETTING = "2026-09-14", "2026-09-15", "RSAFS:2026-08=+0.5%"


@pytest.fixture
def gdp(demo_store):
    return GDPNow(demo=True)


def run(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments), "--demo"], catch_exceptions=False).stdout


def test_explain_gives_the_change_between_two_nowcasts_in_a_table_json_and_text(gdp):
    before, after = (gdp.nowcast(day) for day in (EVE, date.fromisoformat(DAY)))
    table, printed = gdp.explain(EVE, DAY), json.loads(run("explain", "--from", EVE, "--to", DAY, "--json"))
    change = after["contribution"] - before["contribution"]
    assert table["impact"].sum() == pytest.approx(change["gdp"]) == printed["change"]
    assert table["pce_goods"].sum() == pytest.approx(change["pce_goods"])
    assert [(one["release"], one["date"]) for one in printed["releases"]] == [(name, DAY) for name in table["release"]]
    assert after.attrs["data"] == table.attrs["data"] == "simulated"
    text = run("explain", "--from", EVE, "--to", DAY)
    assert "Advance retail sales" in text and "catalog's order" in text
    printed_change = round(after.loc["gdp", "growth"], 2) - round(before.loc["gdp", "growth"], 2)
    assert text.endswith(f"{printed_change:+.2f} (simulated data)\n")


def test_a_scenario_is_the_same_from_python_and_the_command_and_stores_nothing(gdp):
    stored = gdp.home.database.read_bytes()
    table = gdp.scenario(SETTING, as_of=EVE)
    printed = json.loads(run("scenario", "--set", SETTING, "--as-of", EVE, "--json"))
    assert table.loc["gdp", "growth"] == printed["gdp"]
    assert list(table["baseline_contribution"]) == list(gdp.nowcast(EVE)["contribution"])
    assert "(simulated data)" in run("scenario", "--set", SETTING, "--as-of", EVE)
    assert gdp.home.database.read_bytes() == stored
    assert {path.name for path in gdp.home.root.iterdir()} <= {"gdpnow.duckdb", "cache"}


def test_export_and_report_write_to_the_home_unless_told_otherwise(gdp, tmp_path):
    printed = json.loads(run("export", "--compute", "--from", DAY, "--to", DAY, "--format", "parquet", "--json"))
    assert printed["output"] == str(gdp.home.root / "history.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(printed["output"]), gdp.export(first=DAY, last=DAY, compute=True))
    run("report", "--as-of", "2026-07-30", "--output", tmp_path / "page.html")
    assert gdp.report("2026-07-30") == gdp.home.root / "report.html"
    assert (gdp.home.root / "report.html").read_text() == (tmp_path / "page.html").read_text()


def test_a_backtest_scores_the_nowcast_of_its_day(gdp):
    backtest = gdp.backtest("2026Q2", "2026Q2", 1, models=["gdpnow"])
    assert list(backtest.forecasts["gdp"]) == [gdp.nowcast("2026-07-29").loc["gdp", "growth"]]


def test_an_imported_file_shows_in_series_and_status(tmp_path):
    (tmp_path / "jobs.csv").write_text("date,PAYEMS\n2020-01,100\n2020-02,101\n")
    gdp = GDPNow(tmp_path / "elsewhere")
    assert list(gdp.import_files(tmp_path / "jobs.csv")["observations"]) == [2]
    assert list(gdp.series("payems", "2020-02-20")) == [100]
    assert gdp.status("2021-01-15").set_index("series").loc["PAYEMS", "fault"] == "stale"
    (tmp_path / "bad.csv").write_text("date,PAYEMS\n2020-01,100\n2020-01,101\n")
    with pytest.raises(GdpnowError, match=r"bad\.csv"):
        gdp.import_files(tmp_path / "bad.csv")


def test_dagster_shows_a_chart_of_the_headline(simulated_store):
    summary = summarize(compute(simulated_store, date.fromisoformat(DAY))) | {"published": {}}
    chart = headline_metadata(summary)["chart"].value
    assert "(simulated)" in chart
    assert base64.b64decode(chart.split("base64,")[1].rstrip(")")).startswith(b"\x89PNG")


def test_the_command_line_loads_no_numerical_library():
    code = "import sys, gdpnow_assets.cli; print({'numpy', 'pandas', 'matplotlib', 'dagster'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
