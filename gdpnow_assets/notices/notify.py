"""One look at what has changed, and at most one message on all of it."""

from collections.abc import Iterator, Sequence
from datetime import date

from filelock import FileLock, Timeout

from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.freshness import Freshness
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.notices.changes import Notice, on_gdp, on_nowcast, on_runs, on_silence
from gdpnow_assets.notices.outcome import RunOutcome
from gdpnow_assets.notices.sending import NotSent, require_apprise, send
from gdpnow_assets.notices.settings import Settings, Warn, from_environment
from gdpnow_assets.notices.state import NoticeState, load_state, save_state
from gdpnow_assets.operations.nowcasting import stored_summary
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store


def notify(home: Home, day: date, outcomes: Sequence[RunOutcome], warn: Warn) -> bool:
    """Send what is new as of `day`, and say whether that succeeded. It warns of a failure and never raises.

    What could not be composed or sent is still new at the next call.
    """
    try:
        require_apprise()
        settings = from_environment(warn)
        home.root.mkdir(parents=True, exist_ok=True)
        # The sensor and `update` may look at once. The second finds that the first has sent the message.
        with FileLock(home.root / "notices.lock", timeout=settings.send_seconds):
            _notify(home, day, outcomes, settings, warn)
        return True
    except Timeout:
        cause = "another process is sending one"
    except GdpnowError as error:
        cause = str(error)
    except Exception as error:  # noqa: BLE001  The nowcast must not fail with its notice.
        cause = f"an unexpected {type(error).__name__}"
    warn(f"no notice was sent: {cause}")
    return False


def _notify(home: Home, day: date, outcomes: Sequence[RunOutcome], settings: Settings, warn: Warn) -> None:
    path = home.root / "notices.json"
    before = load_state(path, warn)
    state = before.model_copy(deep=True)
    notices = [*on_runs(state, outcomes)]
    try:
        draft = state.model_copy(deep=True)  # so that a failure halfway leaves the nowcast unannounced, and still new
        notices, state = [*notices, *_on_store(draft, Store(home.database), day, settings, warn)], draft
    except GdpnowError as error:
        warn(f"notices cannot read the store: {error}")
    # The state is saved first, since otherwise a failure to save it would repeat the message at every call.
    if state != before:
        save_state(path, state)
    if notices:
        titles, texts = zip(*notices, strict=True)
        try:
            send(f"gdpnow: {'; '.join(dict.fromkeys(titles))}", "\n\n".join(texts), settings.send_seconds, warn)
        except NotSent:
            save_state(path, before)
            raise


def _on_store(state: NoticeState, store: Store, day: date, settings: Settings, warn: Warn) -> Iterator[Notice]:
    """Only the day's own nowcast is announced, and only while it is current, so that past days send nothing."""
    freshness = Freshness(store)
    history = freshness.history
    if history.simulated:
        return
    stored = store.own_results(keys.NOWCAST, [day])
    for run in stored[freshness.are_current(stored)].itertuples():
        if state.looked_at != f"{day} {run.inputs}":
            state.looked_at = f"{day} {run.inputs}"
            yield from on_nowcast(state, stored_summary(store, day, run.quarter, None), history, settings.threshold)
            yield from on_gdp(state, store, day, warn)
    yield from on_silence(state, history.as_of(day).data_digest, day, settings.days)
