"""fredapi over our HTTP client, which gives it the timeouts, retries, rate limit and paging that it lacks."""

from datetime import date, timedelta
from http import HTTPStatus
from urllib.parse import parse_qsl
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import fredapi

from gdpnow_assets.sources.web.client import Client, without_key
from gdpnow_assets.sources.web.failures import DownloadError, FailureKind, RequestRefused, SourceDown
from gdpnow_assets.sources.web.settings import FRED_KEY_VARIABLE

_ROOT_TAGS = {"series": "seriess", "series/observations": "observations", "series/vintagedates": "vintage_dates"}
# FRED has no codes for its errors. It gives one of these when asked for the dates, or only for the observations.
_NO_VINTAGES = ("does not exist in ALFRED", "No vintage dates")


class NoVintages(RequestRefused):
    """FRED has the series, but ALFRED has no vintages of it."""


class Fred(fredapi.Fred):
    root_url = ""

    def __init__(self, client: Client) -> None:
        # fredapi's constructor would install a proxy for the whole process. The key stays with the client.
        self._client = client

    def _parse(self, date_str: str, format: str | None = None) -> date:
        """Parse a date a hundred times as fast as fredapi, which calls pandas twice for each row."""
        return date.fromisoformat(date_str)

    def _Fred__fetch_data(self, url: str) -> Element:
        """Replace the one method through which fredapi reaches the network, and join all pages into one reply."""
        path, _, query = url.lstrip("/").partition("?")
        params = dict(parse_qsl(query))
        root = self._page(path, params)
        while len(root) < int(root.get("count", 0)):
            page = self._page(path, params | {"offset": str(len(root))})
            if not len(page) or page.get("count") != root.get("count"):
                raise DownloadError("the series changed while its pages were being read")
            root.extend(page)
        if "realtime_end" in params:
            root.extend(self._withdrawals(root, params["realtime_end"]))
        return root

    def _page(self, path: str, params: dict[str, str]) -> Element:
        key = self._client.settings.fred_key
        try:
            root = _xml(self._client.request("fred_api", path, params | {"api_key": key}).content)
        except RequestRefused as refusal:
            status, reason = refusal.status, _xml(refusal.body).get("message") or str(refusal)
        else:
            if root.tag != _ROOT_TAGS[path]:
                raise DownloadError("the reply is cut off or is not FRED's")
            return root
        if "api_key" in reason or status == HTTPStatus.UNAUTHORIZED:
            raise SourceDown(f"FRED does not accept the key in {FRED_KEY_VARIABLE}", FailureKind.WRONG_KEY)
        error = NoVintages if any(words in reason for words in _NO_VINTAGES) else RequestRefused
        raise error(" ".join(without_key(reason, key).removeprefix("Bad Request.").split()), status)

    def _withdrawals(self, root: Element, window_end: str) -> list[Element]:
        """Make a missing value for each observation that was withdrawn, since fredapi drops `realtime_end`."""
        starts = {(row.attrib["date"], row.attrib["realtime_start"]) for row in root}
        ends = {
            (row.attrib["date"], str(date.fromisoformat(row.attrib["realtime_end"]) + timedelta(days=1)))
            for row in root
            if row.attrib["realtime_end"] < window_end and row.attrib["value"] != self.nan_char
        }
        return [
            Element("observation", date=period, realtime_start=day, value=self.nan_char)
            for period, day in sorted(ends - starts)
        ]


def _xml(content: bytes) -> Element:
    try:
        return ElementTree.fromstring(content)
    except ElementTree.ParseError:
        return Element("unreadable")
