import json
import re
import subprocess
import sys
from decimal import Decimal

import pytest

from gdpnow_assets.runtime.home import Home


def test_help_loads_no_heavy_library():
    script = "import sys, gdpnow_assets.cli as cli; cli.app(['--help'], standalone_mode=False); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "typer" in loaded
    assert not {"dagster", "statsmodels", "pandas", "duckdb"} & set(loaded)


@pytest.mark.parametrize(
    "command", [["nowcast"], ["series", "PAYEMS"], ["backfill", "--from=2020-01-01", "--to=2020-02-01"]]
)
def test_an_empty_store_says_how_to_get_data_and_stays_empty(gdpnow, command):
    code, out, error = gdpnow(*command, "--json")
    assert (code, out) == (1, "")
    assert "gdpnow update" in error and "gdpnow import" in error and "gdpnow demo" in error
    assert not Home.locate().root.exists()


@pytest.mark.usefixtures("demo_store")
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nowcast", "--as-of", "27/07/2017"], "is not a day"),
        (["nowcast", "--as-of", "2999-01-01"], "from 1999-01-01 to today"),
        (["nowcast", "--quarter", "2026Q5"], "is not a quarter"),
        (["nowcast", "--quarter", "2026Q2"], "must be 2026Q3 or 2026Q4"),
        (["nowcast", "--spec", "old"], "is not a specification"),
        (["series", "PAYEM"], "the nearest are PAYEMS"),
        (["series", "x'; DROP TABLE observations; --"], "no series"),
        (["backfill", "--from", "2024-02-01", "--to", "2024-01-01"], "is after"),
    ],
)
def test_bad_input_gets_one_message_that_names_the_cause(gdpnow, arguments, cause):
    code, out, error = gdpnow(*arguments, "--demo")
    assert (code, out, error.count("\n")) == (1, "", 1)
    assert cause in error


def test_a_file_is_imported_under_the_catalogs_name_and_in_its_units(gdpnow, tmp_path):
    table = tmp_path / "mine.csv"
    rows = ["rsafs,2017-05,474.2,Billions of dollars", "rsafs,2017-06,473.5,Billions of dollars", "mine,2017-06,7,"]
    table.write_text("\n".join(["series_id,date,value,units", *rows]))
    assert [json.loads(gdpnow("import", table, "--json")[1])["files"][0]["changed"] for _ in range(2)] == [3, 0]

    def series(name, day):
        return json.loads(gdpnow("series", name, "--as-of", day, "--json")[1])["observations"]

    assert series("RSAFS", "2017-07-10") == {"2017-05-01": pytest.approx(474_200)}
    assert series("RSAFS", "2017-07-20").keys() == {"2017-05-01", "2017-06-01"}
    assert (series("mine", "2017-07-30"), series("mine", "2017-07-31")) == ({}, {"2017-06-01": 7})


def test_a_bad_file_fails_the_command_and_the_others_are_still_read(gdpnow, tmp_path):
    folder = tmp_path / "files"
    folder.mkdir()
    (folder / "a.csv").write_text("date,A\n2017-05,1\n2017-06,oops1\n2017-07,3\n")
    (folder / "b.csv").write_text("date,B\n2017-05,1\n2017-06,2\n")
    (folder / "README.md").write_text("# My data\n")
    code, out, error = gdpnow("import", folder)
    assert code == 1 and "oops1" in error and "passed over" in out
    assert (gdpnow("series", "A")[0], gdpnow("series", "B")[0]) == (1, 0)


@pytest.mark.usefixtures("demo_store")
def test_status_names_what_is_stale_and_due_next(gdpnow):
    current = json.loads(gdpnow("status", "--demo", "--json")[1])
    assert (current["stale"], current["missing"], current["data"]) == ({}, {}, "simulated")
    assert (current["due_next"][0]["date"], current["due_next"][0]["period"]) == ("2026-10-30", "2026Q3")
    assert {one["share"] for one in current["true_vintages"] if one["year"] == 2025} == {1}
    late = gdpnow("status", "--demo", "--as-of", "2026-12-10", "--details")[1]
    opening = " ".join(late.splitlines()[:3])
    assert "stale" in opening and "grade is unfit" in opening and not re.search("[A-Z]{5}", opening)
    assert "Nonfarm employment (PAYEMS)" in late


@pytest.mark.usefixtures("demo_store")
def test_a_nowcast_of_the_quarter_after_next_prints_one_json_object(gdpnow):
    code, out, _ = gdpnow("nowcast", "--demo", "--quarter", "2026Q4", "--json")
    summary = json.loads(out)
    assert (code, summary["vintage"], summary["quarter"], summary["data"]) == (0, "2026-10-29", "2026Q4", "simulated")
    assert summary["components"]["inventories"]["growth"] is None
    assert sum(one["contribution"] for one in summary["components"].values()) == pytest.approx(summary["gdp"], abs=1e-6)

    text = gdpnow("nowcast", "--demo", "--quarter", "2026Q4")[1]
    assert text.startswith(f"{summary['gdp']:.2f}% real GDP growth in 2026Q4")
    table = text[text.index("Consumption of goods") :].splitlines()
    *components, total = ([Decimal(figure) for figure in line.split()[-2:]] for line in table[:14])
    assert [sum(column) for column in zip(*components, strict=True)] == total
