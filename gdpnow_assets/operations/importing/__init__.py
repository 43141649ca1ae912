"""Files into the store: under the catalog's names, in its units and periods, and only as what they are."""

from gdpnow_assets.operations.importing.conforming import conform
from gdpnow_assets.operations.importing.intake import Imported, files_in, import_file, import_paths, refuse_simulated
from gdpnow_assets.operations.importing.options import ImportOptions

__all__ = [
    "ImportOptions",
    "Imported",
    "conform",
    "files_in",
    "import_file",
    "import_paths",
    "refuse_simulated",
]
