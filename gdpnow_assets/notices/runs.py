"""How runs ended, and a command's notice on its own. It loads nothing more unless notices are wanted."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.notices import wanted
from gdpnow_assets.runtime.home import Home, today


@dataclass
class Outcome:
    """A run, under the name of Dagster's job for that work; `cause` is None if it succeeded."""

    job: str
    cause: str | None = None


class Runs:
    """The jobs that a command has done, and the day on which it began the last."""

    def __init__(self) -> None:
        self.outcomes: list[Outcome] = []
        self.day: date = today()

    @contextmanager
    def of(self, job: str) -> Iterator[Outcome]:
        """Only an expected failure is quoted, since no one has checked the text of any other for keys."""
        self.outcomes.append(outcome := Outcome(job))
        self.day = today()
        try:
            yield outcome
        except Exception as error:
            outcome.cause = str(error) if isinstance(error, GdpnowError) else f"an unexpected {type(error).__name__}."
            raise


@contextmanager
def then_telling(home: Home, warn: Callable[[str], None]) -> Iterator[Runs]:
    """Send one notice at the end, whether the work succeeds or fails, but not after Ctrl-C."""
    runs, interrupted = Runs(), False
    try:
        yield runs
    except KeyboardInterrupt:
        interrupted = True
        raise
    finally:
        if wanted() and not interrupted:
            from gdpnow_assets.notices.notify import tell

            tell(home, runs.day, runs.outcomes, warn)
