"""How a run ended."""

from dataclasses import dataclass


@dataclass
class RunOutcome:
    """A run, under the name of Dagster's job for that work. `cause` is None if it succeeded."""

    job: str
    cause: str | None = None
