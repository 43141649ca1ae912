import pytest

from gdpnow_assets.errors import InputError
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.runtime.home import Home

STORAGE = "event_log_storage:\n  module: {}\n  class: PooledEventLog\n  config:\n    base_dir: {}\n"
OURS = "gdpnow_assets.orchestration.event_log"


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (STORAGE.format(OURS, "{env: GDPNOW_UNSET}"), "it reads GDPNOW_UNSET, which is not set"),
        (STORAGE.format("absent_driver", "hunter2"), "it needs absent_driver, which is not installed"),
        ("telemetry:\n  enabled: hunter2: no\n", "line 2 is not YAML"),
        ("telemetry:\n  enabled: hunter2\n", "Dagster refuses a setting"),
    ],
)
def test_bad_settings_are_named_and_kept_but_not_quoted(tmp_path, settings, cause):
    home = Home(tmp_path / "home")
    home.dagster.mkdir(parents=True)
    (path := home.dagster / "dagster.yaml").write_text(settings)
    with pytest.raises(InputError, match=cause) as caught, open_instance(home):
        pass
    assert str(path) in str(caught.value)
    assert "hunter2" not in str(caught.value)
    assert path.read_text() == settings
