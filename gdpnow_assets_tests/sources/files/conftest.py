import io
import zipfile

import pandas as pd
import pytest
import xlsxwriter

from gdpnow_assets.sources.files import read_bytes


@pytest.fixture(scope="session")
def read():
    """Read text or bytes as a file."""
    return lambda content, name="table.csv": read_bytes(name, content.encode() if isinstance(content, str) else content)


@pytest.fixture(scope="session")
def figures():
    """A Delivery's observations as {"id frequency period [known_on]": value}, with None if withdrawn."""

    def listed(delivery):
        return {
            f"{row.series_id} {row.frequency} {row.period:%Y-%m-%d}"
            + ("" if pd.isna(row.known_on) else f" {row.known_on:%Y-%m-%d}"): (
                None if pd.isna(row.value) else row.value
            )
            for row in delivery.observations.itertuples()
        }

    return listed


@pytest.fixture(scope="session")
def workbook():
    """The bytes of an xlsx file, from the rows of each sheet."""

    def build(**sheets):
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(buffer, {"default_date_format": "yyyy-mm-dd", "in_memory": True}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for index, row in enumerate(rows):
                    sheet.write_row(index, 0, row)
        return buffer.getvalue()

    return build


@pytest.fixture(scope="session")
def zipped():
    def build(members):
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return buffer.getvalue()

    return build
