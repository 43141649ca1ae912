"""`gdpnow ui`: Dagster's webserver and daemon."""

import os
import signal
import socket
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import NoReturn

from gdpnow_assets.errors import InputError
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.runtime.home import HOME_VARIABLE, Home

_LOOPBACK = "127.0.0.1"


def serve(home: Home, port: int) -> NoReturn:
    """Become `dagster dev`: the webserver and the daemon, on loopback."""
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except OSError as error:
        raise InputError(f"cannot listen on port {port} ({error.strerror}); choose another with --port") from None
    with open_instance(home):
        home.inbox.mkdir(exist_ok=True)
    # Dagster starts its services by name, so this environment's scripts must be on the path.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {HOME_VARIABLE: str(home.root), "DAGSTER_HOME": str(home.dagster), "PATH": path}
    arguments = ["dev", "--module-name", "gdpnow_assets.definitions", "--host", _LOOPBACK, "--port", str(port)]
    os.chdir(home.dagster)
    _become([sys.executable, "-m", "dagster", *arguments], environment)


def _become(command: list[str], environment: Mapping[str, str]) -> NoReturn:
    # A script's background job ignores Ctrl-C, and Dagster would then ignore `kill` as well.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform == "win32":  # which cannot replace a process
        with subprocess.Popen(command, env=environment) as server:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # the console sends Ctrl-C to Dagster itself
        sys.exit(server.returncode)
    os.execve(command[0], command, environment)
