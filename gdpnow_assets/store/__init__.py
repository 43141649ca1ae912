"""The DuckDB file. Every method is one short connection, and every write is one transaction."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.datatypes.view import StoredView, View
from gdpnow_assets.runtime.cache import Cache
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import backtests, results
from gdpnow_assets.store.accounts import account_lines
from gdpnow_assets.store.connection import Connection, insert, reading, scalar, writing
from gdpnow_assets.store.delivery_tables import LIST_DELIVERIES
from gdpnow_assets.store.history import History
from gdpnow_assets.store.intake import add_delivery, set_undone
from gdpnow_assets.store.loading import read_records
from gdpnow_assets.store.receipt import Receipt
from gdpnow_assets.store.views import read_views, write_end, write_view

BACKTEST_BASIS = "backtest_basis"  # the note of the forecasts and outcomes that the last backtest scored
SHOCKS = "shocks"
SIMULATED = "simulated"  # the note that marks a store of simulated data


@dataclass(frozen=True)
class Store:
    path: Path

    @property
    def simulated(self) -> bool:
        return self.note(SIMULATED) is not None

    @property
    def cache(self) -> Cache:
        """The cache in the folder of the store's file."""
        return Cache(Home(self.path.parent).cache)

    def add(self, delivery: Delivery, *, whole: bool = False) -> Receipt:
        """Store an import. `whole` says that each day's rows are a whole edition; a file's shape tells that itself."""
        with writing(self.path) as db:
            return add_delivery(db, delivery, whole=whole)

    def archive(self, delivery: Delivery, day: date, *, whole: bool = False) -> Receipt:
        """Store a download. Undated rows are taken for what the source showed on `day`."""
        with writing(self.path) as db:
            return add_delivery(db, delivery, fetched_on=day, whole=whole)

    def deliveries(self) -> list[dict[str, Any]]:
        """A row for each import and each batch of a fetch, with what it held."""
        with reading(self.path) as db:
            return db.sql(LIST_DELIVERIES).to_arrow_table().to_pylist()

    def undo(self, number: int) -> None:
        """Make the store read as if that delivery had never come. Its rows are kept."""
        with writing(self.path) as db:
            set_undone(db, number, True)

    def restore(self, number: int) -> None:
        with writing(self.path) as db:
            set_undone(db, number, False)

    def views(self) -> tuple[StoredView, ...]:
        with reading(self.path) as db:
            return read_views(db)

    def add_view(self, view: View, number: int) -> None:
        with writing(self.path) as db:
            write_view(db, view, number)

    def end_view(self, number: int, ends_on: date, dropped_on: date) -> None:
        with writing(self.path) as db:
            write_end(db, number, ends_on, dropped_on)

    def save(self, run: results.RunResults) -> None:
        """Replace what the store has of these steps for this vintage, quarter and specification."""
        tables = results.tabulate(run)
        with writing(self.path) as db:
            results.write(db, run, tables)

    def result_keys(self, days: Iterable[date] | None = None) -> pd.DataFrame:
        """For each `vintage`, `quarter`, `spec` and key `inputs`, how many `steps` are stored."""
        with reading(self.path) as db:
            return results.read_keys(db, days)

    def own_results(self, asset: str, days: Iterable[date]) -> pd.DataFrame:
        """An asset's `facts` and key `inputs` in each day's own nowcast: its first open quarter, by today's model."""
        with reading(self.path) as db:
            return results.read_results(db, asset, days, load_catalog().spec_date())

    def nowcasts(self, first: date = date.min, last: date = date.max) -> pd.DataFrame:
        """The rows of `nowcasts` for the vintages of a range, in order."""
        with reading(self.path) as db:
            rows = db.sql("FROM nowcasts WHERE vintage BETWEEN ? AND ? ORDER BY ALL", params=[first, last])
            return rows.to_arrow_table().to_pandas(date_as_object=True)

    def save_forecasts(self, forecasts: Sequence[backtests.Forecast]) -> None:
        """Replace whatever a backtest has stored for these vintages, quarters, specifications and models."""
        with writing(self.path) as db:
            backtests.write_forecasts(db, forecasts)

    def save_scores(self, scores: Mapping[str, Any], basis: str) -> None:
        """Replace the last backtest's scores, and the note of what they rest on."""
        with writing(self.path) as db:
            backtests.write_scores(db, scores)
            _set_note(db, BACKTEST_BASIS, basis)

    def scores(self) -> dict[str, float | str]:
        """The scores of the latest backtest, by dotted name."""
        with reading(self.path) as db:
            return backtests.read_scores(db)

    def past_forecasts(self, assets: Mapping[str, str], *, facts: bool) -> pd.DataFrame:
        """The forecasts of backtests and of materialized vintages. `assets` gives each model's asset key."""
        with reading(self.path) as db:
            return backtests.read_forecasts(db, assets, facts)

    def history(self, also: Iterable[str] = ()) -> History:
        """Load the catalog's series, and any with the ids in `also`."""
        catalog = load_catalog()
        with reading(self.path) as db:
            records = read_records(db, [*(key.series_id for key in catalog.series), *also], account_lines(catalog))
            calendar = _calendar(db)
            return History(catalog, records, calendar, _note(db, SIMULATED) is not None, _version(db), read_views(db))

    def calendar(self) -> Calendar:
        with reading(self.path) as db:
            return _calendar(db)

    def version(self) -> str:
        """A digest that changes whenever a delivery is added, undone or restored, or a view added or dropped."""
        with reading(self.path) as db:
            return _version(db)

    def contents(self) -> dict[SeriesKey, dict[str, Any]]:
        """For every series, its size and span, and a `version` that changes when any of its rows does."""
        rows = self.query(
            """
            SELECT series_id, frequency, count(*) AS "rows", count(DISTINCT known_on) AS vintages,
                min(period)::VARCHAR AS first_period, max(period)::VARCHAR AS last_period,
                hex(bit_xor(hash(origin, period, known_on, value))) AS version
            FROM observations GROUP BY ALL ORDER BY ALL
            """
        )
        return {SeriesKey(row.pop("series_id"), row.pop("frequency")): row for row in rows.to_dict("records")}

    def calendar_contents(self) -> dict[str, Any]:
        """The number of real release dates, and a `version` that changes when any of them does."""
        sql = 'SELECT count(*) AS "rows", hex(bit_xor(hash(release, date, period))) AS version FROM release_dates'
        return self.query(sql).to_dict("records")[0]

    def query(self, sql: str, parameters: Sequence[object] = ()) -> pd.DataFrame:
        """Read with SQL; deliveries.sql and schema.sql describe the tables."""
        with reading(self.path) as db:
            return db.execute(sql, list(parameters)).df()

    def note(self, key: str) -> str | None:
        if not self.path.exists():
            return None
        with reading(self.path) as db:
            return _note(db, key)

    def set_note(self, key: str, value: str) -> None:
        """Record a small fact about the store: that it is `simulated`, or how far a download got."""
        with writing(self.path) as db:
            _set_note(db, key, value)

    def save_shocks(self, cells: pd.DataFrame, summary: str) -> None:
        """Replace the study of shocks: the rows of `shock_results`, and its JSON."""
        with writing(self.path) as db:
            db.execute("DELETE FROM shock_results")
            insert(db, "shock_results", cells)
            _set_note(db, SHOCKS, summary)


def _set_note(db: Connection, key: str, value: str) -> None:
    db.execute("DELETE FROM meta WHERE key = ?", [key])
    db.execute("INSERT INTO meta VALUES (?, ?)", [key, value])


def _calendar(db: Connection) -> Calendar:
    sql = """
        SELECT release, date, period, max(saved_at) AS saved_at
        FROM delivered_release_dates JOIN standing_deliveries ON delivery = number GROUP BY ALL
        """
    return Calendar(load_catalog().releases, db.execute(sql).df())


def _version(db: Connection) -> str:
    deliveries = scalar(db, "SELECT hex(coalesce(bit_xor(hash(deliveries)), 0)) FROM deliveries")
    return f"{deliveries} {results.data_version(repr(views))}" if (views := read_views(db)) else deliveries


def _note(db: Connection, key: str) -> str | None:
    return scalar(db, "SELECT first(value) FROM meta WHERE key = ?", key)
