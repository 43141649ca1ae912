"""Reading and writing house views, inside the caller's transaction. views.sql describes the tables."""

from datetime import date

from gdpnow_assets.datatypes.view import StoredView, View
from gdpnow_assets.errors import InputError
from gdpnow_assets.store.connection import Connection, scalar
from gdpnow_assets.store.migration import script

_VIEWS = """
    SELECT number, name, why, settings, last_quarter, first_day, added_on, min(ends_on), arg_min(dropped_on, ends_on)
    FROM house_views LEFT JOIN house_view_ends USING (number) GROUP BY ALL ORDER BY number
    """
_HAS_TABLES = (
    "SELECT count(*) FROM duckdb_tables() WHERE table_name = 'house_views' AND database_name = current_database()"
)


def read_views(db: Connection) -> tuple[StoredView, ...]:
    """Every view that was ever added, in that order."""
    rows = db.execute(_VIEWS).fetchall() if scalar(db, _HAS_TABLES) else []
    return tuple(
        StoredView(number, View(name, why, tuple(settings), last_quarter, first_day, added_on), ends_on, dropped_on)
        for number, name, why, settings, last_quarter, first_day, added_on, ends_on, dropped_on in rows
    )


def write_view(db: Connection, view: View, number: int) -> None:
    """`number` follows that of the last view against which this one was checked."""
    if len(read_views(db)) != number - 1:
        raise InputError("another view was added meanwhile, so this one was not; add it again")
    db.execute(script("views"))
    row = [number, view.name, view.why, list(view.settings), view.last_quarter, view.first_day, view.added_on]
    columns = "number, name, why, settings, last_quarter, first_day, added_on"
    db.execute(f"INSERT INTO house_views ({columns}) VALUES (?, ?, ?, ?, ?, ?, ?)", row)


def write_end(db: Connection, number: int, ends_on: date, dropped_on: date) -> None:
    sql = "INSERT INTO house_view_ends (number, ends_on, dropped_on) VALUES (?, ?, ?)"
    db.execute(sql, [number, ends_on, dropped_on])
