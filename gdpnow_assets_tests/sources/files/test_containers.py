import io
from datetime import date

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from gdpnow_assets.datatypes.delivery import OBSERVATION_COLUMNS
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import UnrecognizedFile, read_file
from gdpnow_assets.sources.files.tables import limits
from gdpnow_assets.sources.files.tables.grid import read_grids

TABLE = "date,X\n2024-01,1\n"


def long_frame(**changes):
    columns = {
        "series_id": ["X", "X", "Y"],
        "frequency": ["M", "M", "Q"],
        "date": [date(2024, 1, 1), date(2024, 1, 1), date(2024, 3, 31)],
        "realtime_start": [date(2024, 2, 2), date(2024, 3, 8), None],
        "value": [1.5, None, 3.0],
    }
    return pd.DataFrame(columns | changes)


def test_grids_keep_line_numbers_and_types(tmp_path, workbook):
    path = tmp_path / "book.xlsx"
    path.write_bytes(workbook(One=[[], [None, " a ", 2, date(2024, 1, 5)]]))
    (grid,) = read_grids(path)
    assert (grid.name, grid.rows) == ("One", [[None] * 4, [None, "a", 2.0, date(2024, 1, 5)]])


@pytest.mark.parametrize("extra", [{}, {"note": "read cell by cell"}])
def test_a_null_with_a_vintage_is_a_withdrawal(read, figures, extra):
    delivery = read(long_frame(**extra).to_parquet(), "long.parquet")
    assert tuple(delivery.observations) == OBSERVATION_COLUMNS
    assert figures(delivery) == {
        "X M 2024-01-01 2024-02-02": 1.5,
        "X M 2024-01-01 2024-03-08": None,
        "Y Q 2024-01-01": 3,
    }


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"value": [1, 2, np.inf]}, "line 4: 'inf'"),
        ({"frequency": ["M", "M", "Z"]}, "line 4: 'Z' is not a frequency"),
        ({"series_id": ["X", None, "Y"]}, "line 3: the series id is empty"),
        ({"date": [date(2024, 1, 1), date(2024, 1, 1), None]}, "line 4: '' is not a date"),
        ({"realtime_start": [date(2024, 2, 2)] * 3}, "line 3: X for 2024-01-01"),
    ],
)
def test_bad_parquet_rows_are_named(read, change, message):
    with pytest.raises(InputError, match=message):
        read(long_frame(**change).to_parquet(), "long.parquet")


@pytest.mark.parametrize(
    "index", [pd.date_range("2024-01-31", periods=2, freq="ME"), pd.period_range("2024-01", periods=2, freq="M")]
)
def test_a_wide_frame_saved_by_pandas_is_dated_by_its_index(read, figures, index):
    content = pd.DataFrame({"X": [1, 2]}, index=index).to_parquet()
    assert figures(read(content, "wide.parquet")) == {"X M 2024-01-01": 1, "X M 2024-02-01": 2}


def test_content_decides_and_not_the_extension(read, figures, workbook):
    assert figures(read(workbook(S=[["date", "X"], [date(2024, 1, 1), 1]]), "a.csv")) == {"X M 2024-01-01": 1}
    assert figures(read(TABLE, "a.xlsx")) == {"X M 2024-01-01": 1}


def test_a_formula_that_failed_is_reported(read):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["date", "2024-01", "2024-02"])
        sheet.write_column(0, 1, ["X", 1])
        sheet.write_formula(2, 1, "=1/0", None, "#DIV/0!")
    assert "#DIV/0!" in read(buffer.getvalue(), "a.xlsx").skipped[0]


def test_a_zip_is_read_whole_or_not_at_all(read, figures, zipped):
    members = {"README.txt": "date,why\n", "m.csv": TABLE, "__MACOSX/._m.csv": "\0", "q.csv": "date,Y\n2024Q1,2\n"}
    delivery = read(zipped(members), "all.zip")
    assert (delivery.origin, figures(delivery)) == ("all.zip", {"X M 2024-01-01": 1, "Y Q 2024-01-01": 2})
    with pytest.raises(InputError, match=r"all.zip/bad.csv, line 3"):
        read(zipped(members | {"bad.csv": "date,Z\n2024-01,1\n2024-02,x\n"}), "all.zip")


def test_sheets_may_not_contradict_each_other(read, workbook):
    content = workbook(A=[["date", "X"], ["2024-01", 1]], B=[["date", "X"], ["2024-01", 2]])
    with pytest.raises(InputError, match=r"sheet 'B': X .* is 2, but 1 in a.xlsx, sheet 'A'"):
        read(content, "a.xlsx")


@pytest.mark.parametrize(
    "content", ["", "Some words.\n\nMore, and more.\n", "id,title\nX,A series\n", '{"a": 1}', b"\x89PNG\0\1\2\3"]
)
def test_a_file_without_series_is_unrecognized(read, content):
    with pytest.raises(UnrecognizedFile):
        read(content)


def test_cut_off_files_are_called_damaged(read, workbook, zipped):
    for content in (workbook(S=[[1]]), zipped({"a.csv": TABLE}), long_frame().to_parquet()):
        with pytest.raises(InputError, match="damaged"):
            read(content[:-30])


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent.csv: No such file"):
        read_file(tmp_path / "absent.csv")


def test_a_large_file_is_refused_unread(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1_000_000)
    with pytest.raises(InputError, match="is 101 MB, over the limit of 100 MB"):
        read_file(path)


def test_a_file_that_unpacks_too_far_is_refused(read, zipped, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1_000_000)
    inner = zipped({"xl/workbook.xml": "0" * 600_000})
    for content in (zipped({"a.csv": "0" * 2_000_000}), zipped({"a.xlsx": inner, "b.xlsx": inner})):
        with pytest.raises(InputError, match="unpacks to"):
            read(content, "a.zip")


def test_a_stray_cell_in_a_far_corner_is_refused(read, workbook):
    with pytest.raises(InputError, match="stray cells"):
        read(workbook(S=[["date", "X"], *[[]] * 10_000, [*[None] * 16_000, 1]]), "a.xlsx")
