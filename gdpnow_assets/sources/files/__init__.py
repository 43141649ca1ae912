"""Readers of the files people have, told apart by their content. docs/formats.md lists the formats."""

from gdpnow_assets.sources.files.recognize import read_bytes, read_file
from gdpnow_assets.sources.files.tables.grid import UnrecognizedFile
from gdpnow_assets.sources.files.tables.qualifiers import TRANSFORMING, qualifiers_in
from gdpnow_assets.sources.files.tables.units import scale_of

__all__ = ["TRANSFORMING", "UnrecognizedFile", "qualifiers_in", "read_bytes", "read_file", "scale_of"]
