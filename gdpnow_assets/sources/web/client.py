"""The HTTP client of every source. It limits the rate, retries, and returns only complete replies that hold data."""

import logging
import queue
import re
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import Any, NamedTuple

import httpx
import tenacity
from httpx import codes

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.tables.limits import MAX_FILE_BYTES, MEGABYTE
from gdpnow_assets.sources.web.failures import DownloadError, FailureKind, RequestRefused, SourceDown, TemporaryError
from gdpnow_assets.sources.web.settings import SERVICES, Settings

ATTEMPTS = 4
# One more than a request's attempts, so that a single slow request does not make us give up on its service.
MAX_STALLS = ATTEMPTS + 1
_LONGEST_WAIT = 120.0
# A patient client's waits for a service that is throttling it, and the longest interval to which it slows down.
# They are in units of the first retry's wait, which is a second by default.
_BACK_OFF, _SLOWEST_INTERVAL = (5, 10, 20, 40, 80, 120, 120, 120, 120, 120, 120), 3
_RECOVERY = 0.99  # each answer shortens the slowed interval by this factor
_CONNECT_SECONDS = 4.0
_PROBE_SECONDS = 6.0
# FRED counts requests by the minute and names no wait, so a bare 429 waits this many times the usual.
_THROTTLED_WAITS = 20
_TEMPORARY_STATUSES = (codes.REQUEST_TIMEOUT, codes.LOCKED)
_THROTTLING_STATUSES = (codes.FORBIDDEN, codes.SERVICE_UNAVAILABLE)
_WEB_PAGE = re.compile(rb"<(!doctype html|html|head|body)\b", re.IGNORECASE)
_NOT_CONNECTED = (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError)
_KEY_IN_ADDRESS = re.compile(r"(?<=api_key=)[^&\s\"']+")


class Reply(NamedTuple):
    """`content` is empty only when a conditional request found nothing new."""

    content: bytes
    headers: httpx.Headers


@dataclass
class _Transfer:
    """The bytes that have arrived, kept across attempts so that a large file continues where it broke off."""

    request: httpx.Request
    max_bytes: int | None
    content: bytearray = field(default_factory=bytearray)
    validator: str | None = None
    was_answered: bool = False

    def resume(self) -> None:
        if self.content and self.validator:
            rest = {"Range": f"bytes={len(self.content)}-", "If-Range": self.validator}
            self.request.headers.update(rest | {"Accept-Encoding": "identity"})
        else:
            self.request.headers.pop("Range", None)

    def receive(self, response: httpx.Response) -> None:
        headers, start = response.headers, len(self.content)
        if response.status_code != codes.PARTIAL_CONTENT:
            self.content.clear()
        elif not headers.get("Content-Range", "").startswith(f"bytes {start}-"):
            self.content.clear()
            raise httpx.RemoteProtocolError("the wrong part of the file was sent")
        is_resumable = response.is_success and "Content-Encoding" not in headers
        self.validator = headers.get("ETag", headers.get("Last-Modified")) if is_resumable else None
        for chunk in response.iter_bytes():
            self.content += chunk
            if self.max_bytes and len(self.content) >= self.max_bytes:
                return
            if len(self.content) > MAX_FILE_BYTES:
                raise DownloadError(f"the reply is over the limit of {MAX_FILE_BYTES // MEGABYTE} MB")


class Client:
    """Proxies and certificates come from the usual variables, such as HTTPS_PROXY and SSL_CERT_FILE.

    With `on_back_off`, the client is patient: it waits out a service that throttles it, and reports each wait there.
    """

    def __init__(
        self, settings: Settings, attempts: int = ATTEMPTS, on_back_off: Callable[[str], None] | None = None
    ) -> None:
        # FRED takes its key in the address. httpx logs every address, and httpcore every redirect.
        for name in ("httpx", "httpcore.http11"):
            logging.getLogger(name).addFilter(_hide_key_in_log)
        self.settings = settings
        self._attempts, self._on_back_off = attempts, on_back_off
        self._next_request_at = 0.0
        self._slowed_intervals = dict.fromkeys(SERVICES, 0.0)
        # A service's first User-Agent is sent. They swap after a stall, so the one that is answered stays first.
        self._agents = _user_agents(settings.contact)
        self._stalls: dict[str, list[DownloadError]] = {service: [] for service in SERVICES}
        try:
            self._http = httpx.Client(follow_redirects=True)
        except (ValueError, ImportError, OSError, httpx.InvalidURL) as error:
            # The error's own text can hold a proxy's password.
            raise InputError(
                f"the proxy or certificate settings cannot be used ({type(error).__name__}). "
                "Check HTTPS_PROXY, HTTP_PROXY, ALL_PROXY and SSL_CERT_FILE."
            ) from None

    def close(self) -> None:
        self._http.close()

    def request(
        self,
        service: str,
        path: str,
        params: Mapping[str, Any] | None = None,
        *,
        json: Mapping[str, Any] | None = None,
        headers: Mapping[str, str] | None = None,
        max_bytes: int | None = None,
    ) -> Reply:
        """GET, or POST if there is a `json` body. With `max_bytes`, reading stops after that many bytes."""
        url = f"{self.settings.addresses[service]}/{path}"
        seconds = self.settings.timeouts[service]
        timeout = httpx.Timeout(seconds, connect=min(seconds, 4 * _CONNECT_SECONDS))
        request = self._http.build_request(
            "POST" if json else "GET", url, params=params, json=json, headers=headers, timeout=timeout
        )
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(TemporaryError),
            stop=lambda state: self._wait_before_retry(service, state) is None,
            wait=lambda state: self._wait_before_retry(service, state) or 0,
            sleep=lambda seconds: self._pause(service, seconds),
            reraise=True,
        )
        return retrying(self._attempt, service, _Transfer(request, max_bytes))

    def why_offline(self, services: Iterable[str]) -> str | None:
        """Try all the services at once. Return None as soon as any answers, or else the reason why none did."""
        wanted = set(services)
        reasons: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        for service in wanted:
            # A name lookup obeys no timeout, so these threads must not keep the process alive.
            threading.Thread(target=lambda to: reasons.put(self._probe(to)), args=[service], daemon=True).start()
        deadline, reason = time.monotonic() + _PROBE_SECONDS, None
        for _ in wanted:
            try:
                reason = reasons.get(timeout=max(deadline - time.monotonic(), 0))
            except queue.Empty:
                return reason or f"no answer in {_PROBE_SECONDS:g} seconds"
            if reason is None:
                break
        return reason

    def _probe(self, service: str) -> str | None:
        try:
            self._http.head(
                self.settings.addresses[service],
                headers={"User-Agent": self._agents[service][0]},
                timeout=httpx.Timeout(1, connect=_CONNECT_SECONDS),
                follow_redirects=False,
            )
        except httpx.RequestError as error:
            if isinstance(error, _NOT_CONNECTED):
                return str(self._translate(error))
        except RuntimeError:  # the client was closed after another service had answered
            pass
        return None

    def _is_patient_with(self, service: str) -> bool:
        return bool(self._on_back_off) and SERVICES[service].throttles

    def _attempt(self, service: str, transfer: _Transfer) -> Reply:
        """Make one attempt, unless the service has stalled too often. If it throttles, any temporary error counts."""
        stalls, throttles = self._stalls[service], SERVICES[service].throttles
        if len(stalls) >= (2 * (len(_BACK_OFF) + 1) if self._is_patient_with(service) else MAX_STALLS):
            raise SourceDown(f"gave up after {len(stalls)} failed requests in a row ({stalls[-1]})", stalls[-1].kind)
        try:
            reply = self._send(service, transfer)
        except DownloadError as error:
            is_stall = isinstance(error, TemporaryError) and (throttles or not transfer.was_answered)
            self._stalls[service] = [*stalls, error] if is_stall else []
            if is_stall and throttles:
                slowed, unit = self._slowed_intervals[service], self.settings.retry_wait
                self._slowed_intervals[service] = min(max(2 * slowed, unit), _SLOWEST_INTERVAL * unit)
            raise
        stalls.clear()
        self._slowed_intervals[service] *= _RECOVERY
        return reply

    def _send(self, service: str, transfer: _Transfer) -> Reply:
        transfer.request.headers["User-Agent"], transfer.was_answered = self._agents[service][0], False
        time.sleep(max(self._next_request_at - time.monotonic(), 0))
        self._next_request_at = time.monotonic() + max(self.settings.interval, self._slowed_intervals[service])
        transfer.resume()
        try:
            response = self._http.send(transfer.request, stream=True)
            transfer.was_answered = True
            try:
                transfer.receive(response)
            finally:
                response.close()
        except httpx.RequestError as error:
            failure = self._translate(error)
            if not transfer.was_answered:
                self._agents[service].reverse()
        else:
            content, transfer.content = bytes(transfer.content), bytearray()
            return self._accept(service, response, content)
        # Raised out here so that httpx's error, which holds the address and so the key, is not chained to it.
        raise failure

    def _accept(self, service: str, response: httpx.Response, content: bytes) -> Reply:
        status, host = response.status_code, response.url.host
        answer = f"{host} answered {status} {codes.get_reason_phrase(status)}".rstrip()
        asked_if_changed = {"if-none-match", "if-modified-since"} & set(response.request.headers)
        if status == codes.NOT_MODIFIED and asked_if_changed:
            return Reply(b"", response.headers)
        throttles = SERVICES[service].throttles
        is_throttled = status == codes.TOO_MANY_REQUESTS or (throttles and status in _THROTTLING_STATUSES)
        if is_throttled or status in _TEMPORARY_STATUSES or response.is_server_error:
            kind = FailureKind.THROTTLED if is_throttled else FailureKind.OUTAGE
            wait = _retry_after(response.headers.get("Retry-After", ""))
            if wait is None:
                wait = _THROTTLED_WAITS * self.settings.retry_wait if status == codes.TOO_MANY_REQUESTS else 0
            elif wait > (sum(_BACK_OFF) if self._is_patient_with(service) else _LONGEST_WAIT):
                raise SourceDown(f"{answer} and asks for a wait of {wait / 60:.0f} minutes", kind)
            raise TemporaryError(answer, kind, wait)
        if not response.is_success:
            raise RequestRefused(answer, status, content)
        if not content.strip():
            raise TemporaryError(
                f"{host} sent an empty reply", FailureKind.THROTTLED if throttles else FailureKind.OUTAGE
            )
        if _WEB_PAGE.search(content[:1024]):
            raise TemporaryError(f"{host} sent a web page instead of data")
        return Reply(content, response.headers)

    def _wait_before_retry(self, service: str, state: tenacity.RetryCallState) -> float | None:
        """Return the seconds to wait after a failed attempt, or None if it was the last."""
        error = state.outcome.exception() if state.outcome else None
        if not isinstance(error, TemporaryError):
            return None
        backs_off = self._is_patient_with(service) and error.kind is not FailureKind.OUTAGE
        waits = _BACK_OFF if backs_off else [2**retry for retry in range(self._attempts - 1)]
        if state.attempt_number > len(waits):
            return None
        return max(waits[state.attempt_number - 1] * self.settings.retry_wait, error.wait)

    def _pause(self, service: str, seconds: float) -> None:
        if self._on_back_off and self._is_patient_with(service):
            self._on_back_off(f"{service}: {self._stalls[service][-1]}; waiting {seconds:.0f} seconds")
        time.sleep(seconds)

    def _translate(self, error: httpx.RequestError) -> TemporaryError:
        host, cause = error.request.url.host, without_key(str(error), self.settings.fred_key)
        if isinstance(error, _NOT_CONNECTED):
            return TemporaryError(f"cannot connect to {host}: {cause or 'timed out'}", FailureKind.NO_CONNECTION)
        if isinstance(error, httpx.TimeoutException):
            return TemporaryError(f"{host} timed out", FailureKind.NO_ANSWER)
        if isinstance(error, httpx.TooManyRedirects):
            return TemporaryError(f"{host} redirects without end")
        return TemporaryError(f"the reply of {host} was cut off: {cause}", FailureKind.NO_ANSWER)


def without_key(text: str, key: str = "") -> str:
    return _KEY_IN_ADDRESS.sub("***", text.replace(key, "***") if key else text)


def _hide_key_in_log(record: logging.LogRecord) -> bool:
    record.msg, record.args = without_key(record.getMessage()), ()
    return True


def _user_agents(contact: str) -> dict[str, list[str]]:
    parts = {
        "project": f"gdpnow/{version('gdpnow')}",
        "library": f"python-httpx/{httpx.__version__}",
        "contact": f"({contact})" if contact else "",
    }
    return {name: [agent.format(**parts).strip() for agent in service.agents] for name, service in SERVICES.items()}


def _retry_after(text: str) -> float | None:
    """Read the Retry-After header, which holds seconds or a date, as seconds."""
    if text.isdecimal():
        return float(text)
    try:
        moment = parsedate_to_datetime(text)
    except ValueError:
        return None
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
