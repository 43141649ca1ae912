import dagster as dg
import pandas as pd
import pytest

from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.operations.shock_studies import run_study, stored_table
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.orchestration.shock_assets import new_study, shock_study
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.shocks import Options


def test_dagster_records_every_stored_table_whoever_ran_the_study(blue_chip_rows, tmp_path):
    rows, path, home = blue_chip_rows(), tmp_path / "quarters.csv", HomeResource()
    rows[rows["target"].str.contains("Q")].to_csv(path, index=False)
    config = {"ops": {"shock_study": {"config": {"files": [str(path)], "replications": 20}}}}
    instance, selected = dg.DagsterInstance.ephemeral(), ["shocks/parameters", "shocks/rationality"]
    result = dg.materialize([shock_study], config, instance, {"home": home}, selection=selected)

    events = {
        event.asset_key.to_user_string(): event.materialization for event in result.get_asset_materialization_events()
    }
    assert {key for key, event in events.items() if event.metadata["rows"].value} == set(
        home.store.query("FROM shock_results")["asset"]
    )
    assert sum(event.is_successful_output for event in result.all_events) == len(selected)
    assert events["shocks/parameters"].tags["dagster/code_version"] != result.run_id
    with pytest.raises(MissingDataError, match="rationality needs"):
        stored_table(home.store, "shocks/rationality")
    context = dg.build_sensor_context(instance, resources={"home": home})
    assert not new_study(context).asset_events

    study = run_study(Home.locate(), [path], Options(replications=20, seed=1))
    for name, table in study.tables().items():
        pd.testing.assert_frame_equal(stored_table(home.store, f"shocks/{name}"), table, check_exact=True)
    tags = {event.asset_key.to_user_string(): event.tags for event in new_study(context).asset_events}
    unchanged = {key for key in tags if tags[key].items() <= events[key].tags.items()}
    assert "shocks/forecasts" in unchanged and "shocks/parameters" not in unchanged
