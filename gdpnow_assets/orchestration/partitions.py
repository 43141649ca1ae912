from dagster import DailyPartitionsDefinition

from gdpnow_assets.datatypes.parsing import FIRST_VINTAGE
from gdpnow_assets.runtime.home import TIMEZONE

# The offset makes today a partition before the day is over.
VINTAGES = DailyPartitionsDefinition(start_date=FIRST_VINTAGE.isoformat(), timezone=TIMEZONE, end_offset=1)
PARTITION_TAG = "dagster/partition"  # of a run, whose value is its vintage
