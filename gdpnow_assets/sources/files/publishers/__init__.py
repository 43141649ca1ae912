"""The publishers' own formats. Each reader listed here returns None for what is not in its layout."""

from collections.abc import Callable

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.publishers.atlanta_fed import read_gdpnow_archive
from gdpnow_assets.sources.files.publishers.atlanta_fed_contributions import read_gdpnow_contributions
from gdpnow_assets.sources.files.publishers.bea_api import read_bea_reply
from gdpnow_assets.sources.files.publishers.bea_editions import join_sheets
from gdpnow_assets.sources.files.publishers.bea_tables import read_bea_table
from gdpnow_assets.sources.files.publishers.bea_trade import read_end_use, read_trade_time_series
from gdpnow_assets.sources.files.publishers.bls_api import read_bls_reply
from gdpnow_assets.sources.files.publishers.census_api import read_census_api
from gdpnow_assets.sources.files.publishers.census_bulk import read_census_bulk
from gdpnow_assets.sources.files.publishers.census_construction import read_construction_spending, read_house_prices
from gdpnow_assets.sources.files.publishers.census_retail import read_advance_retail
from gdpnow_assets.sources.files.publishers.census_trade import read_advance_trade, read_end_use_history
from gdpnow_assets.sources.files.publishers.consensus import read_consensus
from gdpnow_assets.sources.files.publishers.fred_api import read_fred_reply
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
    read_census_api,
    read_construction_spending,
    read_house_prices,
    read_end_use_history,
    read_advance_trade,
    read_gdpnow_contributions,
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
REPLY_READERS = (read_fred_reply, read_bls_reply, read_bea_reply)


def read_sheets(name: str, grids: list[Grid]) -> Delivery | None:
    """Read a workbook if any sheet is in a publisher's layout. Its other sheets, and any bad one, are then notes."""
    parts, bea_tables, unread, refusal, errors = [], [], [], None, []
    for grid in grids:
        try:
            reader, part = next(((read, found) for read in SHEET_READERS if (found := read(grid))), (None, None))
        except UnrecognizedFile as error:
            part, refusal = None, error
        except InputError as error:
            errors.append(error)
            continue
        if part and reader is read_bea_table and part.observations["known_on"].notna().all():
            bea_tables.append(part)
        elif part:
            parts.append(part)
        else:
            unread.append(grid.name)
    parts += [join_sheets(name, bea_tables)] if bea_tables else []
    if not parts and (cause := errors[0] if errors else refusal):
        raise cause
    notes = [f"sheets of {name} that are not read: {', '.join(unread)}"] if unread else []
    notes += [f"a sheet is left out: {error}" for error in errors]
    return merge_deliveries(name, parts, notes) if parts else None
