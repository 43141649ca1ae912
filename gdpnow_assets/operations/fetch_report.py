"""What a fetch did, with one line for each source that failed: the cause, and what to do about it."""

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.sources.web.failures import Failure, FailureKind
from gdpnow_assets.sources.web.settings import SERVICES, VARIABLE_VALUES

_ITEMS_NAMED = 2


class Advice(Enum):
    RETRY_LATER = auto()
    CHECK_CONNECTION = auto()
    SET_VARIABLE = auto()
    IMPORT_BY_HAND = auto()


TERMINAL_WORDING = {
    Advice.RETRY_LATER: "Try again later.",
    Advice.CHECK_CONNECTION: "Check the connection and HTTPS_PROXY, and try again.",
    Advice.SET_VARIABLE: "Set {variable} to {value}, and try again.",
    Advice.IMPORT_BY_HAND: "If this lasts, download the data in a browser and read them with `gdpnow import`.",
}
_ADVICE = dict.fromkeys([FailureKind.NO_ANSWER, FailureKind.OUTAGE, FailureKind.THROTTLED], Advice.RETRY_LATER)
_ADVICE[FailureKind.NO_CONNECTION] = Advice.CHECK_CONNECTION


@dataclass(frozen=True)
class SourceFailure:
    """Why a source failed, in short. `variable` is the one to set, if that is the advice."""

    source: str
    title: str
    kind: FailureKind
    cause: str
    advice: Advice
    variable: str = ""

    def line(self, wording: Mapping[Advice, str] = TERMINAL_WORDING) -> str:
        advice = wording[self.advice].format(variable=self.variable, value=VARIABLE_VALUES.get(self.variable))
        return f"{self.title} ({self.source}): {self.cause}. {advice}"


@dataclass(frozen=True)
class SourceResult:
    """`changed` counts the rows that were new or different. A source that failed in part can still have some."""

    source: str
    title: str
    service: str
    changed: int = 0
    failures: tuple[Failure, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def error(self) -> str | None:
        """A line for every series or file that failed."""
        return "\n".join(map(str, self.failures)) or None

    def as_dict(self) -> dict[str, Any]:
        return {"source": self.source, "changed": self.changed, "error": self.error, "notes": self.notes}

    def summarize_failures(self) -> SourceFailure:
        """Give the failure that stopped the source, or else the most common one."""
        counts = Counter(failure.cause for failure in self.failures)
        main = max(self.failures, key=lambda failure: (not failure.item, counts[failure.cause]))
        cause = " ".join(main.cause.split()).rstrip(".")
        if main.item:
            items = [failure.item for failure in self.failures if failure.cause == main.cause]
            cause = f"{_name_some(items)}: {cause}"
            if others := len(self.failures) - len(items):
                cause += f"; {others} more failed for other causes"
        variable = SERVICES[self.service].variables.get(main.kind, "")
        if variable and (main.kind is FailureKind.WRONG_KEY or not os.environ.get(variable, "").strip()):
            return SourceFailure(self.source, self.title, main.kind, cause, Advice.SET_VARIABLE, variable)
        return SourceFailure(self.source, self.title, main.kind, cause, _ADVICE.get(main.kind, Advice.IMPORT_BY_HAND))


@dataclass(frozen=True)
class FetchReport:
    sources: tuple[SourceResult, ...]

    @property
    def changed(self) -> int:
        return sum(result.changed for result in self.sources)

    @property
    def failed(self) -> list[SourceFailure]:
        return [result.summarize_failures() for result in self.sources if result.failures]

    @property
    def error(self) -> str:
        """One line for each source that failed, worded for the terminal. It is empty if none did."""
        return "\n".join(failure.line() for failure in self.failed)


def _name_some(items: list[str]) -> str:
    titles = {series.series_id: series.title for series in load_catalog().series.values()}
    names = ", ".join(f"{titles[item]} ({item})" if item in titles else item for item in items[:_ITEMS_NAMED])
    return names if len(items) <= _ITEMS_NAMED else f"{names} and {len(items) - _ITEMS_NAMED} more"
