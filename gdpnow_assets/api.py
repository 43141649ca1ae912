"""The commands, for notebooks.

Growth is percent at an annual rate and contributions are percentage points. A table's `attrs` hold the rest of
the command's JSON, with `data` saying whether it is real-time, pseudo-real-time or simulated.
"""

import functools
import inspect
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import parse_spec, parse_vintage
from gdpnow_assets.errors import GdpnowError, InputError
from gdpnow_assets.evaluation.backtest import run_backtest
from gdpnow_assets.evaluation.own_comparison import OwnComparison, compare_with_standard
from gdpnow_assets.evaluation.result import Backtest
from gdpnow_assets.explaining.news import CAUSES, explain
from gdpnow_assets.explaining.pooled_news import with_pooled
from gdpnow_assets.explaining.scenario import scenario_of
from gdpnow_assets.explaining.settable import settable_series
from gdpnow_assets.model.judgment.wiring import house_of
from gdpnow_assets.model.outlook.figures import outlook_notes, outlook_rows
from gdpnow_assets.operations import fetching, nowcasting, views
from gdpnow_assets.operations.arrivals import arrival_warnings
from gdpnow_assets.operations.export import nowcast_history
from gdpnow_assets.operations.export_files import write_history
from gdpnow_assets.operations.importing import ImportOptions, import_paths
from gdpnow_assets.operations.importing.dry_run import dry_run_import
from gdpnow_assets.operations.imports import list_imports, restore_import, undo_import
from gdpnow_assets.operations.lookup import look_up
from gdpnow_assets.operations.shock_studies import run_study
from gdpnow_assets.operations.status import status_of
from gdpnow_assets.review.quarter import Reviewer
from gdpnow_assets.review.tables import quarter_table, range_table
from gdpnow_assets.runtime.additions import read_additions, using
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.shocks import Options
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

if TYPE_CHECKING:
    from gdpnow_assets.shocks import ShockStudy

Day: TypeAlias = str | date
Quarter: TypeAlias = str | pd.Period
Api = TypeVar("Api", bound=type)

# A process has one catalog in force at a time, so threads take turns.
_one_call_at_a_time = threading.RLock()


def _with_homes_catalog(api: Api) -> Api:
    """Run each public method with the additions that the home's `catalog` folder holds at that moment."""

    def wrap(method: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(method)
        def call(self: "GDPNow", *args: Any, **kwargs: Any) -> Any:
            with _one_call_at_a_time, using(read_additions(self.home)):
                load_catalog()  # so that a mistake is told before anything is done
                return method(self, *args, **kwargs)

        return call

    for name, method in inspect.getmembers(api, inspect.isfunction):
        if not name.startswith("_"):
            setattr(api, name, wrap(method))
    return api


@_with_homes_catalog
class GDPNow:
    """One home: the given folder, else `GDPNOW_HOME`, else `./data`. With `demo`, the simulated economy in it.

    It holds no connection and no data, so it sees whatever the commands and Dagster store meanwhile. Every
    expected failure is a `GdpnowError`.
    """

    def __init__(self, home: str | Path | None = None, *, demo: bool = False) -> None:
        self.home = Home.locate(home, demo=demo)
        self.store = Store(self.home.database)

    def __repr__(self) -> str:
        return f"GDPNow({str(self.home.root)!r})"

    def import_files(
        self,
        *paths: str | Path,
        as_id: str | Iterable[str] | None = None,
        known_on: Day | None = None,
        force: bool = False,
        dry_run: bool = False,
    ) -> pd.DataFrame:
        """A row for each file, with its `notes`. A bad one raises, once the others are stored.

        `as_id` is `ID` or several `NAME=ID`. With `dry_run` nothing is stored, and `attrs` hold the `changes`
        and the nowcast `before` and `after`.
        """
        options, given = ImportOptions.parse(as_id, known_on, force), [Path(path).expanduser() for path in paths]
        preview = dry_run_import(self.store, given, options) if dry_run else None
        before = self.store.history()
        files = preview.files if preview else list(import_paths(self.store, given, options))
        self._warn_of_arrivals(before)
        if errors := [file.error for file in files if file.error]:
            raise InputError("\n".join(errors))
        facts = {key: value for key, value in asdict(preview).items() if key != "files"} if preview else {}
        return _with_attrs(pd.DataFrame(map(asdict, files)), facts)

    def imports(self) -> pd.DataFrame:
        """A row for each import or batch of a fetch, by its `number`."""
        return pd.DataFrame(map(asdict, list_imports(self.store)))

    def undo_import(self, number: int) -> None:
        """Read on as if that import had never come. Its rows are kept, for `restore_import`."""
        undo_import(self.store, number)

    def restore_import(self, number: int) -> None:
        restore_import(self.store, number)

    def fetch(self, *sources: str, history: Day | None = None) -> pd.DataFrame:
        """Download what is new, and with `history` every vintage from that day on: a row for each source.

        A failed one raises, once the others are stored.
        """
        before = self.store.history()
        if history is None:
            report = fetching.fetch(self.home, sources)
        else:
            report = fetching.fetch_history(self.home, history, sources)
        self._warn_of_arrivals(before)
        if report.failed:
            raise GdpnowError(report.error)
        return pd.DataFrame([result.as_dict() for result in report.sources])

    def _warn_of_arrivals(self, before: History) -> None:
        for warning in arrival_warnings(self.store, before):
            warnings.warn(warning, stacklevel=4)

    def nowcast(
        self, as_of: Day | None = None, *, quarter: Quarter | None = None, spec: Day | None = None
    ) -> pd.DataFrame:
        """`growth` and `contribution` of `gdp`, each component and each aggregate. Stores nothing.

        Its `attrs` have the `health`, the `bands`, the `pooled` and `house` figures and what others had `published`.
        """
        day, history = self._day(as_of), self.store.history()
        summary = nowcasting.summarize(nowcasting.NowcastRunner(history).run(day, quarter, spec))
        whole = {"growth": summary["gdp"], "contribution": summary["gdp"]}
        return _by_component(nowcasting.in_context(self.store, summary, history), whole)

    def pooled(
        self, as_of: Day | None = None, *, quarter: Quarter | None = None, spec: Day | None = None
    ) -> pd.DataFrame:
        """As `nowcast` for the pooled figure, with the ends of each contribution's bands, such as `low_68`.

        Its `attrs` have the `weights`, the `chance_below_zero` and the `top_down` model's own forecast.
        """
        day, history = self._day(as_of), self.store.history()
        summary = nowcasting.NowcastRunner(history).run(day, quarter, spec).summary()
        summary = nowcasting.in_context(self.store, summary, history)
        pooled = {key: summary[key] for key in ("vintage", "quarter", "data")} | summary["pooled"]
        components = {name: _with_band_ends(figure) for name, figure in pooled["components"].items()}
        whole = _with_band_ends({"growth": pooled["gdp"], "contribution": pooled["gdp"], "bands": pooled["bands"]})
        return _by_component(pooled | {"components": components}, whole)

    def outlook(
        self, as_of: Day | None = None, *, quarter: Quarter | None = None, spec: Day | None = None
    ) -> pd.DataFrame:
        """A row for each measure of inflation, nominal GDP, the next quarter and the year. Stores nothing.

        It has the `title`, `period`, `value`, `unit` and the bands' ends. `attrs` has the `notes` and the `year`.
        """
        summary = self.nowcast(as_of, quarter=quarter, spec=spec).attrs
        rows = pd.DataFrame([row._asdict() | _band_ends(row.bands) for row in outlook_rows(summary)])
        facts = {key: summary[key] for key in ("vintage", "quarter", "data", "year")}
        return _with_attrs(rows.drop(columns="bands").set_index("measure"), facts | {"notes": outlook_notes(summary)})

    def backfill(self, first: Day, last: Day, *, spec: Day | None = None, force: bool = False) -> pd.Series:
        """Materialize a range's release days through Dagster: for each, `materialized`, `unchanged` or its error."""
        from gdpnow_assets.orchestration.backfills import backfill  # Dagster takes seconds to load

        return _by_day(backfill(self.home, first, last, None if spec is None else str(parse_spec(spec)), force=force))

    def refresh(self) -> pd.Series:
        """Materialize again the stored nowcasts that are out of date: for each day, `materialized` or its error."""
        from gdpnow_assets.orchestration.backfills import refresh

        return _by_day(refresh(self.home))

    def explain(self, first: Day, last: Day | None = None, *, spec: Day | None = None) -> pd.DataFrame:
        """A row for each release: its `impact`, that by cause, by component and on inflation, and the `effects`."""
        history, choice = self.store.history(), parse_spec(spec)
        explanation = explain(history, parse_vintage(first), self._day(last), choice, effects=True)
        result = with_pooled(explanation)
        rows = [row | row["components"] for row in result.pop("releases")]
        columns = ["date", "release", "title", "quarter", "gdp", "impact", *CAUSES, *result["components"]]
        table = pd.DataFrame(rows, columns=[*columns, "surprises", "notes", "pooled", "pooled_impact", "effects"])
        for name in result["prices"]["to"]:
            table[f"{name}_prices"] = pd.Series([row["prices"][name] for row in rows], dtype=float)
            table[f"{name}_prices_impact"] = pd.Series([row["prices_impact"][name] for row in rows], dtype=float)
        return _with_attrs(table.assign(date=pd.to_datetime(table["date"])), result)

    def scenario(
        self, *settings: str, as_of: Day | None = None, quarter: Quarter | None = None, spec: Day | None = None
    ) -> pd.DataFrame:
        """As `nowcast` with each `ID:PERIOD=VALUE` supposed, beside the baseline and the `change`."""
        result = scenario_of(self.store, settings, as_of, quarter, spec).to_dict()
        whole = {"growth": result["gdp"], "contribution": result["gdp"], "change": result["change"]}
        before = dict.fromkeys(("baseline_growth", "baseline_contribution"), result["baseline"])
        return _by_component(result, whole | before)

    def settable(self, as_of: Day | None = None, *, match: str | None = None) -> pd.DataFrame:
        """A row for each series that a scenario can set, with its last figure, its next period and when that is due."""
        table = pd.DataFrame(map(asdict, settable_series(self.store.history(), self._day(as_of), match)))
        return table.assign(due=pd.to_datetime(table["due"]))

    def detail(
        self, *components: str, as_of: Day | None = None, output: str | Path | None = None, spec: Day | None = None
    ) -> dict[str, pd.DataFrame]:
        """How the named components, or all, were forecast: the tables `blend`, `parts`, `months` and others.

        With `output`, the workbook of all the components is written too.
        """
        from gdpnow_assets.detail import detail_of, workbook

        path = None if output is None else workbook.checked_name(Path(output).expanduser())
        detail = detail_of(self.store, components, as_of, spec, whole=path is not None)
        if path:
            workbook.write_workbook(detail, path)
        return {key: _with_attrs(pd.DataFrame(rows), detail.facts) for key, rows in detail.records().items()}

    def add_view(self, name: str, *settings: str, why: str, first: Day | None = None) -> pd.DataFrame:
        """Keep each `ID:PERIOD=VALUE` as a house view from the day `first`, or today. Returns `views` of that day."""
        return _by_view(views.add_view(self.store, name, settings, why, first))

    def views(self, as_of: Day | None = None) -> pd.DataFrame:
        """A row for each view ever added, with its `status` and `impact` on a day. `attrs` has `gdp` and `house`."""
        return _by_view(views.list_views(self.store, as_of))

    def drop_view(self, name: str, *, first: Day | None = None) -> None:
        """End a view from the day `first`, or today. Earlier days keep it."""
        views.drop_view(self.store, name, first)

    def house(
        self, as_of: Day | None = None, *, quarter: Quarter | None = None, spec: Day | None = None
    ) -> pd.DataFrame:
        """As `nowcast` with the day's `views`, which are in its `attrs`. With none, it has the model's figures."""
        nowcast = nowcasting.compute(self.store, self._day(as_of), quarter, spec)
        house, summary = house_of(nowcast), nowcast.summary()
        facts = {key: summary[key] for key in ("vintage", "quarter", "data")}
        figures = house.to_dict() or asdict(house) | {"views": []}
        return _by_component(facts | figures, {"growth": house.gdp, "contribution": house.gdp})

    def backtest(
        self,
        first: Quarter,
        last: Quarter,
        days_before: int | Iterable[int] | None = None,
        *,
        models: Iterable[str] | None = None,
        against: str | None = None,
        spec: Day | None = None,
        pool_with: str | None = None,
        outlook: bool = False,
    ) -> Backtest:
        """Its `forecasts`, `rmse`, `contribution_rmse` and other scores are pandas objects."""
        return run_backtest(
            self.store,
            first,
            last,
            days_before,
            models=models,
            against=against,
            spec=spec,
            pool_with=pool_with,
            outlook=outlook,
        )

    def compare(
        self,
        first: Quarter,
        last: Quarter,
        days_before: int | Iterable[int] | None = None,
        *,
        against: str | None = None,
    ) -> OwnComparison:
        """Backtest with and without the home's own indicators. It has a `verdict`, and `scores` as a table."""
        return compare_with_standard(self.store, first, last, days_before, against=against)

    def review(
        self, quarter: Quarter | None = None, *, against: str | None = None, spec: Day | None = None
    ) -> pd.DataFrame:
        """Our last nowcast against BEA's estimate: for `gdp` and each component, its `nowcast`, `actual` and `miss`.

        Those are contributions. There is also `growth_miss` and so on, and `consensus_miss` for another forecast.
        """
        return quarter_table(Reviewer(self.store, against=against, spec=spec).review(quarter))

    def review_range(
        self, first: Quarter, last: Quarter | None = None, *, against: str | None = None, spec: Day | None = None
    ) -> pd.DataFrame:
        """For `gdp` and each component, its `mean_miss`, `rmse` and tests. `attrs` has the `others` and `quarters`."""
        from gdpnow_assets.review.record import review_range  # loads statsmodels

        return range_table(review_range(Reviewer(self.store, against=against, spec=spec), first, last))

    def series(self, series_id: str, as_of: Day | None = None, *, frequency: str | None = None) -> pd.Series:
        """A raw series, indicator or price as it was known on a day."""
        return look_up(self.store, series_id, self._day(as_of), frequency)

    def status(self, as_of: Day | None = None) -> pd.DataFrame:
        """A row for each fault of a series. `attrs` has `due_next`, what `would_help`, and the days `out_of_date`."""
        status = status_of(self.store, as_of).to_dict()
        faults = ("missing", "stale", "holes", "jumps")
        rows = [(name, fault, detail) for fault in faults for name, detail in status[fault].items()]
        facts = {key: status[key] for key in ("vintage", "data", "present", "due_next", "would_help", "out_of_date")}
        return _with_attrs(pd.DataFrame(rows, columns=["series", "fault", "detail"]), facts)

    def export(
        self,
        output: str | Path | None = None,
        *,
        first: Day | None = None,
        last: Day | None = None,
        compute: bool = False,
        spec: Day | None = None,
    ) -> pd.DataFrame:
        """The materialized nowcasts, or with `compute` every release day's. Written to `output`, if given."""
        table = nowcast_history(self.store, first, last, spec, compute=compute)
        if output is not None:
            write_history(table, Path(output).expanduser())
        return table

    def report(
        self,
        as_of: Day | None = None,
        *,
        output: str | Path | None = None,
        charts: str | Path | None = None,
        spec: Day | None = None,
    ) -> Path:
        """Write the HTML page, and say where. Given a folder as `charts`, save each chart there as PNG and SVG."""
        from gdpnow_assets.report.content import gather
        from gdpnow_assets.report.page import write_page  # loads matplotlib

        path = self.home.report if output is None else Path(output).expanduser()
        write_page(gather(self.store, as_of, spec), path, None if charts is None else Path(charts).expanduser())
        return path

    def shocks(self, *files: str | Path, options: Options | None = None) -> "ShockStudy":
        """Krane's decomposition, which the report then shows. Its `tables()` are pandas objects."""
        return run_study(self.home, [Path(file).expanduser() for file in files], options or Options())

    def _day(self, as_of: Day | None) -> date:
        return nowcasting.vintage_or_default(self.store, as_of)


def _by_day(outcome: Mapping[str, Any]) -> pd.Series:
    states = {day: state for state in ("materialized", "unchanged") for day in outcome.get(state, ())} | outcome[
        "failed"
    ]
    return pd.Series(list(states.values()), pd.DatetimeIndex(list(states)), dtype=str).sort_index()


def _by_view(listing: Mapping[str, Any]) -> pd.DataFrame:
    days = ["first_day", "ends_on", "added_on", "dropped_on"]
    table = pd.DataFrame(listing["views"], columns=["name", "why", "settings", *days, "status", "impact", "notes"])
    facts = {key: value for key, value in listing.items() if key != "views"}
    return _with_attrs(table.astype(dict.fromkeys(days, "datetime64[ns]")), facts)


def _by_component(result: Mapping[str, Any], whole: Mapping[str, float]) -> pd.DataFrame:
    rows = {"gdp": whole, **result["components"], **result["aggregates"]}
    facts = {key: value for key, value in result.items() if key not in ("components", "aggregates")}
    return _with_attrs(pd.DataFrame.from_dict(rows, orient="index", dtype=float), facts)


def _with_band_ends(figure: Mapping[str, Any]) -> dict[str, float]:
    return {"growth": figure["growth"], "contribution": figure["contribution"], **_band_ends(figure["bands"])}


def _band_ends(bands: Mapping[str, list[float]]) -> dict[str, float]:
    return {
        f"{end}_{percent}": value
        for percent, band in bands.items()
        for end, value in zip(("low", "high"), band, strict=True)
    }


def _with_attrs(table: pd.DataFrame, facts: dict[str, Any]) -> pd.DataFrame:
    table.attrs = facts
    return table
