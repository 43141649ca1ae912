"""A webhook on loopback, whose address holds a token."""

import json
import os
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

TOKEN = "t0ken-0f-the-desk"


class Mailbox(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.messages, self.status, self.closing = [], 200, threading.Event()
        self.place = f"127.0.0.1:{self.server_port}"
        self.address = f"json://desk:{TOKEN}@{self.place}/{TOKEN}"

    def take(self):
        """The messages since it was last emptied."""
        taken, self.messages = self.messages, []
        return taken


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if "hang" in self.path:
            self.server.closing.wait()
            return
        if self.server.status == 200:
            self.server.messages.append(message)
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def subscribed(monkeypatch):
    for variable in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(variable)
    with Mailbox() as box:
        threading.Thread(target=box.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("GDPNOW_NOTIFY", box.address)
        yield box
        box.closing.set()
        box.shutdown()
