"""Making the past errors that a nowcast's bands lack. The latest backtest's scores stay as they are."""

from collections.abc import Mapping
from typing import Any

from gdpnow_assets.datatypes.parsing import parse_day, parse_spec
from gdpnow_assets.evaluation import plan
from gdpnow_assets.evaluation.bands import advised_quarters, errors_for
from gdpnow_assets.evaluation.computing import Progress, compute_and_keep
from gdpnow_assets.evaluation.forecaster import FULL_MODEL
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.evaluation.stored_forecasts import StoredForecasts
from gdpnow_assets.store import Store


def make_missing_errors(store: Store, summary: Mapping[str, Any], progress: Progress, workers: int | None = 1) -> None:
    """If a nowcast's summary would get no bands, store the forecasts that they need. A vintage that fails is skipped.

    Args:
        workers: Processes on this machine; None for as many as the work repays.
    """
    stored = StoredForecasts(store, parse_spec(summary["spec"]))
    errors, days_before = errors_for(stored, summary)
    if errors.are_enough:
        return
    advised = advised_quarters(stored.history, parse_day(summary["vintage"]))
    quarters = [one for one in advised if one.year not in settings().bands.excluded_years]
    origins = plan.before_release(stored.history.calendar, quarters, [min(days_before, settings().most_days_before)])
    if not (lacking := stored.lacking(origins, [FULL_MODEL])):
        return
    progress(f"Replaying {len(lacking)} past quarters, for the errors that the bands rest on...")
    if failed := compute_and_keep(stored, lacking, [FULL_MODEL], progress, workers):
        first, error = next(iter(failed.items()))
        progress(f"{len(failed)} of the {len(lacking)} failed and are left out. The first, {first.vintage}: {error}")
