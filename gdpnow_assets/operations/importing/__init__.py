"""Files into the store: under the catalog's names, in its units and periods, and only as what they are."""

from gdpnow_assets.operations.importing.files import Imported, files_in, import_file, import_paths, refuse_simulated
from gdpnow_assets.operations.importing.normalization import normalize
from gdpnow_assets.operations.importing.options import ImportOptions

__all__ = [
    "ImportOptions",
    "Imported",
    "files_in",
    "import_file",
    "import_paths",
    "normalize",
    "refuse_simulated",
]
