"""The detail as an Excel workbook. Every cell holds the model's figure, and a formula for it where there is one."""

import io
import math
import re
import textwrap
from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from gdpnow_assets.catalog.units import Unit
from gdpnow_assets.detail import SHEETS, Detail
from gdpnow_assets.detail.reading_notes import MARKS, NOTES
from gdpnow_assets.detail.tables import Cell, Line, Section, Table
from gdpnow_assets.errors import InputError
from gdpnow_assets.runtime.writing import write_whole

_PLACEHOLDER = re.compile(r"<\d+>")
_NAME_WIDTH, _TEXT_WIDTH, _NUMBER_WIDTH, _NOTE_WIDTH = 62, 38, 14, 62  # in characters
_LINE_HEIGHT, _CHART_ROWS = 15, 19
_NAVY, _VALUE_BLUE, _GREY, _WARNING_RED = "#1F3864", "#0000FF", "#595959", "#C00000"
_FILLS = {"anticipated": "#FFF2CC", "forecast": "#FCE4D6", "filled": "#E7E6E6"}
_TEXT_COLUMNS = ("note", "release")


def checked_name(path: Path) -> Path:
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"the workbook's name must end in .xlsx, which {path} does not")
    return path


def write_workbook(detail: Detail, path: Path) -> None:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        book = _Book(workbook)
        for name, sections in SHEETS.items():
            sheet = _Sheet(book, name, detail)
            for section in filter(None, map(detail.sections.get, sections)):
                sheet.add_section(section)
        sheet = _Sheet(book, "Read me", detail)
        for title, paragraphs in NOTES.items():
            sheet.add_banner(title, 4)
            for paragraph in paragraphs:
                sheet.add_text(paragraph)
            sheet.row += 1
        book.write_figures()
        book.write_links(detail)
    write_whole(path, content.getvalue())


class _Book:
    """Keeps the formats, and the figures until every cell has an address that a formula can name."""

    def __init__(self, workbook: xlsxwriter.Workbook) -> None:
        self.workbook = workbook
        self._formats: dict[str, Any] = {}
        self.sections: dict[str, str] = {}
        self.links: list[tuple[Any, int, str]] = []
        self.figures: dict[str, tuple[Cell, Any, int, int, Any]] = {}

    def format(self, **properties: Any) -> Any:
        if (key := str(properties)) not in self._formats:
            alignment = {"align": "left"} if properties.get("indent") else {}
            self._formats[key] = self.workbook.add_format({"valign": "top"} | alignment | properties)
        return self._formats[key]

    def write_figures(self) -> None:
        for cell, sheet, row, column, style in self.figures.values():
            if not math.isfinite(cell.value):
                sheet.write_formula(row, column, "=NA()", style, "#N/A")
            elif cell.formula:
                sheet.write_formula(row, column, f"={self._resolved(cell.formula, sheet)}", style, cell.value)
            else:
                sheet.write_number(row, column, cell.value, style)

    def write_links(self, detail: Detail) -> None:
        """Make a component's name in the summary lead to its section."""
        style = self.format(font_color=_NAVY, underline=1, indent=1)
        for sheet, row, name in self.links:
            if name in self.sections:
                sheet.write_url(row, 0, self.sections[name], style, detail.sections[name].title)

    def _resolved(self, formula: str, origin: Any) -> str:
        def address(placeholder: re.Match[str]) -> str:
            _, sheet, row, column, _ = self.figures[placeholder[0]]
            return ("" if sheet is origin else f"{quote_sheetname(sheet.name)}!") + xl_rowcol_to_cell(row, column)

        return _PLACEHOLDER.sub(address, formula)


class _Sheet:
    """Writes a sheet from the top down. All text is written as strings, so none of it can run as a formula."""

    def __init__(self, book: _Book, name: str, detail: Detail) -> None:
        self.book, self.sheet, self.row = book, book.workbook.add_worksheet(name), 3
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.set_margins(0.4, 0.4, 0.5, 0.5)
        self.sheet.fit_to_pages(1, 0)
        self.widths = [_NAME_WIDTH, _NUMBER_WIDTH if name in ("Summary", "Path", "Outlook") else _TEXT_WIDTH]
        self.widths += [_NUMBER_WIDTH] * 15
        for column, width in enumerate(self.widths):
            self.sheet.set_column(column, column, width)
        self._write_text(
            0,
            0,
            f"{name}: {detail.heading[0].lower()}{detail.heading[1:]}",
            book.format(bold=True, font_size=14, font_color=_NAVY),
        )
        self.sheet.set_row(0, 22)
        legend = "Black figures are formulas and blue ones are the model's values. The last sheet says more."
        if name not in ("Summary", "Path", "GDP", "Outlook"):
            legend = f"Months are data unless marked a (anticipated), f (forecast) or h (a filled hole). {legend}"
        if name in ("Summary", "Path"):
            legend += " Changes are of the unrounded figures."
        if name != "Read me":
            self._write_text(1, 0, legend, book.format(font_color=_GREY))
        self.sheet.freeze_panes(2, 0)
        for caveat in detail.caveats:
            self.add_text(caveat, _WARNING_RED)

    def add_section(self, section: Section) -> None:
        self.book.sections[section.name] = f"internal:{quote_sheetname(self.sheet.name)}!A{self.row + 1}"
        self.add_banner(section.title, max([4, *(len(table.columns) for table in section.tables)]))
        self.add_text(section.sentence)
        self.row += 1
        for table in section.tables:
            if table.key == "path":
                self.row += _CHART_ROWS
                self._add_table(table)
                self._add_chart(table)
            else:
                self._add_table(table)

    def add_banner(self, title: str, last_column: int) -> None:
        style = self.book.format(bold=True, font_size=12, font_color="#FFFFFF", bg_color=_NAVY)
        for column in range(last_column + 1):
            self._write_text(self.row, column, "" if column else title, style)
        self.sheet.set_row(self.row, 18)
        self.row += 1

    def add_text(self, text: str, color: str = "#000000") -> None:
        style = self.book.format(text_wrap=True, font_color=color)
        self.sheet.merge_range(self.row, 0, self.row, 4, "", style)
        self._write_text(self.row, 0, text, style)
        self.sheet.set_row(self.row, _LINE_HEIGHT * _height(text, sum(self.widths[:5])))
        self.row += 1

    def _write_text(self, row: int, column: int, text: str, style: Any) -> None:
        # XlsxWriter takes a string between <r> and </r> for markup of its own, and would not escape it.
        self.sheet.write_string(row, column, f"{text} " if text.endswith("</r>") else text, style)

    def _add_table(self, table: Table) -> None:
        headings = {"name": table.title, **table.columns}
        for column, (key, heading) in enumerate(headings.items()):
            style = self.book.format(bold=True, bg_color="#D9E1F2", valign="bottom", **self._layout(key, column))
            is_long = self.widths[column] == _NUMBER_WIDTH and len(heading) >= _NUMBER_WIDTH - 1
            headings[key] = heading.replace(", ", ",\n") if is_long else heading
            self._write_text(self.row, column, headings[key], style)
            if key in _TEXT_COLUMNS:
                self.sheet.set_column(column, column, _NOTE_WIDTH)
        self.sheet.set_row(self.row, _LINE_HEIGHT * max(map(_height, headings.values(), self.widths)))
        self.row += 1
        for lines in table.series():
            for line in lines:
                self._add_line(table, line)
            if table.key == "months":
                self._add_release_days(table, lines[0])
        for paragraph in table.note.splitlines():
            self.add_text(paragraph, _GREY)
        self.row += 1

    def _add_line(self, table: Table, line: Line) -> None:
        if table.key == "summary":
            self.book.links.append((self.sheet, self.row, line.fields["id"]))
        is_change = bool(table.months and line.indent)
        base: dict[str, Any] = {"bold": line.bold and not table.months}
        if table.months and not is_change:
            base |= {"top": 1, "top_color": "#D9D9D9"}
        name, height = "" if is_change else line.name, 1
        for column, key in enumerate(["name", *table.columns]):
            content = line.cells.get(key) if column else name
            if isinstance(content, Cell):
                style = self.book.format(**base, **_figure_style(content, key in table.months))
                self.book.figures[str(content)] = content, self.sheet, self.row, column, style
            elif isinstance(content, date):
                self.sheet.write_datetime(self.row, column, content, self.book.format(**base, num_format="yyyy-mm-dd"))
            else:
                text, layout = content or "", self._layout(key, column, 0 if column else line.indent)
                self._write_text(self.row, column, text, self.book.format(**base, **layout))
                if layout["text_wrap"]:
                    height = max(height, _height(text, _NOTE_WIDTH if key in _TEXT_COLUMNS else self.widths[column]))
        self.sheet.set_row(self.row, _LINE_HEIGHT * height)
        self.row += 1

    def _layout(self, key: str, column: int, indent: int = 0) -> dict[str, Any]:
        """Text in a wide column is set left and wraps. A unit in a narrow one runs on to the right."""
        if key in _TEXT_COLUMNS or self.widths[column] > _NUMBER_WIDTH:
            return {"align": "left", "indent": 1 if key in _TEXT_COLUMNS else indent, "text_wrap": True}
        if key == "unit":
            return {"align": "left", "indent": 1, "text_wrap": False}
        return {"align": "right", "text_wrap": True}

    def _add_release_days(self, table: Table, level: Line) -> None:
        publications = table.publications(level)
        if not publications:
            return
        small = {"font_color": _GREY, "font_size": 9}
        self._write_text(self.row, 1, "release day", self.book.format(**small))
        for column, key in enumerate(table.columns, start=1):
            if publication := publications.get(key):
                prefix = "due " * (not publication.out) + "~" * publication.by_rule
                style = self.book.format(**small, num_format=f'"{prefix}"mmm d_ _f')
                self.sheet.write_datetime(self.row, column, publication.day, style)
        releases = "; ".join(dict.fromkeys(publication.release for publication in publications.values()))
        self._write_text(self.row, len(table.columns), releases, self.book.format(**small, text_wrap=True, indent=1))
        self.sheet.set_row(self.row, _LINE_HEIGHT * _height(releases, _NOTE_WIDTH * 1.15))
        self.row += 1

    def _add_chart(self, table: Table) -> None:
        """Draw the path above its table."""
        first, last = (self.book.figures[str(line.cells["gdp"])][2] for line in (table.lines[0], table.lines[-1]))
        chart, name = self.book.workbook.add_chart({"type": "line"}), self.sheet.name
        marker = {"type": "circle", "size": 4, "fill": {"color": _NAVY}, "border": {"color": _NAVY}}
        series = {"name": "Nowcast", "categories": [name, first, 1, last, 1], "values": [name, first, 2, last, 2]}
        chart.add_series(series | {"line": {"color": _NAVY, "width": 2}, "marker": marker})
        chart.set_title({"name": "Nowcast of real GDP growth, percent at an annual rate", "name_font": {"size": 12}})
        weekly = {"major_unit": 7, "major_unit_type": "days"}
        chart.set_x_axis({"date_axis": True, "num_format": "mmm d", "label_position": "low", **weekly})
        chart.set_y_axis({"num_format": "0.0", "major_gridlines": {"visible": True, "line": {"color": "#D9D9D9"}}})
        chart.set_legend({"none": True})
        chart.set_size({"width": 900, "height": 20 * (_CHART_ROWS - 1)})
        self.sheet.insert_chart(first - 1 - _CHART_ROWS, 0, chart)


def _figure_style(cell: Cell, is_month: bool) -> dict[str, Any]:
    decimals = Unit("", decimals=cell.decimals).sized_for(cell.value).decimals or 0
    number = f"#,##0.{'0' * decimals}".rstrip(".")
    if is_month:
        mark = MARKS.get(cell.status or "")
        number += f'" {mark}"' if mark else "_ _f"
    style = {"num_format": number, "font_color": "#000000" if cell.formula else _VALUE_BLUE}
    return style | ({"bg_color": _FILLS[cell.status]} if cell.status in _FILLS else {})


def _height(text: str, width: float) -> int:
    """How many lines a text takes in a column, since a spreadsheet does not always fit the row by itself.

    A column's width is in digits, which are wider than the average letter.
    """
    return sum(max(len(textwrap.wrap(line, int(1.1 * width))), 1) for line in text.split("\n"))
