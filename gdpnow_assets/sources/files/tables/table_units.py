"""The units that a table states for its series, wherever people put them."""

import re
from collections.abc import Iterable, Mapping

from gdpnow_assets.sources.files.tables.cells import text_of, words_of
from gdpnow_assets.sources.files.tables.grid import Cell, Row
from gdpnow_assets.sources.files.tables.headings import name_of
from gdpnow_assets.sources.files.tables.layout import Layout
from gdpnow_assets.sources.files.tables.units import SCALE_NAMES, scale_of, scales_in, states_units

_HEADING = re.compile(r"(.+?)(?: ?[(\[](.+)[)\]]|, (.+))")
_UNITS_NOTE = re.compile(r"^units?\b|\bin (thousands|millions|billions|trillions)\b", re.IGNORECASE)


def split_heading(heading: Cell) -> tuple[str, str]:
    """`GDP (billions of dollars)` is an id and its units."""
    text = text_of(heading)
    parts = _HEADING.fullmatch(text)
    return (parts[1], parts[2] or parts[3]) if parts and states_units(parts[2] or parts[3]) else (text, "")


def listed_units(rows: Iterable[Row]) -> dict[str, str]:
    """Units from a key whose rows hold an id and its description, as at the head of FRED's workbooks."""
    entries = ([text_of(cell) for cell in row if cell is not None] for row in rows)
    return {entry[0]: entry[1] for entry in entries if len(entry) > 1 and states_units(entry[1])}


def stated_units(layout: Layout, ids: Mapping[int, list[str]]) -> dict[str, str]:
    """Units by series id, given the id of each value in each column. The statement nearest the value wins."""
    rows = layout.grid.rows
    every_id = {series_id for column in ids.values() for series_id in column}
    # `Units: | Billions` above the header of several series is a line of the title, not a row of units.
    lines = [line for line in layout.descriptions if sum(cell is not None for cell in rows[line]) == 2]
    banners = [line for line in lines if line < layout.header and text_of(rows[line][0]).endswith(":")]
    titles = [rows[line] for line in range(layout.header) if line not in layout.descriptions] + [
        rows[line] for line in banners
    ]
    listed = {key: text for key, text in listed_units(titles).items() if key in every_id}
    units: dict[str, str] = {}
    for column, series_ids in ids.items():
        if text := _column_units(layout, column):
            units |= dict.fromkeys(series_ids, text)
        if "units" in layout.roles:
            units |= _row_units(layout, series_ids)
    unstated = every_id - units.keys() - listed.keys()
    shared = _table_units(layout, titles) if unstated and not listed else ""
    return dict.fromkeys(unstated, shared) | listed | units


def _table_units(layout: Layout, titles: list[Row]) -> str:
    asides = {line: words_of(layout.grid.rows[line]) for line in layout.asides}
    statements = list(map(words_of, titles))
    statements += [text for line, text in asides.items() if line < layout.body[0] or _UNITS_NOTE.search(text)]
    scaled = {scale: text for text in statements for scale in scales_in(text)}
    if len(scaled) > 1:
        raise layout.grid.error(
            layout.header,
            f"the table is said to be in several units ({'; '.join(dict.fromkeys(scaled.values()))}). "
            "State each series' units in a `units` row or column, and not in the title.",
        )
    return next(iter(scaled.values()), "")


def _column_units(layout: Layout, column: int) -> str:
    rows = layout.grid.rows
    statements = [split_heading(rows[layout.header][column])[1]]
    for line in layout.descriptions:
        label, text = name_of(rows[line][layout.roles["date"]]), text_of(rows[line][column])
        if label in ("units", "unit"):
            statements.insert(0, text)
        elif label == "mag":
            statements.append(SCALE_NAMES.get(text, ""))
        elif states_units(text):
            statements.append(text)
    return next(filter(scale_of, statements), next(filter(None, statements), ""))


def _row_units(layout: Layout, series_ids: list[str]) -> dict[str, str]:
    units: dict[str, str] = {}
    for row, series_id in zip(layout.body, series_ids, strict=True):
        text = text_of(layout.grid.rows[row][layout.roles["units"]])
        if text and text != (first := units.setdefault(series_id, text)) and scale_of(text) != scale_of(first):
            raise layout.grid.error(
                row, f"{series_id} is in {text!r} here but in {first!r} above. Use one unit for a series."
            )
    return units
