"""The tables from which the terminal, the JSON and the workbook are all written."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from gdpnow_assets.model.display.rows import Status

# A quarter's log growth is shown times this, so that it is close to percent at an annual rate and still adds up.
LOG_SCALE = 400


class Publication(NamedTuple):
    """The release that gave a month's figure and its day, or if it is not `out`, the one that will.

    A day that is `by_rule` is the release's usual one, since the store lacks its real date.
    """

    release: str
    day: date
    out: bool
    by_rule: bool

    def __str__(self) -> str:
        return f"{'~' * self.by_rule}{self.day}"


@dataclass(eq=False)
class Cell:
    """One of the model's figures, and the spreadsheet formula, if any, that gives it from other cells.

    In an f-string a cell becomes a placeholder that the workbook replaces by its address: `f"{a}*{b}"`.
    """

    value: float
    decimals: int | None = 2
    formula: str | None = None
    status: Status | None = None
    publication: Publication | None = None

    def __str__(self) -> str:
        return f"<{id(self)}>"


@dataclass
class Line:
    """A row of a table. Its `cells` are by column, `fields` are for the JSON alone, and the main rows are `bold`."""

    name: str
    cells: dict[str, Any] = field(default_factory=dict)
    fields: dict[str, str] = field(default_factory=dict)
    bold: bool = False
    indent: int = 0
    has_meaningful_level: bool = True


@dataclass
class Table:
    """
    Attributes:
        key: Its name in the JSON.
        columns: The heading of each column by its key, after that of the names.
        months: The keys of the columns that are months.
    """

    key: str
    title: str
    columns: dict[str, str]
    lines: list[Line]
    note: str = ""
    months: Sequence[str] = ()

    def series(self) -> list[list[Line]]:
        """The lines in groups: each that is not indented, with the indented ones under it."""
        groups: list[list[Line]] = []
        for line in self.lines:
            if not (line.indent and groups):
                groups.append([])
            groups[-1].append(line)
        return groups

    def publications(self, line: Line) -> dict[str, Publication]:
        cells = {month: line.cells[month] for month in self.months if month in line.cells}
        return {month: cell.publication for month, cell in cells.items() if cell.publication}

    def records(self) -> Iterator[dict[str, Any]]:
        """A record for each line or, in a table of months, for each month of each line."""
        for line in self.lines:
            start = {**line.fields, "name": line.name}
            if not self.months:
                yield start | {key: _plain(line.cells.get(key)) for key in self.columns}
            for month in self.months:
                if cell := line.cells.get(month):
                    figure = {"period": month, "value": cell.value, "unit": line.cells["unit"], "status": cell.status}
                    release, day, _, by_rule = cell.publication or (None,) * 4
                    yield start | figure | {"release": release, "release_day": day, "day_by_rule": by_rule}


@dataclass
class Section:
    """A component, or another subject, with a sentence that gives its result."""

    name: str
    title: str
    sentence: str
    tables: list[Table]


def as_percent(log_growth: Cell) -> str:
    """The formula for percent at an annual rate."""
    return f"100*(EXP({log_growth}/100)-1)"


def sum_of(cells: Sequence[Cell]) -> str:
    return "+".join(map(str, cells))


def _plain(content: object) -> object:
    return content.value if isinstance(content, Cell) else content
