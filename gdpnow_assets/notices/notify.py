"""One look at what has changed, and at most one message on all of it."""

from collections.abc import Iterator, Sequence
from datetime import date

from filelock import FileLock, Timeout

from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.model.nowcast import Model, fingerprint
from gdpnow_assets.notices.changes import Notice, on_nowcast, on_runs, on_silence
from gdpnow_assets.notices.memory import Memory, keep, recall
from gdpnow_assets.notices.runs import Outcome
from gdpnow_assets.notices.sending import NotSent, require_apprise, send
from gdpnow_assets.notices.settings import Settings, Warn, from_environment
from gdpnow_assets.operations.nowcasting import stored_summary
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store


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
    # By the data alone: past errors that come later move the pool's weights, and are no reason to wait or to repeat.
    inputs = fingerprint(vintage, None)
    if (run := f"{day} {inputs}") != memory.looked_at:
        stored = store.query("SELECT quarter FROM nowcasts WHERE vintage = ? AND inputs = ?", [day, inputs])["quarter"]
        # Someone may have stored only the quarter after next.
        if not stored.empty and (quarter := str(Model().run(vintage).quarter)) in set(stored):
            memory.looked_at = run
            yield from on_nowcast(memory, stored_summary(store, day, quarter, None), history, settings.threshold)
    yield from on_silence(memory, vintage.data_digest, day, settings.days)
