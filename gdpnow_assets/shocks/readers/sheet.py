"""Finds a table in a spreadsheet, and reads its columns by their headings."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from gdpnow_assets.sources.files.tables.cells import cell_text, is_missing, numbers_in
from gdpnow_assets.sources.files.tables.grid import Cell, Grid
from gdpnow_assets.sources.files.tables.headings import heading_key
from gdpnow_assets.sources.files.tables.periods import ParsedDate, periods_in

_TITLE_ROWS = 50


@dataclass(frozen=True)
class Sheet:
    """A table within a grid.

    Attributes:
        header: The row of the headings.
        columns: Each heading's column, under its letters and digits in lower case.
        rows: The rows of data, without empty rows, repeated headings and lines of comment.
    """

    grid: Grid
    header: int
    columns: dict[str, int]
    rows: list[int]

    @classmethod
    def find(cls, grid: Grid, is_header: Callable[[Collection[str]], bool]) -> Self | None:
        for header, cells in enumerate(grid.rows[:_TITLE_ROWS]):
            keys = [heading_key(cell) for cell in cells]
            if not is_header(keys):
                continue
            if repeated := [cell for cell, key in zip(cells, keys, strict=True) if key and keys.count(key) > 1]:
                raise grid.error(header, f"two columns are headed {cell_text(repeated[0])!r}. Keep one.")
            body = enumerate(grid.rows[header + 1 :], header + 1)
            rows = [number for number, row in body if row != cells and not _is_comment(row)]
            if not rows:
                raise grid.error(header, "there are no rows under the headings.")
            return cls(grid, header, {key: column for column, key in enumerate(keys) if key}, rows)
        return None

    def first_heading(self, names: Collection[str]) -> str | None:
        return next((name for name in names if name in self.columns), None)

    def numbers(self, names: Collection[str]) -> pd.DataFrame:
        """The named columns, indexed by row; all NaN for one that is absent."""
        present = {self.columns[name]: name for name in names if name in self.columns}
        table = pd.DataFrame(numbers_in(self.grid, self.rows, present), self.rows, dtype=float)
        return table.rename(columns=present).reindex(columns=list(names))

    def levels(self, names: Collection[str]) -> pd.DataFrame:
        table = self.numbers(names)
        self.reject(table <= 0, "is not a level of GDP")
        return table

    def stamps(self, column: int) -> list[ParsedDate]:
        return periods_in(self.grid, self.rows, column)

    def months(self, column: int) -> list[pd.Period]:
        return [pd.Period(stamp.day, "M") for stamp in self.stamps(column)]

    def reject(self, wrong: pd.DataFrame, problem: str) -> None:
        """Raise an error for the first cell that `wrong`, laid out as `numbers` gives it, marks."""
        for row, column in np.argwhere(wrong.to_numpy())[:1]:
            cell = self.grid.rows[self.rows[row]][self.columns[wrong.columns[column]]]
            raise self.grid.error(self.rows[row], f"{cell_text(cell)!r} {problem}.")


def _is_comment(row: list[Cell]) -> bool:
    """Whether the row is empty, has a single cell, or is a comment or a note on sources."""
    filled = [cell for cell in row if not is_missing(cell)]
    words = cell_text(filled[0]) if filled else ""
    return len(filled) < 2 or words.startswith("#") or words.lower().startswith(("note", "source"))
