"""How an expected error ends a run."""

from collections.abc import Iterator
from contextlib import contextmanager

from dagster import Failure

from gdpnow_assets.errors import GdpnowError


@contextmanager
def as_failure() -> Iterator[None]:
    """An expected error fails the run with its own message, and without the errors that led to it."""
    try:
        yield
        return
    except GdpnowError as error:
        message = str(error)
    raise Failure(message, allow_retries=False) from None
