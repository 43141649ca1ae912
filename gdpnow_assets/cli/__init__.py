"""The `gdpnow` command. Each module of `commands` is one subcommand."""

import functools
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Callable
from typing import Any, NoReturn

import typer

from gdpnow_assets.cli import commands
from gdpnow_assets.cli.terminal import progress
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.runtime.additions import read_additions, using
from gdpnow_assets.runtime.home import CACHE_VARIABLE, Home
from gdpnow_assets.runtime.startup import collect_rarely

_INTERRUPTED = 130  # the shell's status for Ctrl-C

app = typer.Typer(
    help="Nowcast US real GDP growth from public data. State lives in GDPNOW_HOME (default ./data).",
    no_args_is_help=True,
    add_completion=False,
    # Rich tracebacks print local variables, and one of those can be an API key.
    pretty_exceptions_enable=False,
)


@app.callback()
def _group() -> None:
    os.environ.setdefault(CACHE_VARIABLE, str(Home.locate().cache))


def _with_homes_catalog(command: Callable[..., None]) -> Callable[..., None]:
    """Run a command with the additions of its home, and tell of a mistake in them before it does anything."""

    @functools.wraps(command)
    def run(**options: Any) -> None:
        is_demo = options.get("demo") or command.__module__ == f"{commands.__name__}.demo"
        with using(additions := read_additions(Home.locate().demo if is_demo else Home.locate())):
            if additions.files:
                from gdpnow_assets.catalog import load_catalog

                files = ", ".join(load_catalog().added.files)
                progress(f"Using your additions to the standard model: {files}")
            command(**options)

    return run


for _module in pkgutil.iter_modules(commands.__path__):
    _command = importlib.import_module(f"{commands.__name__}.{_module.name}").command
    if isinstance(_command, typer.Typer):
        for _subcommand in _command.registered_commands:
            _subcommand.callback = _subcommand.callback and _with_homes_catalog(_subcommand.callback)
        app.add_typer(_command, name=_module.name)
    else:
        app.command(_module.name.rstrip("_"))(_with_homes_catalog(_command))


def main() -> None:
    collect_rarely()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal whose encoding lacks a character
    try:
        try:
            app()
        finally:
            print(end="", flush=True)  # or a failure to write would come as Python exits, too late to explain
    except GdpnowError as error:
        _stop(str(error))
    except (OSError, SystemExit) as error:
        # Typer and Rich turn Ctrl-C and a closed pipe into a bare exit.
        match _origin(error):
            case KeyboardInterrupt():
                _stop("interrupted. Each write was stored whole or not at all, so it can be run again.", _INTERRUPTED)
            case BrokenPipeError():
                _stop("the program reading the output closed the pipe before the end")
            case OSError(filename=name, strerror=cause) if cause:
                _stop(f"cannot use {name}: {cause}" if name else cause)
        raise


def _origin(error: BaseException) -> BaseException:
    """The error that an exit stands for, if there is one."""
    while isinstance(error, SystemExit | typer.Exit) and error.__context__:
        error = error.__context__
    return error


def _stop(message: str, status: int = 1) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    try:
        print(end="", flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python would try again as it exits
    sys.exit(status)
