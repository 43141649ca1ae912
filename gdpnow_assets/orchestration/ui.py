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
from gdpnow_assets.orchestration.instance import fail_runs_of_last_ui, open_instance
from gdpnow_assets.orchestration.user_definitions import DEFINITIONS_VARIABLE, with_user_definitions
from gdpnow_assets.runtime.home import HOME_VARIABLE, Home

_LOOPBACK = "127.0.0.1"


def serve(home: Home, port: int, user_file: Path | None = None) -> NoReturn:
    """Become `dagster dev`: the webserver and the daemon, on loopback."""
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except OSError as error:
        raise InputError(f"cannot listen on port {port} ({error.strerror}); choose another with --port") from None
    if user_file:
        from gdpnow_assets.orchestration.registry import definitions

        with_user_definitions(definitions, user_file.resolve())  # so that a mistake is told here, in one line
    with open_instance(home) as instance:
        fail_runs_of_last_ui(instance)
        home.inbox.mkdir(exist_ok=True)
    # Dagster starts its services by name, so this environment's scripts must be on the path.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {HOME_VARIABLE: str(home.root), "DAGSTER_HOME": str(home.dagster), "PATH": path}
    environment[DEFINITIONS_VARIABLE] = str(user_file.resolve()) if user_file else ""
    print(f"Once Dagster has started, the front page is at http://{_LOOPBACK}:{port}/assets/front_page", flush=True)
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
