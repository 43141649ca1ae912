"""How an expected error ends a run, and how its cause is read back."""

from collections.abc import Iterator
from contextlib import contextmanager

from dagster import DagsterEventType, DagsterInstance, DagsterRun, Failure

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


def cause_of(instance: DagsterInstance, run: DagsterRun) -> str | None:
    """Only an expected failure is quoted, since no one has checked the text of any other for keys."""
    if run.is_success:
        return None
    for entry in instance.all_logs(run.run_id, of_type=DagsterEventType.STEP_FAILURE):
        expected = entry.get_dagster_event().step_failure_data.user_failure_data
        if expected and expected.description:
            return expected.description
    return "an unexpected error. The run's log in Dagster has it."
