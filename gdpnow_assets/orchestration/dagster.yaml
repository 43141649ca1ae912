# The settings of a new Dagster instance. gdpnow copies this file once and never overwrites it.

telemetry:
  enabled: false

# Dagster's invitation to sign up.
nux:
  enabled: false

# Runs go side by side, since the store is locked only for the moment of a write.
concurrency:
  runs:
    max_concurrent_runs: 2

# Runs log nothing of their own, and capturing their output starts two more processes for each.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

# The stock SQLite event log, several times faster; see gdpnow_assets/orchestration/event_log.py.
event_log_storage:
  module: gdpnow_assets.orchestration.event_log
  class: PooledEventLog
  config:
    base_dir:
      env: DAGSTER_HOME
