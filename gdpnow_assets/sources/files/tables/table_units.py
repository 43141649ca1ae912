"""The units that a table states for its series, wherever people put them."""

import re
from collections.abc import Iterable, Mapping, Sequence

from gdpnow_assets.sources.files.tables.cells import cell_text, row_text
from gdpnow_assets.sources.files.tables.grid import Row
from gdpnow_assets.sources.files.tables.headings import heading_key
from gdpnow_assets.sources.files.tables.layout import Layout
from gdpnow_assets.sources.files.tables.qualifiers import TRANSFORMING, qualifiers_in
from gdpnow_assets.sources.files.tables.units import SCALE_NAMES, scale_of, scales_in, states_units

_UNITS_NOTE = re.compile(r"^units?\b|\bin (thousands|millions|billions|trillions)\b", re.IGNORECASE)


def listed_units(rows: Iterable[Row]) -> dict[str, str]:
    """Units from a key whose rows hold an id and its description, as at the head of FRED's workbooks."""
    entries = ([cell_text(cell) for cell in row if cell is not None] for row in rows)
    return {entry[0]: entry[1] for entry in entries if len(entry) > 1 and states_units(entry[1])}


def stated_units(layout: Layout, ids: Mapping[int, list[str]], said: Mapping[int, Sequence[str]]) -> dict[str, str]:
    """Units by series id, given the id of each value in each column and what its heading says.

    The statement nearest the value wins.
    """
    rows = layout.grid.rows
    every_id = {series_id for column in ids.values() for series_id in column}
    # `Units: | Billions` above the header of several series is a line of the title, not a row of units.
    lines = [line for line in layout.descriptions if sum(cell is not None for cell in rows[line]) == 2]
    banners = [line for line in lines if line < layout.header and cell_text(rows[line][0]).endswith(":")]
    stack = layout.heading_rows(list(ids))
    titles = [rows[line] for line in range(layout.header) if line in banners or line not in stack]
    listed = {key: text for key, text in listed_units(titles).items() if key in every_id}
    units: dict[str, str] = {}
    for column, series_ids in ids.items():
        if text := _column_units(layout, column, stack, said.get(column, ())):
            units |= dict.fromkeys(series_ids, text)
        if "units" in layout.roles:
            units |= _row_units(layout, series_ids)
    unstated = every_id - units.keys() - listed.keys()
    shared = _table_units(layout, titles) if unstated and not listed else ""
    return dict.fromkeys(unstated, shared) | listed | units


def _table_units(layout: Layout, titles: list[Row]) -> str:
    asides = {line: row_text(layout.grid.rows[line]) for line in layout.asides}
    statements = list(map(row_text, titles))
    statements += [text for line, text in asides.items() if line < layout.body[0] or _UNITS_NOTE.search(text)]
    scaled = {scale: text for text in statements for scale in scales_in(text)}
    if len(scaled) > 1:
        raise layout.grid.error(
            layout.header,
            f"the table is said to be in several units ({'; '.join(dict.fromkeys(scaled.values()))}). "
            "State each series' units in a `units` row or column, and not in the title.",
        )
    return next(iter(scaled.values()), "")


def _column_units(layout: Layout, column: int, stack: list[int], said: Sequence[str]) -> str:
    rows = layout.grid.rows
    statements = list(filter(states_units, said))
    for line in stack:
        label, text = heading_key(rows[line][layout.roles["date"]]), cell_text(rows[line][column])
        if label in ("units", "unit"):
            statements.insert(0, text)
        elif label == "mag":
            statements.append(SCALE_NAMES.get(text, ""))
        elif label == "multiplier":
            statements.append(SCALE_NAMES.get(str(text.count("0")), "") if re.fullmatch("10+", text) else "")
        elif states_units(text):
            statements.append(text)
    return next(filter(scale_of, statements), next(filter(None, statements), ""))


def _row_units(layout: Layout, series_ids: list[str]) -> dict[str, str]:
    units: dict[str, str] = {}
    for row, series_id in zip(layout.body, series_ids, strict=True):
        text = cell_text(layout.grid.rows[row][layout.roles["units"]])
        if text and text != (first := units.setdefault(series_id, text)) and _measure(text) != _measure(first):
            raise layout.grid.error(
                row, f"{series_id} is in {text!r} here but in {first!r} above. Use one unit for a series."
            )
    return units


def _measure(units: str) -> tuple[object, ...]:
    return scale_of(units), qualifiers_in(units) & TRANSFORMING
