from dagster import DailyPartitionsDefinition

from gdpnow_assets.home import TIMEZONE
from gdpnow_assets.parsing import FIRST_VINTAGE

# The offset makes today a partition before the day is over.
VINTAGES = DailyPartitionsDefinition(start_date=FIRST_VINTAGE.isoformat(), timezone=TIMEZONE, end_offset=1)
PARTITION_TAG = "dagster/partition"  # of a run, whose value is its vintage
