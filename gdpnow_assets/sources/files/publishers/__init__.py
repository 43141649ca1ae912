"""The publishers' own formats. Each reader listed here returns None for what is not in its layout."""

from collections.abc import Callable
from typing import Any

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.publishers.atlanta_fed import read_gdpnow_archive
from gdpnow_assets.sources.files.publishers.bea_api import read_bea_reply
from gdpnow_assets.sources.files.publishers.bea_editions import join_sheets
from gdpnow_assets.sources.files.publishers.bea_flat import read_bea_flat_file
from gdpnow_assets.sources.files.publishers.bea_tables import read_bea_table
from gdpnow_assets.sources.files.publishers.bea_trade import read_end_use, read_trade_time_series
from gdpnow_assets.sources.files.publishers.census_bulk import read_census_bulk
from gdpnow_assets.sources.files.publishers.census_construction import read_construction_spending, read_house_prices
from gdpnow_assets.sources.files.publishers.census_retail import read_advance_retail
from gdpnow_assets.sources.files.publishers.census_trade import read_advance_trade, read_end_use_history
from gdpnow_assets.sources.files.publishers.consensus import read_consensus
from gdpnow_assets.sources.files.publishers.fred_md import read_fred_md
from gdpnow_assets.sources.files.publishers.new_york_fed import read_staff_nowcast
from gdpnow_assets.sources.files.publishers.philadelphia_fed import read_spf, read_successive_estimates
from gdpnow_assets.sources.files.publishers.real_time_matrix import read_real_time_matrix
from gdpnow_assets.sources.files.publishers.release_dates import read_release_dates
from gdpnow_assets.sources.files.tables.deliveries import merge_deliveries
from gdpnow_assets.sources.files.tables.grid import Grid, UnrecognizedFile

SHEET_READERS: tuple[Callable[[Grid], Delivery | None], ...] = (
    read_bea_table,
    read_end_use,
    read_trade_time_series,
    read_census_bulk,
    read_construction_spending,
    read_house_prices,
    read_end_use_history,
    read_advance_trade,
    read_gdpnow_archive,
    read_staff_nowcast,
    read_spf,
    read_successive_estimates,
    read_consensus,
    read_release_dates,
    read_advance_retail,
    read_real_time_matrix,
    read_fred_md,
)
TEXT_READERS: tuple[Callable[[str, str], Delivery | None], ...] = (read_bea_flat_file,)
REPLY_READERS: tuple[Callable[[str, dict[str, Any]], Delivery | None], ...] = (read_bea_reply,)


def read_text(name: str, text: str) -> Delivery | None:
    """A text file that is read without first being split into cells."""
    return next(filter(None, (read(name, text) for read in TEXT_READERS)), None)


def read_reply(name: str, reply: dict[str, Any]) -> Delivery | None:
    """A saved reply of a service, in JSON."""
    return next(filter(None, (read(name, reply) for read in REPLY_READERS)), None)


def read_sheets(name: str, grids: list[Grid]) -> Delivery | None:
    """In a publisher's workbook, sheets in no known layout are notes or repeats, not someone's own tables."""
    parts, accounts, others, refusal = [], [], [], None
    for grid in grids:
        try:
            reader, part = next(((read, one) for read in SHEET_READERS if (one := read(grid))), (None, None))
        except UnrecognizedFile as error:
            part, refusal = None, error
        if part and reader is read_bea_table and part.observations["known_on"].notna().all():
            accounts.append(part)
        elif part:
            parts.append(part)
        else:
            others.append(grid.name)
    parts += [join_sheets(name, accounts)] if accounts else []
    if refusal and not parts:
        raise refusal
    notes = [f"sheets of {name} that are not read: {', '.join(others)}"] if others else []
    return merge_deliveries(name, parts, notes) if parts else None
