"""One look at what has changed, and at most one message on all of it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from filelock import FileLock, Timeout

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.home import Home
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.notices.changes import Notice, on_nowcast, on_runs, on_silence
from gdpnow_assets.notices.memory import Memory, keep, recall
from gdpnow_assets.notices.runs import Outcome
from gdpnow_assets.notices.sending import NotSent, require_apprise, send
from gdpnow_assets.notices.settings import Settings, Warn, from_environment
from gdpnow_assets.operations.nowcasting import in_context, out_of_date, stored_summary
from gdpnow_assets.store import Store
from gdpnow_assets.vintage import Vintage


def tell(home: Home, day: date, outcomes: Sequence[Outcome], warn: Warn) -> bool:
    """Send what is new as of `day`, and say whether all is now told. It warns of any failure, and never raises.

    What could not be sent is still new at the next call.
    """
    try:
        require_apprise()
        settings = from_environment(warn)
        home.root.mkdir(parents=True, exist_ok=True)
        # The sensor and `update` may look at once. Whichever comes second finds that the first has told it.
        with FileLock(home.root / "notices.lock", timeout=settings.send_seconds):
            _tell(home, day, outcomes, settings, warn)
        return True
    except Timeout:
        cause = "another process is sending one"
    except GdpnowError as error:
        cause = str(error)
    except Exception as error:  # noqa: BLE001  The nowcast must not fail with its notice.
        cause = f"an unexpected {type(error).__name__}"
    warn(f"no notice was sent: {cause}")
    return False


def _tell(home: Home, day: date, outcomes: Sequence[Outcome], settings: Settings, warn: Warn) -> None:
    path = home.root / "notices.json"
    before = recall(path, warn)
    memory = before.model_copy(deep=True)
    notices = [*on_runs(memory, outcomes)]
    try:
        notices += _on_store(memory, Store(home.database), day, settings)
    except GdpnowError as error:
        warn(f"notices cannot read the store: {error}")
    # Kept first: if it cannot be kept, the same message would go out at every look.
    if memory != before:
        keep(path, memory)
    if notices:
        titles, texts = zip(*notices, strict=True)
        try:
            send(f"gdpnow: {'; '.join(dict.fromkeys(titles))}", "\n\n".join(texts), settings.send_seconds, warn)
        except NotSent:
            keep(path, before)
            raise


def _on_store(memory: Memory, store: Store, day: date, settings: Settings) -> Iterator[Notice]:
    """Only `day`'s own nowcast, once it is stored from the present data, so that past days send nothing."""
    history = store.history()
    vintage = history.as_of(day)
    if vintage.simulated:
        return
    sql = "SELECT quarter || ' ' || inputs AS run FROM nowcasts WHERE vintage = ? AND spec = ? ORDER BY quarter"
    runs = store.query(sql, [day, load_catalog().spec_date(None)])["run"]
    if not runs.empty and (run := f"{day} {runs[0]}") != memory.looked_at:
        summary = stored_summary(store, day, runs[0].split()[0], None)
        if not out_of_date(store, history, {day: None}) and _is_headline(summary, vintage):
            memory.looked_at = run
            yield from on_nowcast(memory, in_context(store, summary, history), history, settings.threshold)
    yield from on_silence(memory, vintage.data_digest, day, settings.days)


def _is_headline(summary: Mapping[str, Any], vintage: Vintage) -> bool:
    """Someone may have stored the quarter after next, alone or beside an older nowcast of the next."""
    nowcast = Model().run(vintage)
    return summary["quarter"] == str(nowcast.quarter) and math.isclose(summary["gdp"], nowcast.growth.gdp, abs_tol=1e-6)
