"""The table of previous, current and change, and the quarter's path."""

from collections.abc import Mapping
from datetime import date

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.detail.chain import GDP
from gdpnow_assets.detail.tables import Cell, Line, Section, Table
from gdpnow_assets.model.aggregation import Figure, Growth
from gdpnow_assets.report.replay import Replay, last_move_day


def previous_day(replay: Replay) -> date | None:
    """The day of the nowcast before the last move, or None if it has not moved this quarter."""
    moved = last_move_day(replay.news) or date.min
    return max((day for day in replay.path if day < moved), default=None)


def changes_table(figures: Mapping[str, Line], replay: Replay, today: date) -> Table:
    """`figures` are the lines that hold each current `growth` and `contribution`."""
    day, catalog = previous_day(replay), load_catalog()
    before, lines = _figures(replay.path[day]) if day else {}, []
    for name in (GDP, *catalog.titles):
        line = Line(figures[name].name, {}, {"id": name}, bold=name == GDP, indent=int(name in catalog.components))
        for measure in ("growth", "contribution"):
            if source := figures[name].cells.get(measure):
                line.cells[measure] = current = Cell(source.value, 2, str(source))
                if before:
                    line.cells[f"previous_{measure}"] = previous = Cell(getattr(before[name], measure))
                    line.cells[f"{measure}_change"] = Cell(current.value - previous.value, 2, f"{current}-{previous}")
        lines.append(line)
    columns: dict[str, str] = {}
    for measure, title in (("growth", "Growth"), ("contribution", "Points")):
        columns |= {f"previous_{measure}": f"{title}, previous", measure: f"{title}, current"}
        columns[f"{measure}_change"] = f"{title}, change"
    days = f"Previous is {day}, before the last move, and current is {today}." if day else "It has not yet moved."
    note = f"{days} Growth is percent at an annual rate, and points are contributions to GDP growth."
    return Table("summary", "Previous, current and change", columns, lines, note)


def path_section(replay: Replay) -> Section:
    titles = {name: entry.title for name, entry in load_catalog().components.items()}
    lines: list[Line] = []
    for day, growth in replay.path.items():
        gdp, news = Cell(growth.gdp), [news for news in replay.news if news.day == day]
        cells = {"day": day, "gdp": gdp, **{name: Cell(growth.components[name].contribution) for name in titles}}
        if lines:
            before = lines[-1].cells["gdp"]
            cells["change"] = Cell(gdp.value - before.value, 2, f"{gdp}-{before}")
        releases = dict.fromkeys(item.title for item in sorted(news, key=lambda item: -abs(item.impact)))
        lines.append(Line("; ".join(releases) or "No release", cells))
    columns = {"day": "Day", "gdp": "Nowcast, %", "change": "Change", **titles}
    note = "The components' columns are their contributions, in points. A day's releases are in order of their effect."
    table = Table("path", "Releases", columns, lines, note)
    return Section("path", "The quarter's path", "The nowcast at the end of each day with news.", [table])


def _figures(growth: Growth) -> dict[str, Figure]:
    return {GDP: Figure(growth.gdp, growth.gdp), **growth.components, **growth.aggregates}
