"""Whether a stored result is current. Everything that shows or reuses a result asks here.

A result is a function of its day, its quarter and its key. It is current if its key is the one that a new run would
have, and out of date otherwise.
"""

import hashlib
import json
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import CATALOG_FILES, load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.view import View
from gdpnow_assets.datatypes.vintage import Vintage
from gdpnow_assets.econometrics.seasonal import x13_works
from gdpnow_assets.model import version
from gdpnow_assets.runtime.additions import in_force
from gdpnow_assets.runtime.settings import read_settings
from gdpnow_assets.store import BACKTEST_BASIS, Store
from gdpnow_assets.store.history import History

_SETTINGS_FILES = (
    *CATALOG_FILES,
    "catalog/pooled",
    "catalog/bands",
    "catalog/outlook",
    "model/judgment/settings",
    "health/settings",
    "evaluation/rivals/settings",
)
_CACHED_KEYS = "the keys of past vintages"
_digested_settings: tuple[list[object], str] = ([], "")


def code_version() -> str:
    """The model's declared version, and digests of the values in its and the home's settings. Comments do not count."""
    global _digested_settings
    settings: list[object] = [read_settings(name) for name in _SETTINGS_FILES]
    if settings != _digested_settings[0]:  # this compares by identity first, so it is quick
        _digested_settings = settings, _digest(json.dumps(settings, default=str))[:8]
    return "-".join(filter(None, [str(version.MODEL_VERSION), _digested_settings[1], in_force().digest]))


def method_version() -> str:
    """Everything but the data that can move a figure."""
    return f"{code_version()}, {'with' if x13_works() else 'without'} X-13"


def result_key(vintage: Vintage, spec: date | None) -> str:
    """A digest of the data and calendar as of the day, the specification, and the method's version."""
    data = [vintage.digest, vintage.day, vintage.advance_days, vintage.notes, vintage.simulated]
    return _digest(f"{data} {load_catalog().spec_date(spec)} {method_version()}")


def nowcast_key(vintage: Vintage, spec: date | None) -> str:
    """The key of a materialized nowcast, which has the house view too: `result_key`, and a digest of any views."""
    return result_key(vintage, spec) + _views_suffix(vintage.views)


class Freshness:
    """Compares stored keys with those of one reading of the store.

    Working out a day's key means rebuilding its vintage, so the keys are cached until the data or the method change.
    """

    def __init__(self, store: Store, history: History | None = None) -> None:
        self.store, self.history = store, history or store.history()

    def are_current(self, results: pd.DataFrame) -> np.ndarray:
        """For each row of `vintage`, `spec` and the stored key `inputs`, whether a new run would give it again."""
        suffixes = {day: _views_suffix(self.history.views_on(day)) for day in set(results["vintage"])}
        stored = zip(results["vintage"], results["inputs"], strict=True)
        has_same_views = [key.removeprefix(_model_part(key)) == suffixes[day] for day, key in stored]
        return self.model_is_current(results) & np.array(has_same_views, dtype=bool)

    def model_is_current(self, results: pd.DataFrame) -> np.ndarray:
        """As `are_current`, for the model's own figures, which no view can outdate."""
        keys = self.keys_of(list(zip(results["vintage"], results["spec"], strict=True)))
        return np.array(keys, dtype=object) == results["inputs"].map(_model_part).to_numpy(object)

    def keys_of(self, runs: Sequence[tuple[date, date]]) -> list[str]:
        """The `result_key` that a new run would have, for each day and specification."""
        unknown = sorted({run for run in runs if _label(*run) not in self._keys})
        self.remember((day, spec, result_key(self.history.as_of(day), spec)) for day, spec in unknown)
        return [self._keys[_label(*run)] for run in runs]

    def stored_runs(self, days: Iterable[date] | None = None) -> pd.DataFrame:
        """A row for each stored `vintage`, `quarter`, `spec` and number of `quarters_ahead`.

        It says how many `steps` are stored, whether all of them are `current`, and if so their key, `inputs`.
        """
        rows = self.store.result_keys(days)
        by_run = rows.assign(current=self.are_current(rows)).groupby(
            ["vintage", "quarter", "spec", "quarters_ahead"], as_index=False
        )
        return by_run.agg(steps=("steps", "sum"), current=("current", "all"), inputs=("inputs", "first"))

    def out_of_date(self) -> list[date]:
        """The vintages that have a stored result which is not current."""
        return sorted({run.vintage for run in self.stored_runs().itertuples() if not run.current})

    def backtest_basis(self, forecasts: pd.DataFrame) -> str:
        """What scores rest on, as JSON: the keys of their forecasts, and GDP as now known through their quarters."""
        keys = forecasts[["vintage", "spec", "inputs"]].drop_duplicates().astype(str).to_numpy().tolist()
        last = forecasts["quarter"].max()
        return json.dumps({"keys": keys, "last": last, "gdp": self._gdp_digest(last)})

    def backtest_is_current(self) -> bool:
        """Whether the stored scores' forecasts and outcomes still stand. An earlier release did not note them."""
        if (note := self.store.note(BACKTEST_BASIS)) is None:
            return not self.store.scores()
        basis = json.loads(note)
        rows = [(date.fromisoformat(day), date.fromisoformat(spec), key) for day, spec, key in basis["keys"]]
        forecasts = pd.DataFrame(rows, columns=["vintage", "spec", "inputs"])
        return basis["gdp"] == self._gdp_digest(basis["last"]) and bool(self.model_is_current(forecasts).all())

    def _gdp_digest(self, last_quarter: str) -> str:
        real_gdp = self.history.latest(SeriesKey(load_catalog().headline.real_gdp, "Q"))
        return _digest(str(real_gdp.before(pd.Period(last_quarter, "Q").ordinal + 1).values.tolist()))

    def remember(self, keys: Iterable[tuple[date, date, str]]) -> None:
        """Cache the key of each day and specification, as just computed from this reading of the store."""
        new = {_label(day, spec): key for day, spec, key in keys}
        self._keys |= new
        if new and self.history.version:
            self.store.cache.put(_CACHED_KEYS, json.dumps([self._state, self._keys]).encode())

    @cached_property
    def _state(self) -> str:
        return f"{self.history.version} {self.history.simulated} {method_version()}"

    @cached_property
    def _keys(self) -> dict[str, str]:
        state, keys = json.loads(self.store.cache.get(_CACHED_KEYS) or "[null, null]")
        return keys if state == self._state else {}


def _views_suffix(views: Sequence[View]) -> str:
    return f"+{_digest(repr(views))}" if views else ""


def _model_part(key: str) -> str:
    return key.partition("+")[0]


def _label(day: date, spec: date) -> str:
    return f"{day} {spec}"


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=16).hexdigest()
