"""New processes that have the large libraries loaded already, which is most of a short command's time.

Each is forked from one interpreter that has imported those, and of gdpnow only the model, which keeps no state. It then
runs its script, and ends, as `python -c` would. The test holds a stand-in, which hands over its streams and ends in the
same way.
"""

import atexit
import contextlib
import functools
import gc
import importlib
import json
import os
import select
import signal
import socket
import subprocess
import sys
from pathlib import Path

_LIBRARIES = (
    *("pandas", "pyarrow.parquet", "duckdb", "scipy.linalg", "scipy.optimize", "scipy.special", "pydantic", "typer"),
    *("rich.table", "httpx", "matplotlib.figure", "dagster", "dagster._core.storage.event_log"),
)


def start(script, arguments, **options):
    """As `subprocess.Popen` of `python -c`."""
    if sys.platform != "linux":  # where forking is not safe
        return subprocess.Popen([sys.executable, "-c", script, *arguments], **options)
    door = _door().fileno()
    command = [sys.executable, "-SP", __file__, "stand in", str(door), script, *arguments]
    return subprocess.Popen(command, pass_fds=[door], **options)


@functools.cache
def _door():
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE}
    with theirs:
        command = [sys.executable, "-P", __file__, "serve", str(theirs.fileno())]
        nursery = subprocess.Popen(command, pass_fds=[theirs.fileno()], **quiet)
    atexit.register(nursery.communicate)
    atexit.register(ours.close)
    return ours


def _stand_in(door, script, *arguments):
    ours, theirs = socket.socketpair()
    request = json.dumps([script, arguments, dict(os.environ), os.getcwd()])  # noqa: PTH109
    with theirs:
        socket.send_fds(door, [request.encode()], [theirs.fileno(), 0, 1, 2])
    if (status := int(ours.recv(16))) < 0:
        os.kill(os.getpid(), -status)
    sys.exit(status)


def _serve(door):
    """Returns, with its request, only in a process that is to run one."""
    gc.disable()
    for name in _LIBRARIES:
        importlib.import_module(name)
    sys.path.insert(0, str(Path(__file__).parents[1]))
    importlib.import_module("gdpnow_assets.model.pooling.wiring").whole_graph()
    gc.freeze()
    gc.enable()
    while (received := socket.recv_fds(door, 1 << 20, 4))[0]:
        request, [line, *streams], *_ = received
        if not os.fork():
            door.close()
            if child := os.fork():
                _watch(child, line)
            for number, stream in enumerate(streams):
                os.dup2(stream, number)
            for one in (line, *streams):
                os.close(one)
            return json.loads(request)
        for one in (line, *streams):
            os.close(one)
    with contextlib.suppress(ChildProcessError):
        while True:
            os.wait()
    sys.exit()


def _watch(child, line):
    """Tells the stand-in how the child ended, and ends the child if the stand-in goes first."""
    try:
        if line in select.select([line, os.pidfd_open(child)], [], [])[0]:
            os.kill(child, signal.SIGKILL)
        os.write(line, str(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])).encode())
    finally:
        os._exit(0)


def _run(script, arguments, environment, folder):
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    sys.argv = ["-c", *arguments]
    sys.path.insert(0, "")
    exec(script, {"__name__": "__main__"})


if __name__ == "__main__":
    _, _role, _number, *_request = sys.argv
    if _role == "serve":
        _run(*_serve(socket.socket(fileno=int(_number))))
    else:
        _stand_in(socket.socket(fileno=int(_number)), *_request)
