"""What a table says of each series besides its id: in its heading, in rows and columns of words, and in titles."""

import re
from collections.abc import Iterator, Mapping, Sequence

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.names import known_id
from gdpnow_assets.datatypes.delivery import Qualifier
from gdpnow_assets.sources.files.tables.cells import cell_text, plain_words, row_text
from gdpnow_assets.sources.files.tables.grid import Cell, filled_columns
from gdpnow_assets.sources.files.tables.headings import heading_key, role_of
from gdpnow_assets.sources.files.tables.layout import Layout
from gdpnow_assets.sources.files.tables.qualifiers import TRANSFORMING, qualifier_statements, qualifiers_in
from gdpnow_assets.sources.files.tables.units import scale_of, states_units

_HEADING = re.compile(r"(.+?)(?: ?[(\[](.+)[)\]]|(?:,|:| -) (.+))")
_MEASURE_WORDS = frozenset(
    """
    a adj adjusted an annual annualised annualized at average b base chg chained change chn constant current diff
    diffusion dollar dollars end from growth homes houses in index jobs k last level levels ln log logs m mm mom
    month monthly months n nominal non not nsa number of on over pc1 pca pch pct people per percent percentage
    period persons points price prices px q qoq quarter quarterly rate ratio real s sa saar seas seasonally u
    unadjusted unit units us usd value weekly y year yoy
    """.split()  # noqa: SIM905
)
_PROSE = re.compile(r"\W*(notes?|sources?|footnotes?|link|help)\b", re.IGNORECASE)
_ABOUT_ALL = re.compile(r"\W*(notes?\W+)?(units?\b|(all )?(data|figures|values|series) are\b|not seas|nsa\b)", re.I)
_TITLE_OF_CHANGES = re.compile(r"^(growth|changes?) (in|of)\b|\b(growth|changes?)\W*$", re.IGNORECASE)
_LONGEST_TITLE = 200
_NO = {"no", "n", "false", "0", "u", "none"}


def split_heading(text: str) -> tuple[str, str]:
    """`GDP (billions of dollars)` is an id and a statement, and `Retail sales (RSAFS)` the other way round.

    A heading stays whole if part of it may make it another series, as in `HOUST (West, thousands)`.
    """
    parts = _HEADING.fullmatch(text)
    if known_id(text):
        return text, ""
    if not parts:
        first, _, rest = text.partition(" ")
        return (first, rest) if known_id(first) and is_only_qualifiers(rest) else (text, "")
    name, statement = parts[1], parts[2] or parts[3]
    if series_id := known_id(name):
        titles = (series.title for key, series in load_catalog().series.items() if key.series_id == series_id)
        others = _other_words(statement) - set(plain_words(" ".join(titles)).split())
        return (name, statement) if not others or qualifiers_in(statement) & TRANSFORMING else (text, "")
    if known_id(statement) and statement.isupper():
        return statement, name
    return (name, statement) if states_units(statement) and not qualifiers_in(statement) & TRANSFORMING else (text, "")


def is_only_qualifiers(text: str) -> bool:
    """Whether the words tell how something is measured, and not what."""
    says_something = states_units(text) or bool(qualifiers_in(text)) or plain_words(text) in ("usd", "level")
    return says_something and not _other_words(text)


def _other_words(text: str) -> set[str]:
    words = set(plain_words(text).split()) - _MEASURE_WORDS
    return {word for word in words if not word[0].isdigit() and not scale_of(word) and not scale_of(f"{word}.")}


def stated_qualifiers(
    layout: Layout, ids: Mapping[int, list[str]], said: Mapping[int, Sequence[str]]
) -> dict[str, dict[Qualifier, str]]:
    """By series id. A title holds for every series, unless it describes those that say the same themselves."""
    stack = layout.heading_rows(list(ids))
    statements: dict[str, list[str]] = {}
    about = [at for at, heading in enumerate(layout.headings) if role_of(heading) in ("units", "description")]
    for column, series_ids in ids.items():
        shared = [*said[column], *_stacked(layout, column, stack)]
        if "series" not in layout.roles:
            shared += _percent_signs(layout, column)
        statements |= {series_id: list(shared) for series_id in set(series_ids)}
        for series_id, text in _on_rows(layout, about, series_ids):
            statements[series_id].append(text)
    titles = []
    for line in _title_lines(layout, stack):
        first, *rest = (cell_text(cell) for cell in layout.grid.rows[line] if cell is not None)
        if first in statements and len(statements) > 1:
            statements[first] += rest
        else:
            titles.append(" ".join([first, *rest]))
    own = {series_id: qualifier_statements(texts) for series_id, texts in statements.items()}
    common = qualifier_statements(titles, is_title=True)
    if len(own) == 1:
        common = qualifier_statements(filter(_TITLE_OF_CHANGES.search, titles)) | common
    if Qualifier.UNADJUSTED in qualifiers_in(layout.grid.name):
        common.setdefault(Qualifier.UNADJUSTED, layout.grid.name)
    taken = {kind for claims in own.values() for kind in claims}
    common = {kind: text for kind, text in common.items() if kind not in taken}
    return {series_id: _overlaid(common, claims) for series_id, claims in own.items()}


def _overlaid(common: dict[Qualifier, str], own: dict[Qualifier, str]) -> dict[Qualifier, str]:
    seasonal = {Qualifier.UNADJUSTED, Qualifier.ADJUSTED}
    overruled = seasonal if own.keys() & seasonal else set()
    return {kind: text for kind, text in common.items() if kind not in overruled} | own


def _stacked(layout: Layout, column: int, stack: list[int]) -> Iterator[str]:
    """The cells above and below a heading. One that is merged over several columns is stored in the first."""
    rows, dates = layout.grid.rows, layout.roles["date"]
    for line in stack:
        if not _PROSE.match(cell_text(rows[line][dates])):
            yield _spelled_out(rows[line][dates], cell_text(rows[line][column]))
    for line in _spanning_lines(layout, stack):
        yield from [cell_text(cell) for cell in rows[line][dates + 1 : column + 1] if cell is not None][-1:]


def _percent_signs(layout: Layout, column: int) -> list[str]:
    ends = (cell_text(layout.grid.rows[row][column]) for row in (layout.body[0], layout.body[-1]))
    return [text for text in ends if text.endswith("%")]


def _spanning_lines(layout: Layout, stack: list[int]) -> list[int]:
    """The line just above the header, if it has words over the values and none over the dates."""
    line, dates = layout.header - 1, layout.roles["date"]
    columns = filled_columns(layout.grid.rows[line]) if line >= 0 and line not in stack else []
    return [line] if columns and columns[0] > dates else []


def _on_rows(layout: Layout, columns: list[int], series_ids: list[str]) -> Iterator[tuple[str, str]]:
    """What the columns of units and descriptions say, once for each series."""
    rows = layout.grid.rows
    for column in columns:
        cells = dict.fromkeys(zip(series_ids, (rows[row][column] for row in layout.body), strict=True))
        yield from ((series_id, _spelled_out(layout.headings[column], cell_text(cell))) for series_id, cell in cells)


def _spelled_out(label: Cell, text: str) -> str:
    """`Seasonally adjusted: no` says it in two cells."""
    is_denial = heading_key(label).startswith("seasonal") and text.lower() in _NO
    return str(Qualifier.UNADJUSTED) if is_denial else text


def _title_lines(layout: Layout, stack: list[int]) -> Iterator[int]:
    """Less notes, whose prose may speak of anything."""
    rows, spanning = layout.grid.rows, _spanning_lines(layout, stack)
    for line in range(layout.header):
        text = row_text(rows[line])
        is_banner = len(filled_columns(rows[line])) == 2 and cell_text(rows[line][0]).endswith(":")
        if text.lower().startswith("notes:"):
            break
        is_title = text and (is_banner or line not in stack) and line not in spanning and len(text) <= _LONGEST_TITLE
        if is_title and (_ABOUT_ALL.match(text) or not _PROSE.match(text)):
            yield line
    yield from (line for line in layout.asides if line < layout.body[0] or _ABOUT_ALL.match(row_text(rows[line])))
