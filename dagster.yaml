# For a plain `dagster dev` in this checkout, whose instance is temporary. A home's own instance starts from
# gdpnow_assets/orchestration/dagster.yaml.

telemetry:
  enabled: false

# Dagster's invitation to sign up.
nux:
  enabled: false

concurrency:
  runs:
    max_concurrent_runs: 2
