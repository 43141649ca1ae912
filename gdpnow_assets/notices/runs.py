"""The notice at the end of a command. Nothing more is loaded unless notices are wanted."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date

from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.notices import wanted
from gdpnow_assets.notices.outcome import RunOutcome
from gdpnow_assets.runtime.home import Home, today


class CommandRuns:
    """The jobs that a command has done, and the day on which it began the last."""

    def __init__(self) -> None:
        self.outcomes: list[RunOutcome] = []
        self.day: date = today()

    @contextmanager
    def of(self, job: str) -> Iterator[RunOutcome]:
        """Only an expected failure is quoted, since no one has checked the text of any other for keys."""
        self.outcomes.append(outcome := RunOutcome(job))
        self.day = today()
        try:
            yield outcome
        except Exception as error:
            outcome.cause = str(error) if isinstance(error, GdpnowError) else f"an unexpected {type(error).__name__}."
            raise


@contextmanager
def then_notify(home: Home, warn: Callable[[str], None]) -> Iterator[CommandRuns]:
    """Send one notice at the end, whether the work succeeds or fails, but not after Ctrl-C."""
    runs, interrupted = CommandRuns(), False
    try:
        yield runs
    except KeyboardInterrupt:
        interrupted = True
        raise
    finally:
        if wanted() and not interrupted:
            from gdpnow_assets.notices.notify import notify

            notify(home, runs.day, runs.outcomes, warn)
