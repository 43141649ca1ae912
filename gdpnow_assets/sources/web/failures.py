"""The ways in which a download fails."""

from enum import StrEnum, auto
from typing import NamedTuple, Self

from gdpnow_assets.errors import GdpnowError, InputError


class FailureKind(StrEnum):
    NO_CONNECTION = auto()
    NO_ANSWER = auto()
    OUTAGE = auto()
    THROTTLED = auto()
    FORBIDDEN = auto()
    WRONG_KEY = auto()
    NOT_FOUND = auto()
    UNREADABLE = auto()


class ServiceError(GdpnowError):
    def __init__(self, message: str, kind: FailureKind = FailureKind.UNREADABLE) -> None:
        super().__init__(message)
        self.kind = kind


class SourceDown(ServiceError):
    """The source must stop for this run, as after a wrong key, a spent quota or a long outage."""


class DownloadError(ServiceError):
    """One reply cannot be used. Nothing of it is stored, and the source goes on to its next series or file."""


class RequestRefused(DownloadError):
    """The service turned the request down, and would do so again. `body` may say why."""

    def __init__(self, message: str, status: int, body: bytes = b"") -> None:
        # FRED answers 400 for a series or a vintage that it does not have.
        is_absent = status in (400, 404, 410)
        super().__init__(message, FailureKind.NOT_FOUND if is_absent else FailureKind.FORBIDDEN)
        self.status, self.body = status, body


class TemporaryError(DownloadError):
    """A retry may succeed. `wait` is the seconds that the service asked us to wait."""

    def __init__(self, message: str, kind: FailureKind = FailureKind.OUTAGE, wait: float = 0.0) -> None:
        super().__init__(message, kind)
        self.wait = wait


# What costs a source one series or file, and what costs it the rest of the run as well.
ITEM_ERRORS, SOURCE_ERRORS = (DownloadError, InputError), (ServiceError, InputError)


class Failure(NamedTuple):
    """Something that was not downloaded. `item` is a series' id or a file's name, or empty for the whole source."""

    kind: FailureKind
    cause: str
    item: str = ""

    @classmethod
    def of(cls, error: GdpnowError, item: str = "") -> Self:
        return cls(error.kind if isinstance(error, ServiceError) else FailureKind.UNREADABLE, str(error), item)

    def __str__(self) -> str:
        return f"{self.item}: {self.cause}" if self.item else self.cause
