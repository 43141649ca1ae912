"""Downloads the agencies' data, new or past, into the store. One source's failure does not stop the others."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import date

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.parsing import parse_vintage
from gdpnow_assets.errors import GdpnowError, InputError
from gdpnow_assets.operations.fetch_report import FetchReport, SourceResult
from gdpnow_assets.operations.fetch_writer import BatchWriter
from gdpnow_assets.operations.importing import refuse_simulated
from gdpnow_assets.runtime.home import Home, today
from gdpnow_assets.sources.web import series_of, sources_for
from gdpnow_assets.sources.web.client import Client
from gdpnow_assets.sources.web.failures import SOURCE_ERRORS, Failure
from gdpnow_assets.sources.web.history import ARCHIVES, gaps
from gdpnow_assets.sources.web.history.plan import DownloadPlan, VintageRange
from gdpnow_assets.sources.web.settings import Settings
from gdpnow_assets.sources.web.source import Batch, Checkpoint, FetchJob
from gdpnow_assets.store import Store

Progress = Callable[[str], None]

_GAPS = "days not fetched"


class NoNetwork(GdpnowError):
    """No service can be reached at all. `cause` is the message without its advice for the terminal."""

    def __init__(self, reason: str) -> None:
        self.cause = f"no network: none of the data services can be reached ({reason})"
        super().__init__(
            f"{self.cause}. Check the connection and HTTPS_PROXY. Offline, `gdpnow demo` runs on a simulated "
            "economy and `gdpnow import` reads files that you have."
        )


def fetch(home: Home, sources: Iterable[str] | None = None, progress: Progress = lambda text: None) -> FetchReport:
    """Download what is new from the named sources, or from all, and store it as known today.

    Vintages that came out since the last fetch are stored under their own days, where an archive has them.
    A source that fails is in the report. No network, a wrong setting or a store that cannot be written raises.
    """
    with _connect(home, sources, progress) as fetcher:
        results = fetcher.fetch_newest()
        filled = [fetcher.fill_gaps(name) for name in ARCHIVES if name in fetcher.sources]
        return FetchReport((*results, *filter(None, filled)))


def fetch_history(
    home: Home,
    first: str | date,
    sources: Iterable[str] | None = None,
    progress: Progress = lambda text: None,
    *,
    dry_run: bool = False,
) -> FetchReport:
    """State the cost, download what is new, and then every vintage from the first day on that is not yet stored.

    With `dry_run`, nothing is stored, and each result's note is the cost.
    """
    days = VintageRange(parse_vintage(first), today())
    with _connect(home, sources, progress, is_patient=True) as fetcher:
        plans = {name: fetcher.plan(name, days) for name in ARCHIVES if name in fetcher.sources}
        if not plans:
            raise InputError(f"past vintages can be fetched from {' and '.join(ARCHIVES)} only")
        if dry_run:
            costs = [replace(fetcher.archive_result(name), notes=(plan.cost,)) for name, plan in plans.items()]
            return FetchReport(tuple(costs))
        for name, plan in plans.items():
            progress(f"{ARCHIVES[name].name}: {plan.cost}")
        newest = fetcher.fetch_newest()
        return FetchReport((*newest, *(fetcher.carry_out(name, plan) for name, plan in plans.items())))


def check(home: Home, sources: Iterable[str] | None = None, progress: Progress = lambda text: None) -> FetchReport:
    """Make one request of each source and read the reply, storing nothing. A note says what came back."""
    results = []
    with closing(Client(Settings.from_environment(), attempts=1)) as client:
        fetcher = _Fetcher(home, client, sources, progress)
        for name, source in fetcher.sources.items():
            progress(f"{name}: checking")
            result = SourceResult(name, source.title, source.service)
            try:
                results.append(replace(result, notes=(source.check(fetcher.job(name, series_of(name), {})),)))
            except SOURCE_ERRORS as error:
                results.append(replace(result, failures=(Failure.of(error),)))
    return FetchReport(tuple(results))


class _Fetcher:
    def __init__(self, home: Home, client: Client, names: Iterable[str] | None, progress: Progress) -> None:
        self.home, self.store, self.client, self.progress = home, Store(home.database), client, progress
        known = sources_for(client.settings)
        wanted = {name.lower() for name in names or known}
        if unknown := sorted(wanted - known.keys()):
            raise InputError(f"no source is called {', '.join(unknown)}. The sources are {', '.join(known)}.")
        self.sources = {name: source for name, source in known.items() if name in wanted}

    def job(self, name: str, series: list[Series], checkpoints: dict[str, Checkpoint]) -> FetchJob:
        return FetchJob(
            self.client, series, checkpoints, today(), self.home.surveys, lambda text: self.progress(f"{name}: {text}")
        )

    def fetch_newest(self) -> list[SourceResult]:
        results = []
        for name, source in self.sources.items():
            writer = BatchWriter(self.store, name)
            batches = source.download(self.job(name, series_of(name), writer.checkpoints))
            results.append(result := writer.write(batches, SourceResult(name, source.title, source.service)))
            # A day on which the source failed altogether is one more day of a gap.
            if name in ARCHIVES and (result.changed or not result.failures):
                writer.save_checkpoints({_GAPS: gaps.after_fetch(writer.checkpoints.get(_GAPS, {}), today())})
        return results

    def plan(self, source: str, days: VintageRange) -> DownloadPlan:
        archive = ARCHIVES[source]
        every_series = [series for name in sources_for(self.client.settings) for series in series_of(name)]
        checkpoints = BatchWriter(self.store, archive.name).checkpoints
        try:
            return archive.plan(self.job(archive.name, list(filter(archive.covers, every_series)), checkpoints), days)
        except SOURCE_ERRORS as error:
            return DownloadPlan(f"cannot be read: {error}", iter([Batch(failure=Failure.of(error))]))

    def archive_result(self, source: str) -> SourceResult:
        return SourceResult(ARCHIVES[source].name, ARCHIVES[source].title, self.sources[source].service)

    def carry_out(self, source: str, plan: DownloadPlan) -> SourceResult:
        return BatchWriter(self.store, ARCHIVES[source].name).write(plan.batches, self.archive_result(source))

    def fill_gaps(self, source: str) -> SourceResult | None:
        """Get the vintages of days on which nobody fetched. Today's nowcast needs none, so a failure is only a note."""
        checkpoint = BatchWriter(self.store, source).checkpoints.get(_GAPS, {})
        if checkpoint.get("fetched") != str(today()) or not (days := gaps.days_to_fill(checkpoint)):
            return None
        plan = self.plan(source, days)
        self.progress(f"{ARCHIVES[source].name}: the days since {days.first}: {plan.cost}")
        result = self.carry_out(source, plan)
        if not result.failures:
            return result
        advice = f"some days since {days.first} lack their vintages; `gdpnow fetch --history {days.first}` tries again"
        return replace(result, failures=(), notes=(*result.notes, result.summarize_failures().cause, advice))


@contextmanager
def _connect(
    home: Home, sources: Iterable[str] | None, progress: Progress, is_patient: bool = False
) -> Iterator[_Fetcher]:
    with closing(Client(Settings.from_environment(), on_back_off=progress if is_patient else None)) as client:
        fetcher = _Fetcher(home, client, sources, progress)
        refuse_simulated(fetcher.store)
        if reason := client.why_offline(source.service for source in fetcher.sources.values()):
            raise NoNetwork(reason)
        yield fetcher
