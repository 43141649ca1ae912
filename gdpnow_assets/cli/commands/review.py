from typing import Annotated

import typer

from gdpnow_assets.cli.terminal import Demo, Json, SpecDate, print_json, progress
from gdpnow_assets.errors import InputError
from gdpnow_assets.runtime.home import Home


def command(
    quarter: Annotated[
        str | None, typer.Argument(metavar="[QUARTER]", help="Such as 2016Q4. Default: the newest that BEA published.")
    ] = None,
    first: Annotated[str | None, typer.Option("--from", metavar="Q", help="Review a range from this quarter.")] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="Q", help="The range's last quarter. Default: the newest.")
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(
            metavar="ESTIMATE",
            help="BEA's advance, second, third or latest. Default: the advance if the store has all its components.",
        ),
    ] = None,
    spec: SpecDate = None,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """Set our last nowcast of a quarter against BEA's estimate, by component; or show the habits of a range."""
    if quarter is not None and (first is not None or last is not None):
        raise InputError("give one quarter, or a range with --from and --to, but not both")
    if last is not None and first is None:
        raise InputError("--to needs --from, the range's first quarter")
    from gdpnow_assets.cli.review_tables import print_range, print_review
    from gdpnow_assets.review.quarter import Reviewer
    from gdpnow_assets.store import Store

    reviewer = Reviewer(Store(Home.locate(demo=demo).database), against=against, spec=spec, progress=progress)
    if first is None:
        (print_json if json else print_review)(reviewer.review(quarter))
    else:
        from gdpnow_assets.review.record import review_range

        (print_json if json else print_range)(review_range(reviewer, first, last))
