import pytest

from gdpnow_assets.operations.importing import ImportOptions, import_file
from gdpnow_assets.store import Store


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "gdpnow.duckdb")


@pytest.fixture
def put(store, tmp_path):
    """Import text, or a pandas object as its CSV."""

    def run(table, name="table.csv", **options):
        (tmp_path / name).write_text(table if isinstance(table, str) else table.rename_axis("date").to_csv())
        return import_file(store, tmp_path / name, ImportOptions.parse(**options))

    return run
