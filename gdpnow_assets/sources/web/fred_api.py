"""fredapi over our HTTP client, which gives it the timeouts, retries, rate limit and paging that it lacks."""

from datetime import date, timedelta
from http import HTTPStatus
from urllib.parse import parse_qsl
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import fredapi

from gdpnow_assets.sources.web.client import Client
from gdpnow_assets.sources.web.failures import DownloadError, Refusal, SourceDown, without_key
from gdpnow_assets.sources.web.settings import KEY_VARIABLE

_ROOT_TAGS = {
    "series": "seriess",
    "series/observations": "observations",
    "series/vintagedates": "vintage_dates",
}


class Fred(fredapi.Fred):
    root_url = ""

    def __init__(self, client: Client) -> None:
        # fredapi's own would install a proxy for the whole process. The key stays with the client.
        self._client = client

    def _parse(self, date_str: str, format: str | None = None) -> date:
        """A hundred times as fast as fredapi's, which calls pandas twice for each row."""
        return date.fromisoformat(date_str)

    def _Fred__fetch_data(self, url: str) -> Element:
        """The one method through which fredapi reaches the network. Every page is joined into one reply."""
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
        except Refusal as refusal:
            status, reason = refusal.status, _xml(refusal.body).get("message") or str(refusal)
        else:
            if root.tag != _ROOT_TAGS[path]:
                raise DownloadError("the reply is cut off or is not FRED's")
            return root
        if "api_key" in reason or status == HTTPStatus.UNAUTHORIZED:
            raise SourceDown(
                f"FRED does not accept the key in {KEY_VARIABLE}. Correct it, or unset it to download without vintages."
            )
        raise Refusal(" ".join(without_key(reason, key).removeprefix("Bad Request.").split()), status)

    def _withdrawals(self, root: Element, window_end: str) -> list[Element]:
        """A missing value for each one that ended with no successor, since fredapi drops `realtime_end`."""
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
