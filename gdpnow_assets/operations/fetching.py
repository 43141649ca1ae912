"""The agencies' newest data into the store. One source's failure does not stop the others."""

import json
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass

import pandas as pd

from gdpnow_assets.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.home import Home, today
from gdpnow_assets.operations.importing import conform, refuse_simulated
from gdpnow_assets.sources.web import series_of, sources_for
from gdpnow_assets.sources.web.client import Client
from gdpnow_assets.sources.web.failures import DownloadError, NoNetwork
from gdpnow_assets.sources.web.settings import Settings
from gdpnow_assets.sources.web.source import Batch, Job, Mark, Source
from gdpnow_assets.store import Store

Progress = Callable[[str], None]

# A write has a fixed cost, so batches are gathered. A killed run loses no more than this.
_SAVE_EVERY_SECONDS = 5.0


@dataclass(frozen=True)
class Fetched:
    """What became of one source.

    Attributes:
        changed: Rows that were new or different. A source that failed in part can still have some.
        error: What could not be had, a line for each cause.
    """

    source: str
    changed: int = 0
    error: str | None = None
    notes: tuple[str, ...] = ()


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

    Raises:
        NoNetwork: None of their services can be reached.
        InputError: A name or a setting is wrong, or the store holds the simulated economy.
        StoreError: The store cannot be written.
    """
    settings, store = Settings.from_environment(), Store(home.database)
    chosen = _choose(settings, sources)
    refuse_simulated(store)
    with closing(Client(settings)) as client:
        if cause := client.why_offline(source.service for source in chosen.values()):
            raise NoNetwork(
                f"no network: none of the data services can be reached ({cause}). Check the connection and "
                "HTTPS_PROXY. Offline, `gdpnow demo` runs on a simulated economy and `gdpnow import` reads "
                "files that you have."
            )
        reports = []
        for name, source in chosen.items():
            intake = _Intake(store, name)
            reports.append(intake.take(source.download(_job(home, client, name, intake.marks, progress))))
    return FetchReport(tuple(reports))


def check(home: Home, sources: Iterable[str] | None = None, progress: Progress = lambda text: None) -> FetchReport:
    """Make one request of each source and read the reply, storing nothing. A note says what came back."""
    settings, reports = Settings.from_environment(), []
    with closing(Client(settings, attempts=1)) as client:
        for name, source in _choose(settings, sources).items():
            progress(f"{name}: checking")
            try:
                reports.append(Fetched(name, notes=(source.check(_job(home, client, name, {}, progress)),)))
            except (DownloadError, InputError) as error:
                reports.append(Fetched(name, error=str(error)))
    return FetchReport(tuple(reports))


def _choose(settings: Settings, names: Iterable[str] | None) -> dict[str, Source]:
    known = sources_for(settings)
    wanted = {name.lower() for name in names or known}
    if unknown := sorted(wanted - known.keys()):
        raise InputError(f"no source is called {', '.join(unknown)}. The sources are {', '.join(known)}.")
    return {name: source for name, source in known.items() if name in wanted}


def _job(home: Home, client: Client, name: str, marks: dict[str, Mark], progress: Progress) -> Job:
    return Job(
        client,
        series_of(name),
        marks,
        today(),
        home.surveys,
        lambda text: progress(f"{name}: {text}"),
    )


class _Intake:
    """Stores one source's batches, and after them the marks that say how far it got."""

    def __init__(self, store: Store, name: str) -> None:
        self._store, self._name, self._note = store, name, f"fetch/{name}"
        self.marks: dict[str, Mark] = json.loads(store.note(self._note) or "{}")
        self._pending: list[Batch] = []
        self._notes: list[str] = []
        self._changed = 0

    def take(self, batches: Iterator[Batch]) -> Fetched:
        faults: list[str] = []
        saved_at = time.monotonic()
        try:
            for batch in batches:
                self._pending.append(batch)
                faults += filter(None, [batch.fault])
                self._notes += filter(None, [batch.remark])
                if time.monotonic() - saved_at >= _SAVE_EVERY_SECONDS:
                    self._save()
                    saved_at = time.monotonic()
        except (DownloadError, InputError) as error:
            faults.append(str(error))
        finally:
            self._save()
        return Fetched(self._name, self._changed, "\n".join(faults) or None, tuple(dict.fromkeys(self._notes)))

    def _save(self) -> None:
        batches, self._pending = self._pending, []
        for delivery in map(conform, _by_origin([batch.delivery for batch in batches if batch.delivery])):
            # Rows that have a vintage keep it, and the others are today's.
            receipt = self._store.archive(delivery, today())
            self._changed += receipt.changed
            self._notes += delivery.skipped
            self._notes += [
                f"{key.series_id} was rebased, and its periods in the old base were withdrawn"
                for key in receipt.rebased
            ]
        marks = self.marks | {name: mark for batch in batches for name, mark in batch.marks.items()}
        if marks != self.marks:
            self._store.set_note(self._note, json.dumps(marks))
            self.marks = marks


def _by_origin(deliveries: list[Delivery]) -> Iterator[Delivery]:
    """Joined into one for each origin. Where two give the same figure, the later stands."""
    for origin in dict.fromkeys(delivery.origin for delivery in deliveries):
        parts = [delivery for delivery in deliveries if delivery.origin == origin]
        rows = pd.concat([part.observations for part in parts], ignore_index=True)
        yield Delivery(
            origin,
            rows.drop_duplicates(["series_id", "frequency", "period", "known_on"], keep="last"),
            pd.concat([part.release_dates for part in parts], ignore_index=True),
            pd.concat([part.forecasts for part in parts], ignore_index=True),
            units={key: text for part in parts for key, text in part.units.items()},
        )
