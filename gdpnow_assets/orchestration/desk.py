"""The resource that computes a run's vintage."""

from datetime import date

from gdpnow_assets.evaluation.fingerprints import Fingerprints
from gdpnow_assets.model.nowcast import Model, Nowcast, fingerprint
from gdpnow_assets.operations.nowcasting import compute
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

Request = tuple[date, str | None, str | None]


class Desk:
    """A command keeps one for all its runs, so that the store is read once and no step is repeated."""

    def __init__(self, history: History | None = None) -> None:
        self._history, self._model = history, Model()
        self._last: tuple[Request, Nowcast] | None = None

    def nowcast(self, store: Store, day: date, quarter: str | None = None, spec: str | None = None) -> Nowcast:
        request = (day, quarter, spec)
        if self._last is None or self._last[0] != request:
            history = self._history or store.history()
            nowcast = compute(store, day, quarter, spec, history, self._model)
            # A later nowcast's bands will ask whether this one is still up to date.
            Fingerprints(store, history, nowcast.spec).add(day, fingerprint(nowcast.vintage, nowcast.spec))
            self._last = request, nowcast
        return self._last[1]
