"""A source's batches into the store, with the marks that let a later run carry on from there."""

import json
import time
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.importing import normalize
from gdpnow_assets.runtime.home import today
from gdpnow_assets.sources.web.failures import DownloadError
from gdpnow_assets.sources.web.source import Batch, Mark
from gdpnow_assets.store import Store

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


class Intake:
    """Stores one source's batches, and after them the marks that say how far it got."""

    def __init__(self, store: Store, name: str) -> None:
        self._store, self._name, self._note = store, name, f"fetch/{name}"
        self.marks: dict[str, Mark] = json.loads(store.note(self._note) or "{}")
        self._pending: list[Batch] = []
        self._notes: list[str] = []
        self._changed = 0

    def take(self, batches: Iterable[Batch]) -> Fetched:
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

    def mark(self, marks: Mapping[str, Mark]) -> None:
        if (updated := self.marks | dict(marks)) != self.marks:
            self._store.set_note(self._note, json.dumps(updated))
            self.marks = updated

    def _save(self) -> None:
        batches, self._pending = self._pending, []
        alike = defaultdict(list)
        for batch in batches:
            if delivery := batch.delivery:
                # Each by itself, since two releases can give one series in different units.
                conformed = normalize(delivery) if delivery.units else delivery
                alike[delivery.origin, batch.whole].append(conformed)
                # In the archive, billions are the rule for years on end, and no news.
                self._notes += delivery.skipped if batch.whole else conformed.skipped
        for (origin, whole), deliveries in alike.items():
            # Rows that have a vintage keep it, and the others are today's.
            receipt = self._store.archive(_joined(origin, deliveries), today(), whole=whole)
            self._changed += receipt.changed
            self._notes += receipt.notes
        self.mark({name: mark for batch in batches for name, mark in batch.marks.items()})


def _joined(origin: str, parts: list[Delivery]) -> Delivery:
    """Where two give the same figure, the later stands."""
    rows = pd.concat([part.observations for part in parts], ignore_index=True)
    return Delivery(
        origin,
        rows.drop_duplicates(["series_id", "frequency", "period", "known_on"], keep="last"),
        pd.concat([part.release_dates for part in parts], ignore_index=True),
        pd.concat([part.forecasts for part in parts], ignore_index=True),
    )
