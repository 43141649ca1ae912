"""The one asset to open first, and the checks that say what is out of date."""

import json
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import dagster as dg

from gdpnow_assets.datatypes.vintage import DATA_KINDS
from gdpnow_assets.freshness import Freshness, code_version, method_version
from gdpnow_assets.model.additions import additions_note
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.judgment.wiring import HOUSE
from gdpnow_assets.model.outlook import wiring as outlook
from gdpnow_assets.model.outlook.figures import OutlookRow, outlook_notes, outlook_rows
from gdpnow_assets.model.pooling.wiring import POOLED
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.comparison import comparison_lines
from gdpnow_assets.operations.imports import unread_files
from gdpnow_assets.operations.nowcasting import in_context, stored_summary
from gdpnow_assets.orchestration.failures import as_failure, cause_of
from gdpnow_assets.orchestration.metadata import bands_text, components_markdown, health_markdown, house_page, picture
from gdpnow_assets.orchestration.model_assets import HEADLINE, STEPS
from gdpnow_assets.orchestration.partitions import PARTITION_TAG
from gdpnow_assets.orchestration.recorded import is_own, runs_to_refresh
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.report.path_thumbnail import line_chart
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import BACKTEST_BASIS, Store
from gdpnow_assets.store.results import data_version

FRONT_PAGE = dg.AssetKey("front_page")
SEE_FRONT_PAGE = "The newest nowcast is on the [front page](/assets/front_page)."
_REFRESH = "Launch the job [refresh](/guess/refresh/playground) to renew"
_OLD_BACKTEST = "`backtest/scores` is out of date. Launch the job [backtest](/guess/backtest/playground)."
_SEE_REVIEW = "[The review](/assets/latest_review) sets our last nowcast against BEA's estimate."
_DAYS_LISTED = 8
_MARKED = "out of date"  # the field of the page that lists the days which carry a warning
_CHECKS = {
    "vintages_are_current": "No stored nowcast was made from data or a model that have since changed",
    "backtest_is_current": "The last backtest's forecasts were made from the data and the model as they are now",
    "last_runs_succeeded": "The last fetch and the last nowcast did not fail",
    "inbox_files_are_read": "The model reads something from every file in the inbox",
}


def front_page_state(instance: dg.DagsterInstance, home: Home) -> str:
    """A digest, quick to take, of everything that the page is made from."""
    store = Store(home.database)
    runs = store.result_keys().to_csv()
    recorded = [path.stat().st_mtime_ns for path in sorted(home.dagster.glob("recorded/*-*"))]
    warnings = [unread_files(store, home.inbox), _failures_text(instance), store.note(BACKTEST_BASIS)]
    return data_version(f"{store.version()} {method_version()} {runs} {recorded} {warnings}")


@dg.asset(
    key=FRONT_PAGE,
    deps=[HEADLINE, STEPS[POOLED], STEPS[HOUSE], *(STEPS[key] for key in outlook.ASSETS)],
    group_name="front_page",
    code_version=code_version(),
    check_specs=[dg.AssetCheckSpec(name, asset=FRONT_PAGE, description=text) for name, text in _CHECKS.items()],
)
def front_page(context: dg.AssetExecutionContext, home: HomeResource) -> Iterator[Any]:
    """Start here: the newest nowcast of real GDP growth, its bands, path and grade, and what is out of date."""
    with as_failure():
        freshness = Freshness(home.store)
        runs = runs_to_refresh(home.home, freshness)
        # A day's own nowcast can be current while its run for the next quarter or an older model is not.
        out_of_date = sorted({run.vintage for run in runs.itertuples() if is_own(run.quarters_ahead, run.spec)})
        warnings = {
            "last_runs_succeeded": _failures_text(context.instance),
            "vintages_are_current": _out_of_date_text(sorted(set(runs["vintage"]))),
            "backtest_is_current": "" if freshness.backtest_is_current() else _OLD_BACKTEST,
            "inbox_files_are_read": _unread_text(unread_files(home.store, home.home.inbox)),
        }
        page = _newest_nowcast(freshness, out_of_date)
    if any(warnings.values()):
        page = {"Nowcast": None, "To do": dg.MetadataValue.md("\n\n".join(filter(None, warnings.values())))} | page
    yield from _mark_partitions(context.instance, out_of_date)
    yield dg.MaterializeResult(
        metadata=page | {_MARKED: ", ".join(map(str, out_of_date)) or "none"},
        data_version=dg.DataVersion(front_page_state(context.instance, home.home)),
        check_results=[
            dg.AssetCheckResult(
                check_name=name, passed=not text, severity=dg.AssetCheckSeverity.WARN, description=text or None
            )
            for name, text in warnings.items()
        ],
    )


def _newest_nowcast(freshness: Freshness, out_of_date: Sequence[date]) -> dict[str, Any]:
    store = freshness.store
    stored = store.own_results(keys.NOWCAST, set(store.result_keys()["vintage"]))
    if stored.empty:
        return {"Nowcast": "There is none yet. Launch the job `fetch`, or the job `nowcast` if the store has data."}
    day, quarter = stored[["vintage", "quarter"]].iloc[-1]
    summary = in_context(store, stored_summary(store, day, quarter, None), freshness.history)
    warning = "OUT OF DATE: " if day in out_of_date else ""
    page: dict[str, Any] = {
        "Nowcast": f"{warning}{summary['gdp']:z.2f}% real GDP growth in {quarter}, at an annual rate, as of {day}",
        "Bands": bands_text(summary),
        "Data": f"{summary['data']}: {DATA_KINDS[summary['data']]}",
    }
    if note := additions_note(summary):
        page = {"Nowcast": None, "Model": note} | page
    if health := summary.get("health"):  # which a nowcast of the first release lacks, as it does `pooled`
        page["Grade"] = dg.MetadataValue.md(health_markdown(health))
    if pooled := summary.get("pooled"):
        page["Pooled"] = f"{pooled['gdp']:z.2f}%, a second opinion"
        page["Pooled bands"] = bands_text(pooled)
    if figures := [row for row in outlook_rows(summary) if row.value is not None]:
        page["Outlook"] = dg.MetadataValue.md(_outlook_table(figures, outlook_notes(summary)))
    if summary.get("house"):
        page["House view"] = house_page(summary)
    if others := comparison_lines(summary):
        page["Others"] = " ".join(others)
    # The path leaves out the days that are out of date, unless the newest is one of them.
    earlier = stored[(stored["quarter"] == quarter) & (bool(warning) | ~stored["vintage"].isin(out_of_date))]
    if len(path := {row.vintage: json.loads(row.facts)["gdp"] for row in earlier.itertuples()}) > 1:
        caption = f"{warning}Nowcasts of {quarter}, percent at an annual rate ({summary['data']})"
        # The UI shows a short table in place, and a picture only on a click.
        rows = [f"| {vintage} | {gdp:z.2f}% |" for vintage, gdp in path.items()][-_DAYS_LISTED:]
        page["Path"] = dg.MetadataValue.md("\n".join([f"| Day | Nowcast of {quarter} |", "|---|--:|", *rows]))
        page["Path, as a chart"] = picture(caption, line_chart(caption, path))
    page["Components"] = dg.MetadataValue.md(components_markdown(summary))
    return page | {"Last quarter": dg.MetadataValue.md(_SEE_REVIEW)}


def _outlook_table(rows: Sequence[OutlookRow], notes: Sequence[str]) -> str:
    lines = [f"| {row.title}, {row.period} | {row.value:z.1f} | {row.unit} |" for row in rows]
    return "\n".join(["| Outlook | | |", "|---|--:|---|", *lines, "", *notes])


def _out_of_date_text(days: Sequence[date]) -> str:
    if not days:
        return ""
    subject, them = ("1 stored vintage is", "it") if len(days) == 1 else (f"{len(days)} stored vintages are", "them")
    cause = "as the data, the model or the views have changed"
    return f"{subject} out of date, {cause}: {listed(map(str, days))}. {_REFRESH} {them}."


def _failures_text(instance: dg.DagsterInstance) -> str:
    lines, ended = [], [dg.DagsterRunStatus.SUCCESS, dg.DagsterRunStatus.FAILURE]
    for job in ("fetch", "nowcast"):
        for run in instance.get_runs(dg.RunsFilter(job_name=job, statuses=ended), limit=1):
            if cause := cause_of(instance, run):
                day = f", for {run.tags[PARTITION_TAG]}," if PARTITION_TAG in run.tags else ""
                lines.append(f"[The last run of {job}](/runs/{run.run_id}){day} failed: {cause.splitlines()[0]}")
    return "\n\n".join(lines)


def _unread_text(names: Sequence[str]) -> str:
    if not names:
        return ""
    return (
        f"The model reads nothing from {listed(f'`{name}`' for name in names)} in the inbox. The file's run of the job "
        "[import_file](/guess/import_file/runs) says why. To give its series an id, launch that job with `as_id`."
    )


def paused_page(instance: dg.DagsterInstance, problem: str) -> list[Any]:
    """The page to show while the sensors wait for the catalog to be reloaded; nothing if it is shown already."""
    page = {"Nowcast": "PAUSED: the catalog has changed, and no nowcast is made until it is loaded.", "To do": problem}
    if _last_shown(instance, "To do") == problem:
        return []
    return [dg.AssetMaterialization(FRONT_PAGE, metadata=page | {_MARKED: _last_shown(instance, _MARKED) or "none"})]


def _last_shown(instance: dg.DagsterInstance, field: str) -> str | None:
    last = instance.get_latest_materialization_event(FRONT_PAGE)
    metadata = last.asset_materialization.metadata if last and last.asset_materialization else {}
    return str(metadata[field].value) if field in metadata else None


def _mark_partitions(instance: dg.DagsterInstance, out_of_date: Sequence[date]) -> Iterator[dg.AssetObservation]:
    """Dagster cannot take a partition's green away, so each change of its status is noted on the headline's page."""
    listing = _last_shown(instance, _MARKED) or "none"
    before, now = set(str(listing).split(", ")) - {"none"}, set(map(str, out_of_date))
    for day in sorted(before ^ now):
        status = (
            "OUT OF DATE: the data, the model or the views have changed since this run." if day in now else "Current."
        )
        yield dg.AssetObservation(HEADLINE, partition=day, metadata={f"Status of {day}": status})


front_page_job = dg.define_asset_job(
    "update_front_page",
    [front_page],
    description=f"Bring the front page up to date, which a sensor does after every change. {SEE_FRONT_PAGE}",
)
