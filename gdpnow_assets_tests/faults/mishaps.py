"""The `gdpnow` command in a process of its own, and the mishaps that can be arranged inside it."""

import itertools
import os
import pkgutil
import resource
import signal
import subprocess
import sys
import threading
from pathlib import Path

PATIENCE_SECONDS = 600
_CHECKOUT = Path(__file__).resolve().parents[2]


def start(*arguments, mishap="pass", wrapper=(), **streams):
    """`mishap` is a call of a function below, which the new process makes before the command."""
    setup = f"from {__name__} import *; heed_ctrl_c(); few_replays(); {mishap}"
    script = f"{setup}; from gdpnow_assets.cli import main; main()"
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    command = [*wrapper, sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.Popen(command, cwd=_CHECKOUT, text=True, **streams)


def finish(process):
    with process:
        try:
            out, err = process.communicate(timeout=PATIENCE_SECONDS)
        finally:
            process.kill()
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def run(*arguments, **options):
    return finish(start(*arguments, **options))


def killed(*arguments, mishap):
    outcome = run(*arguments, mishap=mishap)
    assert outcome.returncode == -signal.SIGKILL, outcome.stderr


def complaint(outcome, status=1):
    """The one message that a failed command ended with."""
    lines = outcome.stderr.splitlines()
    assert outcome.returncode == status, outcome.stderr
    assert [line for line in lines if line.startswith("error: ")] == lines[-1:] != []
    assert "Traceback" not in outcome.stderr and "Exception" not in outcome.stderr
    return lines[-1]


def after(target, action, call=1):
    """Act as soon as a function, named as `module:attribute`, has returned for the nth time."""
    module, _, path = target.partition(":")
    owner_path, _, name = path.rpartition(".")
    owner = pkgutil.resolve_name(f"{module}:{owner_path}")
    original, calls = getattr(owner, name), itertools.count(1)

    def followed(*arguments, **keywords):
        result = original(*arguments, **keywords)
        if next(calls) == call:
            action()
        return result

    setattr(owner, name, followed)


def after_commit(action):
    """Act between the first commit and the closing of its connection, while the write is only in the log."""
    import duckdb

    class Watched:
        def __init__(self, db):
            self._db = db

        def __getattr__(self, name):
            return getattr(self._db, name)

        def cursor(self):
            return Watched(self._db.cursor())

        def commit(self):
            self._db.commit()
            action()

    connect = duckdb.connect
    duckdb.connect = lambda *arguments, **keywords: Watched(connect(*arguments, **keywords))


def during_a_query(action):
    """Act while DuckDB, and not Python, is at work: the store's first query is made to go on until then."""
    from gdpnow_assets.store import connection

    def endless(db, path):
        threading.Timer(0.5, action).start()
        db.execute("SET threads = 1; SELECT sum(hash(range)) FROM range(1e15::BIGINT)").fetchall()

    connection._check_format = endless


def kill():
    os.kill(os.getpid(), signal.SIGKILL)


def few_replays():
    """Each of the errors behind the bands takes a run of the model, so the tests make do with two."""
    from gdpnow_assets.catalog.bands import load_bands

    load_bands().__dict__["quarters"] = 2


def heed_ctrl_c():
    """A job that a shell starts in the background ignores it, and so do its children."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


def fill_disk(room=0):
    """From now on no file of this process can be written past `room` bytes."""
    sys.dont_write_bytecode = True
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
