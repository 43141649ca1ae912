from dagster import DefaultScheduleStatus, RunRequest, SkipReason, schedule

from gdpnow_assets.orchestration.jobs import fetch_job
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.runtime.home import TIMEZONE, Home
from gdpnow_assets.store import Store


# Releases come at 8:30, 9:15, 10:00 and 14:00, and FRED has them within the hour.
@schedule(
    job=fetch_job,
    cron_schedule="30 9,11,15 * * 1-5",
    execution_timezone=TIMEZONE,
    default_status=DefaultScheduleStatus.RUNNING,
)
def fetch_after_releases(home: HomeResource) -> RunRequest | SkipReason:
    """Downloads on weekdays, after the usual release times in New York."""
    # Its runs load the catalog afresh, so downloads go on while the sensors wait for a reload.
    store = Store(Home.locate(home.root).database)
    return SkipReason("The simulated economy has nothing to download.") if store.simulated else RunRequest()
