"""Imports files into the store: converts them to the catalog's ids, units and periods, and checks them."""

from gdpnow_assets.operations.importing.files import Imported, files_in, import_file, import_paths, refuse_simulated
from gdpnow_assets.operations.importing.normalization import normalize
from gdpnow_assets.operations.importing.options import ImportOptions

__all__ = ["ImportOptions", "Imported", "files_in", "import_file", "import_paths", "normalize", "refuse_simulated"]
