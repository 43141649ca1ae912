"""What is printed adds up."""

import re
from datetime import date
from decimal import Decimal

import numpy as np
from typer.testing import CliRunner

from gdpnow_assets.cli import app
from gdpnow_assets.datatypes.rounding import round_to_total
from gdpnow_assets.explaining.paragraph import Change, paragraph

NUMBER = r"[+-]?\d+\.\d\d"


def numbers(text):
    return [Decimal(number) for number in re.findall(NUMBER, text)]


def run(*arguments):
    return CliRunner().invoke(app, [*arguments, "--demo"], catch_exceptions=False, env={"COLUMNS": "160"}).stdout


def table_in(text):
    """The figures of each row, from the first component to GDP."""
    rows = re.search(r"\n +Consumption of goods +-?\d.*?\n +GDP [^\n]*", text, re.S)[0]
    return [numbers(line) for line in rows.strip("\n").splitlines()]


def test_rounded_parts_add_up_stay_close_and_leave_a_zero_alone():
    rng = np.random.default_rng(0)
    for size in rng.integers(1, 14, 300):
        parts = dict(enumerate(rng.normal(0, 0.02, size).tolist())) | {"nothing": 1e-13}
        total = sum(parts.values())
        rounded = round_to_total(parts, total)
        assert sum(Decimal(f"{part:.2f}") for part in rounded.values()) == Decimal(f"{total:.2f}")
        assert rounded["nothing"] == 0 and all(abs(rounded[name] - parts[name]) < 0.01 for name in parts)


def test_the_paragraphs_change_is_that_of_the_figures_it_prints():
    summary = {"vintage": "2017-07-27", "quarter": "2017Q2", "gdp": 2.606, "data": "simulated"}
    change = Change(date(2017, 7, 26), "2017Q2", 2.504, {"A": 0.044, "B": 0.034, "C": 0.024})
    text = paragraph(summary | {"health": {"grade": "good"}}, change)
    assert "2.61%" in text and "up 0.11 points from 2.50%" in text
    assert sum(numbers(text.split("What moved it")[1])) == Decimal("0.11") and "earlier data" not in text


def test_every_list_and_column_of_explain_adds_up(demo_store):
    text = run("explain", "--from", "2026-08-31", "--to", "2026-09-03")
    start, end, change = numbers(text.splitlines()[-1])
    level, pooled = start, 0
    for heading, body in re.findall(r"^\d{4}-\d\d-\d\d  (.*)\n((?:    .*\n)*)", text, re.M):
        impact, after, pooled_impact = numbers(heading)
        assert after == level + impact
        level, pooled = after, pooled + pooled_impact
        effects = numbers(" ".join(re.findall(rf"^    ({NUMBER})  ", body, re.M)))
        for parts in (effects, *map(numbers, re.findall(r"By (?:cause|component): .*", body))):
            assert not parts or sum(parts) == impact, heading
    assert level == end == start + change != start
    before, after, pooled_change, reweighting = numbers(re.search("^Pooled: .*", text, re.M)[0])
    assert after - before == pooled_change == pooled + reweighting
    *rows, total = table_in(text)
    assert [sum(column) for column in zip(*rows, strict=True)] == total and total[-1] == change
    assert all(sum(row[:-1]) == row[-1] for row in rows)


def test_a_scenarios_columns_add_up(demo_store):
    text = run("scenario", "--as-of", "2026-09-14", "--set", "RSAFS:2026-08=+1.3%")
    (*rows, total), (gdp, change, baseline) = table_in(text), numbers(text.splitlines()[-1])
    assert [sum(row[column] for row in rows) for column in (-2, -1)] == total[-2:] == [gdp, change]
    assert gdp == baseline + change != baseline
