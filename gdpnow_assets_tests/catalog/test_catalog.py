import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.catalog.outlook import load_outlook
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.model.formula_functions import FUNCTIONS
from gdpnow_assets.model.pooling.wiring import whole_graph
from gdpnow_assets.model.wiring import keys, model_graph

CATALOG = load_catalog()
FORMULAS = [
    formula
    for name, entry in (CATALOG.indicators | CATALOG.prices).items()
    for formula in (*entry.alternatives(name), *entry.proxies)
]


def test_every_name_in_the_catalog_is_a_step_a_series_a_release_or_a_setting():
    known = {keys.raw(key) for key in CATALOG.series} | {keys.earlier(key) for key in CATALOG.revisable}
    known |= {keys.due(release) for release in CATALOG.releases}
    assert [key for key in model_graph().given if key not in known and not key.startswith("given/")] == []
    assert {name for formula in FORMULAS for name in formula.functions} <= FUNCTIONS.keys()
    assert {name.name for formula in FORMULAS for name in formula if name.scope == "spec"} <= Spec.model_fields.keys()


def test_every_series_and_step_feeds_a_headline():
    graph, needed = model_graph(), set(keys.HEADLINES.values())
    needed |= {keys.reading(keys.raw(key)) for key, series in CATALOG.series.items() if series.pooled_only}
    for step in reversed(graph.steps.values()):
        needed |= set(step.sources) if step.key in needed else set()
    # A price that deflates nothing still informs the price BVAR, and its forecast is kept for the reader.
    unused = [key for key in (*graph.steps, *map(keys.raw, CATALOG.series)) if key not in needed]
    assert [key for key in unused if not key.startswith("deflator/")] == []


def test_a_series_that_the_nowcast_does_not_read_is_read_by_another_step_or_scores_one():
    graph = whole_graph()
    read = {source for key, step in graph.steps.items() if step.group for source in graph.dependencies(key)}
    unread = [
        key.series_id for key, series in CATALOG.series.items() if series.pooled_only and keys.raw(key) not in read
    ]
    assert unread == [load_outlook().gdp.series]


def test_each_series_has_the_frequency_of_its_release():
    assert [
        key for key, series in CATALOG.series.items() if CATALOG.releases[series.release].frequency != key.frequency
    ] == []


def test_beas_codes_are_in_its_register(real_data):
    register = set(pd.read_csv(real_data / "bea-register.csv")["series_id"])
    assert [
        key for key, series in CATALOG.series.items() if series.source == "bea" and key.series_id not in register
    ] == []


@pytest.mark.parametrize("text", ["__import__('os')", "a.b.c", "x[0]", "f(x=1)", "2 ** 3", "1 +"])
def test_a_formula_is_arithmetic_and_nothing_else(text):
    with pytest.raises(ValueError, match="formula"):
        Formula(text)


def test_a_formula_reads_only_the_branch_it_takes():
    values = {"spec.on": False, "B": 6, "Q.C": 2}
    assert (
        Formula("A if spec.on else half(-B / Q.C + 1)").evaluate(
            lambda one: values[str(one)], {"half": lambda x: x / 2}
        )
        == -1
    )
