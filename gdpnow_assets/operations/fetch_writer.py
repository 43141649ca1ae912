"""Writes a source's batches to the store, with the checkpoints from which a later run carries on."""

import json
import time
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import pandas as pd

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.operations.fetch_report import SourceResult
from gdpnow_assets.operations.importing import normalize
from gdpnow_assets.runtime.home import today
from gdpnow_assets.sources.web.failures import SOURCE_ERRORS, Failure
from gdpnow_assets.sources.web.source import Batch, Checkpoint
from gdpnow_assets.store import Store

# A write has a fixed cost, so batches are gathered. A killed run loses no more than this.
_SAVE_EVERY_SECONDS = 5.0


class BatchWriter:
    def __init__(self, store: Store, source: str) -> None:
        self._store, self._key = store, f"fetch/{source}"
        self.checkpoints: dict[str, Checkpoint] = json.loads(store.note(self._key) or "{}")
        self._pending: list[Batch] = []
        self._notes: list[str] = []
        self._changed = 0

    def write(self, batches: Iterable[Batch], result: SourceResult) -> SourceResult:
        """Store the batches as they are downloaded, and return `result` with what happened filled in."""
        failures: list[Failure] = []
        saved_at = time.monotonic()
        try:
            for batch in batches:
                self._pending.append(batch)
                failures += filter(None, [batch.failure])
                self._notes += filter(None, [batch.note])
                if time.monotonic() - saved_at >= _SAVE_EVERY_SECONDS:
                    self._save()
                    saved_at = time.monotonic()
        except SOURCE_ERRORS as error:
            failures.append(Failure.of(error))
        finally:
            self._save()
        return replace(result, changed=self._changed, failures=tuple(failures), notes=tuple(dict.fromkeys(self._notes)))

    def save_checkpoints(self, checkpoints: Mapping[str, Checkpoint]) -> None:
        if (updated := self.checkpoints | dict(checkpoints)) != self.checkpoints:
            self._store.set_note(self._key, json.dumps(updated))
            self.checkpoints = updated

    def _save(self) -> None:
        batches, self._pending = self._pending, []
        groups = defaultdict(list)
        for batch in batches:
            if delivery := batch.delivery:
                # Each is converted by itself, since two releases can give one series in different units.
                conformed = normalize(delivery) if delivery.units else delivery
                groups[delivery.origin, batch.is_snapshot].append(conformed)
                # BEA's archive is in billions for years on end, so its changes of unit are not worth a note.
                self._notes += delivery.skipped if batch.is_snapshot else conformed.skipped
        for (origin, is_snapshot), deliveries in groups.items():
            # Rows that have a vintage keep it, and the others are dated today.
            receipt = self._store.archive(_concatenate(origin, deliveries), today(), whole=is_snapshot)
            self._changed += receipt.changed
            self._notes += receipt.notes
        self.save_checkpoints({name: saved for batch in batches for name, saved in batch.checkpoints.items()})


def _concatenate(origin: str, parts: list[Delivery]) -> Delivery:
    """Where two parts give the same observation, the later one is kept."""
    rows = pd.concat([part.observations for part in parts], ignore_index=True)
    return Delivery(
        origin,
        rows.drop_duplicates(["series_id", "frequency", "period", "known_on"], keep="last"),
        pd.concat([part.release_dates for part in parts], ignore_index=True),
        pd.concat([part.forecasts for part in parts], ignore_index=True),
    )
