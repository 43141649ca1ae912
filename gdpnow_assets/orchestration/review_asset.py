"""The review of the newest quarter. It belongs to a release of GDP and not to a vintage, so it has no partitions."""

from collections.abc import Mapping
from typing import Any

import dagster as dg
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.outlook import load_outlook
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.freshness import code_version, method_version
from gdpnow_assets.model.judgment.wiring import HOUSE
from gdpnow_assets.model.outlook import wiring as outlook
from gdpnow_assets.model.pooling.wiring import COMPONENT_ERRORS, POOLED
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.nowcasting import last_vintage
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.model_assets import STEPS
from gdpnow_assets.orchestration.raw_assets import CALENDAR, RAW_SERIES
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.store.results import data_version

_STEPS_READ = (keys.NOWCAST, POOLED, COMPONENT_ERRORS, HOUSE, *outlook.ASSETS, keys.ACCOUNTS)


def _parents() -> list[dg.AssetKey]:
    """The steps of the eve and BEA's accounts, the calendar, and the series that hold BEA's successive estimates."""
    scoring, headline, prices = settings(), load_catalog().headline, load_outlook()
    ids = {headline.real_gdp, headline.nominal_gdp, scoring.gdp.level, scoring.gdp.growth, prices.gdp.series}
    ids |= {estimate.series for estimate in scoring.estimates.values()}
    ids |= {series for part in scoring.components.values() for series in (part.contribution, part.level) if series}
    read = {(series, "Q") for series in ids} | {(series, "M") for series in prices.pce.series + prices.core_pce.series}
    raw = [name for name, key in RAW_SERIES.items() if key in read]
    return [*(STEPS[key] for key in _STEPS_READ), *map(dg.AssetKey.from_user_string, [*raw, CALENDAR])]


@dg.asset(deps=_parents(), group_name="review", code_version=code_version())
def latest_review(context: dg.AssetExecutionContext, home: HomeResource) -> dg.MaterializeResult[pd.DataFrame]:
    """Our last nowcast of the newest published quarter against BEA's estimate, by component."""
    from gdpnow_assets.review.quarter import Reviewer
    from gdpnow_assets.review.tables import quarter_table
    from gdpnow_assets.review.wording import message

    with as_failure():
        review = Reviewer(home.store, progress=context.log.info).review()
    metadata = {
        "summary": message(review),
        **{field: review[field] for field in ("quarter", "against", "data")},
        "Miss (points)": round(review["gdp"]["miss"], 2),
        "table": dg.MetadataValue.md(_markdown(review)),
        "notes": " ".join(review["notes"]),
    }
    version = dg.DataVersion(data_version(review))
    return dg.MaterializeResult(value=quarter_table(review), metadata=metadata, data_version=version)


def _markdown(review: Mapping[str, Any]) -> str:
    from gdpnow_assets.review.wording import CONTRIBUTION_HEADINGS, contribution_rows

    rows = [CONTRIBUTION_HEADINGS, ["---", *["--:"] * (len(CONTRIBUTION_HEADINGS) - 1)], *contribution_rows(review)]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return f"Contributions to GDP growth, in points. Chance is that of a miss at least as large.\n\n{table}"


review_job = dg.define_asset_job(
    "review",
    [latest_review],
    description="Set our last nowcast against BEA's newest estimate. See [the review](/assets/latest_review).",
)


@dg.sensor(job=review_job, minimum_interval_seconds=60, default_status=dg.DefaultSensorStatus.RUNNING)
def renew_review(context: dg.SensorEvaluationContext, home: HomeResource) -> dg.SensorResult:
    """Renews the review when GDP comes out, and after any other change of the data, the model or the views."""
    if problem := home.catalog_problem:
        return dg.SensorResult(skip_reason=problem)
    if last_vintage(home.store) is None:
        return dg.SensorResult(skip_reason="There is no nowcast yet.")
    if (state := f"{home.store.version()} {method_version()}") == context.cursor:
        return dg.SensorResult(skip_reason="The review is up to date.")
    return dg.SensorResult([dg.RunRequest()], cursor=state)
