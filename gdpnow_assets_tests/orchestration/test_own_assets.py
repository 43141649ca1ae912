"""A user's own assets, downstream of ours."""

from datetime import date

import dagster as dg
import pandas as pd
import pytest

from gdpnow_assets.definitions import VINTAGES, defs
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.asset_tables import step_tables
from gdpnow_assets.operations.nowcasting import compute, save
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.orchestration.model_assets import STEPS
from gdpnow_assets.orchestration.user_definitions import with_user_definitions
from gdpnow_assets.store import Store
from gdpnow_assets_tests.orchestration.running import materialize, revise, shown

DAY = date(2024, 7, 18)


def test_they_run_with_their_parents_receive_tables_and_keep_what_they_return(home):
    received = {}

    @dg.asset(partitions_def=VINTAGES, deps=["factor"])
    def after_factor():
        return "done"

    @dg.asset(partitions_def=VINTAGES, ins={"payrolls": dg.AssetIn(["raw", "monthly", "PAYEMS"])})
    def mine(gdp_nowcast: pd.DataFrame, factor: pd.DataFrame, payrolls: pd.DataFrame):
        received.update(gdp=gdp_nowcast, factor=factor, payrolls=payrolls)
        return gdp_nowcast.loc[["gdp"]]

    @dg.asset(partitions_def=VINTAGES)
    def further(mine):
        received.update(mine=mine)

    @dg.asset
    def every_day(gdp_nowcast):
        received.update(every_day=gdp_nowcast)

    merged = dg.Definitions.merge(defs, dg.Definitions([after_factor, mine, further, every_day]))
    store = Store(home.database)
    with open_instance(home) as instance:
        assert materialize(instance, DAY, "factor", "after_factor", defs=merged).success
        assert shown(instance, "after_factor", DAY)
        too_soon = materialize(instance, DAY, "mine", defs=merged)
        assert "`gdp_nowcast` has not been materialized for 2024-07-18" in str(too_soon.get_step_failure_events())
        assert materialize(instance, DAY, "gdp_nowcast", "mine", defs=merged).success
        expected = compute(store, DAY)
        revise(store, "RSAFS", DAY, 1.01)
        assert materialize(instance, DAY, "further", defs=merged).success
        assert materialize(instance, None, "every_day", defs=merged).success

    assert received["mine"].at["gdp", "growth"] == expected.growth.gdp
    assert received["gdp"].at["equipment", "contribution"] == expected.growth.components["equipment"].contribution
    assert (received["gdp"].attrs["quarter"], received["gdp"].attrs["out_of_date"]) == ("2024Q2", False)
    assert received["factor"]["values"].dropna().tolist() == expected.values["factor"].values.values.tolist()
    assert len(received["payrolls"]) == store.contents()["PAYEMS", "M"]["rows"]
    assert received["every_day"].at[(DAY, "gdp"), "growth"] == expected.growth.gdp
    assert received["every_day"].attrs["out_of_date"] == [str(DAY)]


def test_every_kind_of_step_loads_as_a_table(home):
    store = Store(home.database)
    save(store, compute(store, DAY))
    one_of_each = {key.rpartition("/")[0] or key: key for key in STEPS}.values()
    assert [key for key in one_of_each if step_tables(store, key, [DAY])[DAY].empty] == []
    assert step_tables(store, "outlook/next_quarter", [DAY])[DAY].attrs["quarter"] == "2024Q3"


ASSET = "import dagster as dg\nfrom gdpnow_assets.definitions import VINTAGES, defs\n@dg.asset\ndef mine(): ...\n"


@pytest.mark.parametrize(
    "ending", ["", "own = dg.Definitions([mine])", "defs = dg.Definitions.merge(defs, dg.Definitions([mine]))"]
)
def test_a_file_may_hold_bare_assets_or_definitions_with_or_without_ours(tmp_path, ending):
    (path := tmp_path / "mine.py").write_text(ASSET + ending)
    keys = with_user_definitions(defs, path).resolve_asset_graph().get_all_asset_keys()
    assert {dg.AssetKey("mine"), dg.AssetKey("gdp_nowcast")} <= keys


@pytest.mark.parametrize(("text", "cause"), [("x = 1\n1 / 0", r"mine.py, line 2: ZeroDivision"), ("x = 1", "no asset")])
def test_a_file_that_cannot_be_used_is_named_with_the_cause(tmp_path, text, cause):
    (path := tmp_path / "mine.py").write_text(text)
    with pytest.raises(InputError, match=cause):
        with_user_definitions(defs, path)
