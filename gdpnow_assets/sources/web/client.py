"""HTTP for every source: one rate limit, timeouts, retries, and only whole replies that are not web pages."""

import functools
import queue
import re
import threading
import time
from collections.abc import Iterable, Mapping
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
from gdpnow_assets.sources.web.failures import (
    DownloadError,
    Outage,
    Refusal,
    SourceDown,
    guard_logs,
    without_key,
)
from gdpnow_assets.sources.web.settings import Settings
from gdpnow_assets.sources.web.tables import SERVICES

ATTEMPTS = 4
# One more than a request's attempts, so that a single slow request does not condemn its service.
MOST_STALLS = ATTEMPTS + 1
_LONGEST_WAIT = 120.0
_CONNECT_SECONDS = 4.0
_PROBE_SECONDS = 6.0
# FRED counts requests by the minute and names no wait, so a bare 429 is worth this many ordinary ones.
_THROTTLED_WAITS = 20
_PASSING = (codes.REQUEST_TIMEOUT, codes.LOCKED, codes.TOO_MANY_REQUESTS)
_WEB_PAGE = re.compile(rb"<(!doctype html|html|head|body)\b", re.IGNORECASE)
_NOT_CONNECTED = (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError)


class Reply(NamedTuple):
    """`content` is empty only when a conditional request found nothing new."""

    content: bytes
    headers: httpx.Headers


@dataclass
class _Transfer:
    """The bytes that have arrived, kept across attempts so that a large file continues where it broke off."""

    request: httpx.Request
    enough: int | None
    content: bytearray = field(default_factory=bytearray)
    edition: str | None = None

    def resume(self) -> None:
        if self.content and self.edition:
            rest = {"Range": f"bytes={len(self.content)}-", "If-Range": self.edition}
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
        self.edition = headers.get("ETag", headers.get("Last-Modified")) if is_resumable else None
        for chunk in response.iter_bytes():
            self.content += chunk
            if self.enough and len(self.content) >= self.enough:
                return
            if len(self.content) > MAX_FILE_BYTES:
                raise DownloadError(f"the reply is over the limit of {MAX_FILE_BYTES // MEGABYTE} MB")


@dataclass
class _Contact:
    """How a service has answered in this run.

    Attributes:
        agents: The first is sent. They change places on a stall, so the one that is answered stays in front.
        stalls: Requests in a row that got no answer at all, of which `cause` describes the last.
    """

    agents: list[str]
    stalls: int = 0
    cause: str = ""

    def stalled(self, cause: str) -> None:
        self.agents.reverse()
        self.stalls, self.cause = self.stalls + 1, cause


class Client:
    """Proxies and certificates come from the usual variables, such as HTTPS_PROXY and SSL_CERT_FILE."""

    def __init__(self, settings: Settings, attempts: int = ATTEMPTS) -> None:
        guard_logs()
        self.settings = settings
        self._attempts = attempts
        self._next_turn = 0.0
        self._contacts = {service: _Contact(_agents(service, settings.contact)) for service in SERVICES}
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
        enough: int | None = None,
    ) -> Reply:
        """GET, or POST if there is a `json` body. With `enough`, reading stops after that many bytes.

        Raises:
            Refusal: A status that asking again would not change.
            Outage: Every attempt met a fault that may pass.
            SourceDown: The service has stopped answering, or asked for a longer wait than is reasonable.
        """
        url = f"{self.settings.addresses[service]}/{path}"
        silence = self.settings.timeouts[service]
        timeout = httpx.Timeout(silence, connect=min(silence, 4 * _CONNECT_SECONDS))
        request = self._http.build_request(
            "POST" if json else "GET", url, params=params, json=json, headers=headers, timeout=timeout
        )
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(Outage),
            stop=tenacity.stop_after_attempt(self._attempts),
            wait=self._patience,
            reraise=True,
        )
        return retrying(self._attempt, service, _Transfer(request, enough))

    def why_offline(self, services: Iterable[str]) -> str | None:
        """None as soon as any service answers. All are tried at once, so a dead network shows in seconds."""
        wanted = set(services)
        faults: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        for service in wanted:
            # A name lookup obeys no timeout, so these threads must not keep the process alive.
            threading.Thread(target=lambda to: faults.put(self._probe(to)), args=[service], daemon=True).start()
        deadline, fault = time.monotonic() + _PROBE_SECONDS, None
        for _ in wanted:
            try:
                fault = faults.get(timeout=max(deadline - time.monotonic(), 0))
            except queue.Empty:
                return fault or f"no answer in {_PROBE_SECONDS:g} seconds"
            if fault is None:
                break
        return fault

    def _probe(self, service: str) -> str | None:
        try:
            self._http.head(
                self.settings.addresses[service],
                headers={"User-Agent": self._contacts[service].agents[0]},
                timeout=httpx.Timeout(1, connect=_CONNECT_SECONDS),
                follow_redirects=False,
            )
        except httpx.RequestError as error:
            if isinstance(error, _NOT_CONNECTED):
                return self._describe(error)
        except RuntimeError:  # the client was closed after another service had answered
            pass
        return None

    def _attempt(self, service: str, transfer: _Transfer) -> Reply:
        contact, response = self._contacts[service], None
        if contact.stalls >= MOST_STALLS:
            advice = SERVICES[service].advice
            raise SourceDown(f"gave up after {MOST_STALLS} requests with no answer ({contact.cause}). {advice}".strip())
        transfer.request.headers["User-Agent"] = contact.agents[0]
        time.sleep(max(self._next_turn - time.monotonic(), 0))
        self._next_turn = time.monotonic() + self.settings.interval
        transfer.resume()
        try:
            response = self._http.send(transfer.request, stream=True)
            contact.stalls = 0
            try:
                transfer.receive(response)
            finally:
                response.close()
        except httpx.RequestError as error:
            fault = self._describe(error)
            if response is None:
                contact.stalled(fault)
        else:
            content, transfer.content = bytes(transfer.content), bytearray()
            return self._accept(response, content)
        # Raised out here so that httpx's error, which holds the address and so the key, is not chained to it.
        raise Outage(fault)

    def _accept(self, response: httpx.Response, content: bytes) -> Reply:
        status, host = response.status_code, response.url.host
        answer = f"{host} answered {status} {codes.get_reason_phrase(status)}".rstrip()
        asked_if_changed = {"if-none-match", "if-modified-since"} & set(response.request.headers)
        if status == codes.NOT_MODIFIED and asked_if_changed:
            return Reply(b"", response.headers)
        if status in _PASSING or response.is_server_error:
            wait = _retry_after(response.headers.get("Retry-After", ""))
            if wait is None:
                wait = _THROTTLED_WAITS * self.settings.retry_wait if status == codes.TOO_MANY_REQUESTS else 0
            elif wait > _LONGEST_WAIT:
                raise SourceDown(f"{answer} and asks for a wait of {wait / 60:.0f} minutes")
            raise Outage(answer, wait)
        if not response.is_success:
            raise Refusal(answer, status, content)
        if not content.strip():
            raise Outage(f"{host} sent an empty reply")
        if _WEB_PAGE.search(content[:1024]):
            raise Outage(f"{host} sent a web page instead of data")
        return Reply(content, response.headers)

    def _patience(self, state: tenacity.RetryCallState) -> float:
        outage = state.outcome.exception() if state.outcome else None
        backoff = tenacity.wait_exponential(multiplier=self.settings.retry_wait)(state)
        return max(backoff, outage.wait if isinstance(outage, Outage) else 0)

    def _describe(self, error: httpx.RequestError) -> str:
        host, cause = error.request.url.host, without_key(str(error), self.settings.fred_key)
        if isinstance(error, _NOT_CONNECTED):
            return f"cannot connect to {host}: {cause or 'timed out'}"
        if isinstance(error, httpx.TimeoutException):
            return f"{host} timed out"
        if isinstance(error, httpx.TooManyRedirects):
            return f"{host} redirects without end"
        return f"the reply of {host} was cut off: {cause}"


@functools.cache
def _own_version() -> str:
    return version("gdpnow")


def _agents(service: str, contact: str) -> list[str]:
    names = {
        "project": f"gdpnow/{_own_version()}",
        "library": f"python-httpx/{httpx.__version__}",
        "contact": f"({contact})" if contact else "",
    }
    return [agent.format(**names).strip() for agent in SERVICES[service].agents]


def _retry_after(text: str) -> float | None:
    """The header holds seconds or a date."""
    if text.isdecimal():
        return float(text)
    try:
        moment = parsedate_to_datetime(text)
    except ValueError:
        return None
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
