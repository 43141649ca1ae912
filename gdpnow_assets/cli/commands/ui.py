from pathlib import Path
from typing import Annotated

import typer

from gdpnow_assets.cli.terminal import Demo
from gdpnow_assets.runtime.home import Home


def command(
    port: Annotated[int, typer.Option(min=1, max=65535, help="On 127.0.0.1.")] = 3000,
    demo: Demo = False,
    definitions: Annotated[Path | None, typer.Option(metavar="FILE", help="A Python file of your own assets.")] = None,
) -> None:
    """Start the Dagster UI and its daemon, which fetches and nowcasts after each release."""
    from gdpnow_assets.orchestration.ui import serve

    serve(Home.locate(demo=demo), port, definitions)
