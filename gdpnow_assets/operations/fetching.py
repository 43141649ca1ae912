"""The agencies' data into the store, newest or past. One source's failure does not stop the others."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from datetime import date

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.parsing import parse_vintage
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.fetch_intake import Fetched, Intake
from gdpnow_assets.operations.importing import refuse_simulated
from gdpnow_assets.runtime.home import Home, today
from gdpnow_assets.sources.web import series_of, sources_for
from gdpnow_assets.sources.web.client import Client
from gdpnow_assets.sources.web.failures import DownloadError, NoNetwork
from gdpnow_assets.sources.web.past import PASTS, gaps
from gdpnow_assets.sources.web.past.plan import Past, Plan, Span
from gdpnow_assets.sources.web.settings import Settings
from gdpnow_assets.sources.web.source import Batch, Job, Mark, Source
from gdpnow_assets.store import Store

Progress = Callable[[str], None]

_GAPS = "days not fetched"


@dataclass(frozen=True)
class FetchReport:
    sources: tuple[Fetched, ...]

    @property
    def changed(self) -> int:
        return sum(one.changed for one in self.sources)

    @property
    def failed(self) -> tuple[Fetched, ...]:
        return tuple(one for one in self.sources if one.error)

    @property
    def error(self) -> str:
        """A line for each cause, under its source's name; empty if nothing failed."""
        return "\n".join(f"{one.source}: {line}" for one in self.failed for line in str(one.error).splitlines())


def fetch(home: Home, sources: Iterable[str] | None = None, progress: Progress = lambda text: None) -> FetchReport:
    """Download what is new from the named sources, or from all. It is visible as of today.

    Vintages that came out on weekdays since the last fetch are stored under their own days, where they can be had.

    Raises:
        NoNetwork: None of their services can be reached.
        InputError: A name or a setting is wrong, or the store holds the simulated economy.
        StoreError: The store cannot be written.
    """
    with _connected(home, sources, progress) as session:
        newest = session.newest()
        return FetchReport((*newest, *filter(None, map(session.fill_gaps, newest))))


def fetch_history(
    home: Home,
    first: str | date,
    sources: Iterable[str] | None = None,
    progress: Progress = lambda text: None,
    *,
    dry_run: bool = False,
) -> FetchReport:
    """As `fetch`, and then every vintage from the first day on that is not stored yet. The cost is stated first.

    With `dry_run`, nothing is stored, and each note is a cost.
    """
    span = Span(parse_vintage(first), today())
    with _connected(home, sources, progress) as session:
        if not (pasts := [past for name, past in PASTS.items() if name in session.sources]):
            raise InputError(f"past vintages are to be had from {' and '.join(PASTS)} only")
        plans = {past.name: session.plan(past, span) for past in pasts}
        if dry_run:
            return FetchReport(tuple(Fetched(name, notes=(plan.cost,)) for name, plan in plans.items()))
        for name, plan in plans.items():
            progress(f"{name}: {plan.cost}")
        newest = session.newest()
        past = [Intake(session.store, name).take(plan.batches) for name, plan in plans.items()]
        return FetchReport((*newest, *past))


def check(home: Home, sources: Iterable[str] | None = None, progress: Progress = lambda text: None) -> FetchReport:
    """Make one request of each source and read the reply, storing nothing. A note says what came back."""
    settings, reports = Settings.from_environment(), []
    with closing(Client(settings, attempts=1)) as client:
        session = _Session(home, client, _choose(settings, sources), progress)
        for name, source in session.sources.items():
            progress(f"{name}: checking")
            try:
                reports.append(Fetched(name, notes=(source.check(session.job(name, series_of(name), {})),)))
            except (DownloadError, InputError) as error:
                reports.append(Fetched(name, error=str(error)))
    return FetchReport(tuple(reports))


def _choose(settings: Settings, names: Iterable[str] | None) -> dict[str, Source]:
    known = sources_for(settings)
    wanted = {name.lower() for name in names or known}
    if unknown := sorted(wanted - known.keys()):
        raise InputError(f"no source is called {', '.join(unknown)}. The sources are {', '.join(known)}.")
    return {name: source for name, source in known.items() if name in wanted}


@dataclass(frozen=True)
class _Session:
    home: Home
    client: Client
    sources: dict[str, Source]
    progress: Progress

    @property
    def store(self) -> Store:
        return Store(self.home.database)

    def job(self, name: str, series: list[Series], marks: dict[str, Mark]) -> Job:
        return Job(
            self.client, series, marks, today(), self.home.surveys, lambda text: self.progress(f"{name}: {text}")
        )

    def newest(self) -> list[Fetched]:
        reports = []
        for name, source in self.sources.items():
            intake = Intake(self.store, name)
            reports.append(report := intake.take(source.download(self.job(name, series_of(name), intake.marks))))
            # A day on which nothing could be had is one more day of a gap.
            if name in PASTS and (report.changed or not report.error):
                intake.mark({_GAPS: gaps.after_fetch(intake.marks.get(_GAPS, {}), today())})
        return reports

    def plan(self, past: Past, span: Span) -> Plan:
        series = [one for name in sources_for(self.client.settings) for one in series_of(name) if past.serves(one)]
        try:
            return past.plan(self.job(past.name, series, Intake(self.store, past.name).marks), span)
        except (DownloadError, InputError) as error:
            return Plan(f"cannot be read: {error}", iter([Batch(fault=str(error))]))

    def fill_gaps(self, newest: Fetched) -> Fetched | None:
        """Today's nowcast does not need them, so what cannot be had is only noted."""
        mark = Intake(self.store, newest.source).marks.get(_GAPS, {}) if newest.source in PASTS else {}
        if mark.get("fetched") != str(today()) or not (span := gaps.open_span(mark)):
            return None
        past = PASTS[newest.source]
        plan = self.plan(past, span)
        self.progress(f"{past.name}: the days since {span.first}: {plan.cost}")
        report = Intake(self.store, past.name).take(plan.batches)
        if not report.error:
            return report
        advice = f"some days since {span.first} lack their vintages; `gdpnow fetch --history {span.first}` tries again"
        return replace(report, error=None, notes=(*report.notes, *report.error.splitlines(), advice))


@contextmanager
def _connected(home: Home, sources: Iterable[str] | None, progress: Progress) -> Iterator[_Session]:
    settings = Settings.from_environment()
    chosen = _choose(settings, sources)
    refuse_simulated(Store(home.database))
    with closing(Client(settings)) as client:
        if cause := client.why_offline(source.service for source in chosen.values()):
            raise NoNetwork(
                f"no network: none of the data services can be reached ({cause}). Check the connection and "
                "HTTPS_PROXY. Offline, `gdpnow demo` runs on a simulated economy and `gdpnow import` reads "
                "files that you have."
            )
        yield _Session(home, client, chosen, progress)
