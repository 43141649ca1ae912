"""Reading workbooks, and having LibreOffice compute their formulas."""

import os
import re
import shutil
import subprocess
import zipfile

import pytest
from python_calamine import CalamineWorkbook

_CACHED_RESULT = re.compile(rb"(</f>)<v>[^<]*</v>")


def cells_of(path):
    """Every cell that is not empty, by sheet, row and column."""
    book = CalamineWorkbook.from_path(path)
    sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    return {
        (name, row, column): cell
        for name, rows in sheets.items()
        for row, cells in enumerate(rows)
        for column, cell in enumerate(cells)
        if cell != ""
    }


def recalculate(folder, paths):
    """The cells of each workbook as LibreOffice computes them. It is shown no formula's stored result."""
    program = shutil.which("soffice") or shutil.which("libreoffice")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no LibreOffice on the path")
    (bare := folder / "bare").mkdir()
    for path in paths:
        with zipfile.ZipFile(path) as source, zipfile.ZipFile(bare / path.name, "w") as copy:
            for name in source.namelist():
                copy.writestr(name, _CACHED_RESULT.sub(rb"\1", source.read(name)))
    options = [f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
    subprocess.run([program, *options, "--outdir", folder / "done", *bare.iterdir()], check=True, timeout=600)
    return [cells_of(folder / "done" / path.name) for path in paths]
