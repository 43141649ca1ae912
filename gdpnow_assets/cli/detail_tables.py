"""The tables of `gdpnow detail` for a terminal of 80 columns."""

import shutil
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

import pandas as pd

from gdpnow_assets.catalog import load_catalog, units
from gdpnow_assets.cli.terminal import print_table, say
from gdpnow_assets.datatypes.rounding import shown_change
from gdpnow_assets.detail import Detail
from gdpnow_assets.detail.chain import GDP
from gdpnow_assets.detail.reading_notes import LOG_GROWTH, MARKS, RELEASE_DAYS, STATUSES
from gdpnow_assets.detail.tables import Cell, Line, Table
from gdpnow_assets.model.aggregation import shown_contributions

_LABEL_WIDTH, _MONTH_WIDTH, _WIDEST_TEXT = 12, 11, 110
_NO_MARK = "\N{NO-BREAK SPACE}"  # a table would strip a plain space, and the digits would not line up
_CHANGE_LABELS = {units.PERCENT_CHANGE.label: "% change"}


def print_detail(detail: Detail, with_sources: bool = False) -> None:
    say(detail.heading, style="bold")
    _paragraph(" ".join(detail.caveats), "bold yellow")
    sections = [detail.sections[name] for name in detail.chosen or ["summary"]]
    for section in sections:
        _print_title(section.title)
        _paragraph(section.sentence)
        for table in section.tables:
            if with_sources or table.key != "sources":
                _PRINTERS.get(table.key, _print_plain)(table)
    say()
    tables = [table for section in sections for table in section.tables]
    if any("log_growth" in table.columns for table in tables):
        _paragraph(LOG_GROWTH, "dim")
    if monthly := [table for table in tables if table.key == "months"]:
        _paragraph(f"{STATUSES} {RELEASE_DAYS}" + " --sources lists the published series." * (not with_sources), "dim")
    if len(monthly) > 1:
        _print_assumptions(monthly)
    if not detail.chosen:
        _paragraph("For the parts, equations and months, name components: `gdpnow detail trade inventories`.", "dim")


def _print_title(title: str) -> None:
    say()
    say(f"== {title} ==", style="bold")


def _print_assumptions(tables: list[Table]) -> None:
    """The main inputs that are not yet data, last of all, where a long list cannot scroll them away."""
    months, by_unit = tables[0].months[-3:], defaultdict(list)
    for level, *changes in (lines for table in tables for lines in table.series()):
        line = level if level.has_meaningful_level else changes[0]
        if level.bold and level.cells[months[-1]].status != "data":
            by_unit[line.cells["unit"]].append([f"  {line.name}", *_figures(line, months)])
    rows = [row for unit, lines in by_unit.items() for row in ([unit.capitalize()], *lines)]
    if rows:
        _print_title("In short: what is assumed for the months that are not out")
        print_table(["a: anticipated, f: forecast", *map(_month, months)], rows)


def _print_plain(table: Table) -> None:
    """The column of methods is left out where the figures need the room."""
    columns = [key for key in table.columns if any(line.cells.get(key) for line in table.lines)]
    if table.key == "equations" or "share" in columns:
        columns = columns[1:]
    rows = [["  " * line.indent + line.name, *(_text(line.cells.get(key)) for key in columns)] for line in table.lines]
    is_text = any(isinstance(line.cells.get(columns[0]), str) for line in table.lines)
    headings = [table.columns[key] for key in columns]
    if len(columns) > 3 and not is_text:
        headings = ["\n".join(heading.replace(",", "").rsplit(" ", 1)) for heading in headings]
    print_table([table.title, *headings], rows, text_columns=1 + is_text)
    for paragraph in table.note.splitlines():
        _paragraph(paragraph, "dim", indent=2)


def _print_changes(table: Table) -> None:
    """Each change is that between the figures as they are printed."""
    say()
    say(f"{'':30}{'Growth, %':>24}{'Contribution, points':>26}", style="bold")
    say(f"{'':30}{'previous current  change':>24}{'previous current  change':>26}", style="underline")
    growth = [_column(table, key) for key in ("previous_growth", "growth")]
    points = [_shown_points(_column(table, key)) for key in ("previous_contribution", "contribution")]
    for line in table.lines:
        triples = [_triple(*(column.get(line.fields["id"]) for column in pair)) for pair in (growth, points)]
        *first_lines, name = textwrap.wrap("  " * line.indent + line.name, 30, subsequent_indent="  ")
        say("\n".join([*first_lines, f"{name:30}{'  '.join(triples)}"]), style="bold" if line.bold else None)
    say()
    _paragraph(table.note, "dim")


def _column(table: Table, key: str) -> dict[str, float]:
    return {line.fields["id"]: line.cells[key].value for line in table.lines if key in line.cells}


def _shown_points(points: dict[str, float]) -> dict[str, float]:
    if not points:
        return {}
    return points | shown_contributions(points[GDP], {name: points[name] for name in load_catalog().components})


def _triple(previous: float | None, current: float | None) -> str:
    change = None if previous is None or current is None else shown_change(previous, current)
    return "".join(" " * 8 if value is None else f"{value:z8.2f}" for value in (previous, current, change))


def _print_months(table: Table) -> None:
    _print_heading(table.title, table)
    for level, *changes in table.series():
        unit = f" ({level.cells['unit']})" if level.has_meaningful_level else ""
        _paragraph(level.name + unit, "bold", indent=2)
        if level.has_meaningful_level:
            _print_row("level", _figures(level, table.months))
        for change in changes:
            _print_row(_CHANGE_LABELS.get(change.cells["unit"], change.cells["unit"]), _figures(change, table.months))
        if publications := table.publications(level):
            days = {
                month: f"{'~' * by_rule}{day:%b} {day.day} " for month, (_, day, _, by_rule) in publications.items()
            }
            _print_row("release", [days.get(month, "") for month in table.months], "dim")
        releases = "; ".join(dict.fromkeys(publication.release for publication in publications.values()))
        growth = level.cells.get("growth")
        notes = [
            growth and f"Quarter's growth: {_text(growth)}% at an annual rate.",
            level.cells.get("note"),
            releases and f"From: {releases}.",
        ]
        _paragraph(" ".join(filter(None, notes)), "dim", indent=4)


def _print_sources(table: Table) -> None:
    say()
    say(f"  {table.title}", style="bold")
    for (release, latest, out, due), lines in groupby(table.lines, _release):
        _paragraph(f"{release}: {_month(latest)} came out on {out}, and the next is due on {due}.", indent=2)
        for line in lines:
            level = f": {_text(line.cells[latest])} ({line.cells['unit']})" if latest in line.cells else ""
            _paragraph(line.name + level, "dim", indent=4)


def _release(line: Line) -> tuple[str, ...]:
    return tuple(str(line.cells[key]) for key in ("release", "latest", "out", "next"))


def _print_heading(title: str, table: Table) -> None:
    say()
    say(f"  {title}", style="bold")
    _print_row("", [_month(month) for month in table.months], "underline")


def _print_row(label: str, texts: list[str], style: str | None = None) -> None:
    say(f"    {label}".ljust(_LABEL_WIDTH) + "".join(text.rjust(_MONTH_WIDTH) for text in texts).rstrip(), style=style)


def _figures(line: Line, months: Sequence[str]) -> list[str]:
    cells = [line.cells.get(month) for month in months]
    return [f"{_text(cell)}{MARKS.get(cell.status, _NO_MARK)}" if cell else "" for cell in cells]


def _month(period: str) -> str:
    return pd.Period(period, "M").strftime("%b %Y")


def _text(content: object) -> str:
    if isinstance(content, Cell):
        return units.Unit("", decimals=content.decimals).format(content.value)
    return "" if content is None else str(content)


def _paragraph(text: str, style: str | None = None, indent: int = 0) -> None:
    width = min(shutil.get_terminal_size().columns, _WIDEST_TEXT)
    if text:
        say(
            textwrap.fill(
                text, width, initial_indent=" " * indent, subsequent_indent=" " * indent, break_on_hyphens=False
            ),
            style=style,
        )


_PRINTERS = {"summary": _print_changes, "months": _print_months, "sources": _print_sources}
