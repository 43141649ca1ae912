"""The folder of cases beside the real data, each against the result listed for it."""

import json
from datetime import date

import pandas as pd
import pytest

from gdpnow_assets.operations.importing import import_paths
from gdpnow_assets.operations.lookup import look_up
from gdpnow_assets.store import Store

# Words that the message of a case must hold, and words that it must not.
MESSAGES = {
    "padded-quarters.csv": ("quarter", None),
    "mildly-seasonal.csv": ("unadjusted", None),
    "levels-and-growth-sheets.xlsx": ("growth rates", "realtime_start"),
    "adjusted-and-unadjusted-blocks.xlsx": ("All shops (NOT ADJUSTED)", "realtime_start"),
    "blocks-with-year-total.xlsx": ("All shops (NOT ADJUSTED)", "no header"),
    "gdpnow-own-headings.csv": ("Atlanta Fed's nowcasts", "--as"),
    "gdpnow-alfred.csv": ("Atlanta Fed's nowcasts", "--as"),
    "gdpnow-by-quarter.csv": ("Quarter being forecasted", "no table"),
    "gdpnow-rounded.csv": ("2.1437", None),
    "suggests-part-for-total.csv": ("total=RSAFS", "without_fuel=RSAFS"),
    "suggests-pce-for-retail.csv": ("read nothing", "DGDSRC"),
}


@pytest.mark.parametrize("group", ["import", "more-imports"])
def test_every_case_gives_its_expected_result(real_data, tmp_path, subtests, group):
    folder = real_data.parent / "cases" / group
    if not folder.exists():
        pytest.skip(f"no cases in {folder}")
    for number, (name, case) in enumerate(json.loads((folder / "expected.json").read_text()).items()):
        with subtests.test(name):
            store = Store(tmp_path / f"{number}.duckdb")
            *_, last = import_paths(store, [folder / file for file in (case.get("import_first"), name) if file])
            message = last.error or " ".join(last.notes)
            wanted, unwanted = MESSAGES.get(name, ("", None))
            assert wanted in message
            assert not (unwanted and unwanted in message)
            if wanted and last.error and case.get("either_will_do"):
                continue
            assert not {key.series_id for key in store.contents()} & set(case.get("not_stored", ()))
            assert "series" in case or message
            for series_id, values in case.get("series", {}).items():
                found = look_up(store, series_id, date.fromisoformat(case.get("as_of", "2025-01-01")))
                check(found, pd.Series(values, dtype=float), case.get("earlier_months_may_be_linked"))


def check(found, expected, may_be_linked):
    """Months that are linked on differ from the expected ones by one factor."""
    assert list(found.index.strftime("%Y-%m-%d")) == list(expected.index)
    ratios = found.to_numpy() / expected.to_numpy()
    allowed = (1, ratios[0]) if may_be_linked else (1,)
    assert ratios[-1] == pytest.approx(1)
    assert all(any(ratio == pytest.approx(factor) for factor in allowed) for ratio in ratios)
