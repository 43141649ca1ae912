"""The fingerprints of past vintages, remembered between commands until the store takes in a delivery.

Bands and the pool check dozens of old forecasts for each nowcast, and each check would rebuild a whole vintage. The
file is only a cache: it can be deleted, and a home that cannot be written to does without it.
"""

import re
from contextlib import suppress
from datetime import date
from functools import cached_property

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import SpecChoice, spec_on
from gdpnow_assets.model.nowcast import code_digest, fingerprint, source_digest
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

_WHOLE_LINE = re.compile(r"^([\d-]{10} [\d-]{10}) ([0-9a-f]{32})$", re.MULTILINE)


class Fingerprints:
    def __init__(self, store: Store, history: History, spec: SpecChoice) -> None:
        self._history, self._spec = history, spec
        name = f"{history.version}-{code_digest()}-{source_digest('store', 'datatypes')}"
        self._path = store.cache.folder / f"{name}.fingerprints"

    def of(self, day: date) -> str:
        if self._key(day) not in self._known:
            self.add(day, fingerprint(self._history.as_of(day), spec_on(self._spec, day)))
        return self._known[self._key(day)]

    def add(self, day: date, digest: str) -> None:
        self._known[self._key(day)] = digest
        if self._history.version is None:
            return
        with suppress(OSError):
            if not self._path.exists():
                self._path.parent.mkdir(exist_ok=True)
                for outdated in self._path.parent.glob("*.fingerprints"):
                    outdated.unlink()
            with self._path.open("a", encoding="ascii") as file:
                file.write(f"{self._key(day)} {digest}\n")

    def _key(self, day: date) -> str:
        return f"{day} {load_catalog().spec_date(spec_on(self._spec, day))}"

    @cached_property
    def _known(self) -> dict[str, str]:
        try:
            return dict(_WHOLE_LINE.findall(self._path.read_text(encoding="ascii", errors="replace")))
        except OSError:
            return {}
