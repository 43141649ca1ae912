"""Every service on one loopback port, serving whatever observations it is given in the real formats."""

import hashlib
import json
import threading
import time
from dataclasses import dataclass, field, replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import zip_longest
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.sources.web import series_of
from gdpnow_assets_tests.sources.web import alfred_service, formats
from gdpnow_assets_tests.sources.web.archive_service import Archive
from gdpnow_assets_tests.sources.web.samples import series

WEB_PAGE = b"<!DOCTYPE html>\n<html><head><title>Maintenance</title></head><body>Back soon</body></html>"
BLS_KEY = "b15" * 10 + "cd"
IDS0182_CURRENT_YEARS = 2
_ORDER = ["series_id", "frequency", "period", "known_on"]


@dataclass(frozen=True)
class Response:
    """`sent` cuts the connection after that many bytes of the body, and `delay` holds everything back."""

    status: int = 200
    body: bytes = b""
    headers: dict = field(default_factory=dict)
    sent: int | None = None
    delay: float = 0.0


@dataclass
class Request:
    """A GET or a POST. `target` is its path and query, and `params` its query or its JSON."""

    target: str
    params: dict
    headers: dict
    time: float
    response: Response | None = None


def status(code, **headers):
    return lambda good: Response(code, b"trouble", {name.replace("_", "-"): text for name, text in headers.items()})


def body(content):
    return lambda good: Response(200, content)


def stall(seconds):
    return lambda good: replace(good, delay=seconds)


def cut_off(good):
    """The connection drops halfway through the length that was announced."""
    return replace(good, sent=len(good.body) // 2)


def truncated(good):
    """A reply that is whole by its headers, but holds a file cut short."""
    return Response(200, good.body[:-4])


class _Known:
    """What had been published by a day. A series that nothing is known of is None."""

    def __init__(self, rows, day):
        self.day, self.files = day, {}
        self._rows = rows[rows["known_on"] <= pd.Timestamp(day)]
        self._edition = self._rows.drop_duplicates(_ORDER[:-1], keep="last").dropna(subset="value")
        self._in_rows = self._rows.groupby("series_id").indices
        self._in_edition = self._edition.groupby("series_id").indices

    def vintages(self, series_id):
        return self._rows.iloc[self._in_rows[series_id]] if series_id in self._in_rows else None

    def on(self, series_id, day):
        """The edition of an earlier day."""
        if (rows := self.vintages(series_id)) is None:
            return None
        rows = rows[rows["known_on"] <= day].drop_duplicates("period", keep="last").dropna(subset="value")
        return rows if len(rows) else None

    def edition(self, *ids):
        found = [self._in_edition[series_id] for series_id in dict.fromkeys(ids) if series_id in self._in_edition]
        return self._edition.iloc[np.concatenate(found)] if found else None


class Services:
    """
    Attributes:
        today: The services know only what was published by this day.
        requests: Every GET and POST so far.
        files: Replies that take the place of the generated ones, by the file's name.
        units: FRED's words for a series' units, where they are not the catalog's.
        without_vintages: Ids that FRED has and ALFRED does not.
        archive: BEA's past releases.
        validators: Whether files come with an ETag, and so can be asked for conditionally or in part.
    """

    def __init__(self, today):
        self.today = today
        self.requests, self.files, self.units = [], {}, {}
        self.without_vintages, self.validators = set(), True
        self._rows, self._faults = series("")[:0], []
        self._known, self.archive = None, Archive()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.services = self
        self.address = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    def publish(self, observations):
        """Add rows in the shape of `Delivery.observations`. One without a `known_on` comes out today."""
        rows = observations.assign(known_on=observations["known_on"].fillna(pd.Timestamp(self.today)))
        rows = pd.concat([self._rows, rows]).drop_duplicates(_ORDER, keep="last")
        self._rows, self._known = rows.sort_values(_ORDER, ignore_index=True), None

    def withdraw(self, series_id):
        self._rows, self._known = self._rows[self._rows["series_id"] != series_id], None

    def fail(self, part, fault, times=1_000_000):
        """Pass the next replies whose target holds `part` through `fault`."""
        self._faults.append([part, fault, times])

    def recover(self):
        self._faults.clear()

    def asked(self, part):
        return [request for request in self.requests if part in request.target]

    @property
    def known(self):
        if self._known is None or self._known.day != self.today:
            self._known = _Known(self._rows, self.today)
        return self._known

    def respond(self, request):
        self.requests.append(request)
        service, _, path = urlsplit(request.target).path.lstrip("/").partition("/")
        response = getattr(self, f"_{service}")(path, request)
        for fault in self._faults:
            if fault[0] in request.target and fault[2]:
                fault[2] -= 1
                response = fault[1](response)
                break
        request.response = response
        return response

    def _fred(self, path, request):
        return self._chart(request, []) if path == "graph/fredgraph.csv" else Response(404, WEB_PAGE)

    def _alfred(self, path, request):
        days = request.params["vintage_date"].split(",")
        return self._chart(request, days) if path == "graph/alfredgraph.csv" else Response(404, WEB_PAGE)

    def _chart(self, request, days):
        """Twelve lines at most, each with its own entry of every parameter. One unknown id refuses them all."""
        ids, starts = request.params["id"].split(",")[:12], request.params.get("cosd", "").split(",")
        tables = {}
        for series_id, start, day in zip_longest(ids, starts[: len(ids)], days[: len(ids)]):
            rows = self.known.on(series_id, day) if day else self.known.edition(series_id)
            if rows is None or (day and series_id in self.without_vintages):
                return Response(404, WEB_PAGE)
            heading = f"{series_id}_{day.replace('-', '')}" if day else series_id
            tables.setdefault(rows["frequency"].iloc[0], {})[heading] = rows[rows["period"] >= (start or "1800")]
        files = {f"{frequency}.csv": formats.fred_csv(columns) for frequency, columns in tables.items()}
        return Response(body=formats.packed(files | {"README.txt": "FRED"}) if len(files) > 1 else files.popitem()[1])

    def _fred_api(self, path, request):
        series_id = request.params["series_id"]
        rows = self.known.vintages(series_id)
        entry = None if rows is None else load_catalog().series.get((series_id, rows["frequency"].iloc[0]))
        units = self.units.get(series_id, f"{entry.units.title()} of Units" if entry and entry.units else "Index")
        has_vintages = series_id not in self.without_vintages
        return Response(*alfred_service.answer(path, request.params, rows, self.today, units, has_vintages))

    def _bls(self, path, request):
        first, last = int(request.params["startyear"]), int(request.params["endyear"])
        key = request.params.get("registrationkey")
        if key not in (None, BLS_KEY):
            message = f"The key:{key} provided by the User is invalid."
            return Response(body=json.dumps({"status": "REQUEST_NOT_PROCESSED", "message": [message]}).encode())
        last = min(last, first + (19 if key else 9))  # BLS shortens a longer range, and still reports success
        found = []
        for series_id in request.params["seriesid"]:
            rows = self.known.edition(series_id)
            points = [] if rows is None else rows[["period", "value"]][::-1].itertuples(index=False)
            data = [
                {"year": str(day.year), "period": f"M{day.month:02}", "value": repr(value), "footnotes": [{}]}
                for day, value in points
                if first <= day.year <= last
            ]
            found.append({"seriesID": series_id, "data": data})
        reply = {"status": "REQUEST_SUCCEEDED", "responseTime": 9, "message": [], "Results": {"series": found}}
        is_known = path == f"v{2 if key else 1}/timeseries/data/"
        return Response(body=json.dumps(reply).encode()) if is_known else Response(404)

    def _treasury(self, path, request):
        filters = {name: text for name, _, text in (one.split(":") for one in request.params["filter"].split(","))}
        rows = self.known.edition("MTS_OUTLAYS_NATIONAL_DEFENSE")
        if rows is None or filters["classification_desc"] != "National Defense":
            rows = pd.DataFrame(columns=["period", "value"])
        data = [
            {
                "record_date": f"{day + pd.offsets.MonthEnd():%Y-%m-%d}",
                "classification_desc": "National Defense",
                "current_month_rcpt_outly_amt": f"{value * 1e6:.2f}",
            }
            for day, value in rows[["period", "value"]].itertuples(index=False)
            if f"{day:%Y-%m-%d}" >= filters.get("record_date", "")
        ]
        reply = {"data": data, "meta": {"count": len(data), "total-count": len(data), "total-pages": 1}}
        return Response(body=json.dumps(reply).encode()) if path.endswith("mts/mts_table_9") else Response(404)

    def _bea(self, path, request):
        if path.lower().startswith("histdata/"):
            return Response(body=self.archive.answer(path, request.params, self.today) or WEB_PAGE)

        def trade(rows, is_current):
            recent = rows["period"].dt.year > rows["period"].max().year - IDS0182_CURRENT_YEARS
            return formats.ids0182(rows[recent == is_current], "Current" if is_current else "Historical")

        writers = {
            "national/Release/TXT/NipaDataQ.txt": ("bea", lambda rows: formats.bea_flat_file(rows, "Q")),
            "national/Release/TXT/NipaDataM.txt": ("bea", lambda rows: formats.bea_flat_file(rows, "M")),
            "international/zip/IDS0182.zip": ("ids0182", lambda rows: trade(rows, True)),
            "international/zip/IDS0182-Hist.zip": ("ids0182", lambda rows: trade(rows, False)),
        }
        # BEA answers any other name with a web page and status 200.
        return self._file(path, request, writers) or Response(body=WEB_PAGE)

    def _census(self, path, request):
        spending = "census_construction"
        writers = {
            "econ/indicators/tab1adv.xlsx": ("census_advance_trade", formats.advance_trade),
            "construction/c30/xlsx/privsatime.xlsx": (spending, lambda rows: formats.construction(rows, "Private")),
            "construction/c30/xlsx/pubsatime.xlsx": (spending, lambda rows: formats.construction(rows, "Public")),
            "foreign-trade/statistics/historical/NSAEXP.xlsx": ("census_end_use", formats.exports_by_end_use),
            "construction/nrs/xls/price_uc_cust.xlsx": ("census_house_prices", formats.house_prices),
        }
        if program := request.params.get("programCode"):
            path = f"{path}{program}"
            writers[path] = ("census_inventories", lambda rows: formats.census_bulk(rows, program))
        return self._file(path, request, writers) or Response(404, WEB_PAGE)

    def _atlanta_fed(self, path, request):
        return self._static(self.files.get(path) or formats.gdpnow_workbook(), request)

    def _philadelphia_fed(self, path, request):
        name = path.rpartition("/")[2]
        if name == "routput_first_second_third.xlsx":
            writers = {path: ("advance_estimates", formats.successive_estimates)}
            return self._file(path, request, writers) or Response(404, WEB_PAGE)
        columns = {"mean_rgdp_level.xlsx": "RGDP2", "mean_rgdp10_level.xlsx": "RGDP10", "medians.xlsx": "RGDPX_6M"}
        headings = ["RGDP1", "RGDP2"] if name == "meanlevel.xlsx" else [columns[name]]
        return self._static(self.files.get(name) or formats.survey(*headings), request)

    def _file(self, path, request, writers):
        made = self.known.files
        if path not in made and path in writers:
            source, write = writers[path]
            rows = self.known.edition(*(one.series_id for one in series_of(source)))
            made[path] = None if rows is None else write(rows)
        content = self.files.get(path.rpartition("/")[2]) or made.get(path)
        return content and self._static(content, request)

    def _static(self, content, request):
        if not self.validators:
            return Response(body=content)
        tag = f'"{hashlib.sha256(content).hexdigest()[:16]}"'
        if request.headers.get("If-None-Match") == tag:
            return Response(304, headers={"ETag": tag})
        if "Range" in request.headers and request.headers.get("If-Range") == tag:
            start = int(request.headers["Range"].removeprefix("bytes=").rstrip("-"))
            part = f"bytes {start}-{len(content) - 1}/{len(content)}"
            return Response(206, content[start:], {"ETag": tag, "Content-Range": part})
        return Response(200, content, {"ETag": tag})


class _Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.send_response(404)
        self.end_headers()

    def do_GET(self):
        self._serve(dict(parse_qsl(urlsplit(self.path).query)))

    def do_POST(self):
        self._serve(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))

    def _serve(self, params):
        response = self.server.services.respond(Request(self.path, params, dict(self.headers), time.monotonic()))
        time.sleep(response.delay)
        try:
            self.send_response(response.status)
            for name, text in {"Content-Length": len(response.body), **response.headers}.items():
                self.send_header(name, text)
            self.end_headers()
            self.wfile.write(response.body[: response.sent])
        except ConnectionError:  # the client stopped waiting, or had read enough
            pass

    def log_message(self, *arguments):
        pass
