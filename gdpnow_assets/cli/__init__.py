"""The `gdpnow` command. Each module of `commands` is one subcommand."""

import importlib
import pkgutil
import sys

import typer

from gdpnow_assets.cli import commands
from gdpnow_assets.errors import GdpnowError

app = typer.Typer(
    help="Nowcast US real GDP growth from public data. State lives in GDPNOW_HOME (default ./data).",
    no_args_is_help=True,
    add_completion=False,
    # Rich tracebacks print local variables, and one of those can be an API key.
    pretty_exceptions_enable=False,
)


@app.callback()
def _group() -> None:
    pass


for _module in pkgutil.iter_modules(commands.__path__):
    _command = importlib.import_module(f"{commands.__name__}.{_module.name}").command
    app.command(_module.name.rstrip("_"))(_command)


def main() -> None:
    try:
        app()
    except GdpnowError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1)
