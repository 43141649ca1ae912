"""What the commands share: the common options and the two ways of printing."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Demo = Annotated[bool, typer.Option("--demo", help="Use the simulated economy that `gdpnow demo` made.")]
AsOf = Annotated[str | None, typer.Option(metavar="DAY", help="The vintage, as YYYY-MM-DD. Default: today.")]
Quarter = Annotated[
    str | None, typer.Option(metavar="Q", help="The first unpublished quarter (the default) or the next.")
]
Force = Annotated[bool, typer.Option("--force", help="Compute it again even if the stored result is current.")]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="The number of processes. Default: up to one for each core.")
]
Details = Annotated[bool, typer.Option("--details", help="List every concern and fallback.")]
SpecDate = Annotated[
    str | None,
    typer.Option(metavar="DATE", help="The model as it stood on a date, or `vintage`. Default: today's."),
]


def _console(*, stderr: bool = False) -> Console:
    """Markup is off, so that brackets in a user's text print as they are."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(text: str = "", *, style: str | None = None) -> None:
    _console().print(text, style=style, soft_wrap=True)


def progress(text: str) -> None:
    """A word on work in hand, kept off standard output."""
    _console(stderr=True).print(text, style="dim", soft_wrap=True)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", style="bold yellow")


def print_json(payload: Mapping[str, Any]) -> None:
    print(json.dumps(_strict(payload), indent=2, default=str))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], *, text_columns: int = 1) -> None:
    """The first `text_columns` are set left and the others right. Floats get two decimals."""
    table = Table(box=box.SIMPLE_HEAD)
    for position, header in enumerate(headers):
        table.add_column(header, justify="left" if position < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*(_cell(value) for value in row))
    _console().print(table)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:z.2f}" if math.isfinite(value) else ""
    return "" if value is None else str(value)


def _strict(value: Any) -> Any:
    """JSON has no NaN: a number that does not exist is null."""
    if isinstance(value, Mapping):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
