"""The ways a download fails, and keeping the API key out of what is said about them."""

import logging
import re
from http import HTTPStatus

from gdpnow_assets.errors import GdpnowError

_KEY_IN_ADDRESS = re.compile(r"(?<=api_key=)[^&\s\"']+")
_HIDDEN = "***"


class DownloadError(GdpnowError):
    """A reply that cannot be used. Nothing of it is stored."""


class Refusal(DownloadError):
    """The service turned the request down, and would again. `body` may say why."""

    def __init__(self, message: str, status: int = 0, body: bytes = b"") -> None:
        super().__init__(message)
        self.status, self.body = status, body

    @property
    def is_absence(self) -> bool:
        """Whether it is what FRED answers for a series or a vintage that it does not have."""
        return self.status in (HTTPStatus.BAD_REQUEST, HTTPStatus.NOT_FOUND)


class Outage(DownloadError):
    """A fault that may pass. `wait` is the seconds of patience the service asked for."""

    def __init__(self, message: str, wait: float = 0.0) -> None:
        super().__init__(message)
        self.wait = wait


class SourceDown(DownloadError):
    """Nothing more can be had from this source for now: a wrong key, a spent quota, a long outage."""


class NoNetwork(GdpnowError):
    """No service can be reached at all."""


def without_key(text: str, key: str = "") -> str:
    return _KEY_IN_ADDRESS.sub(_HIDDEN, text.replace(key, _HIDDEN) if key else text)


def guard_logs() -> None:
    """FRED takes its key in the address. httpx logs every address, and httpcore every redirect."""
    for name in ("httpx", "httpcore.http11"):
        logging.getLogger(name).addFilter(_hide_key)


def _hide_key(record: logging.LogRecord) -> bool:
    record.msg, record.args = without_key(record.getMessage()), ()
    return True
