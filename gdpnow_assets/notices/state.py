"""What has been sent. It is kept beside the store, so that a failure of the store can itself be reported."""

from datetime import date
from pathlib import Path

from pydantic import BaseModel, ValidationError

from gdpnow_assets.notices.settings import Warn
from gdpnow_assets.runtime.writing import write_whole


class LastNotice(BaseModel):
    """The nowcast of the last message.

    Attributes:
        data: The digest of its data.
        impacts: Those of its own day's releases, which a later message of that day must not count again.
    """

    day: date
    quarter: str
    gdp: float
    pooled: float | None
    data: str
    impacts: dict[str, float]
    house: float | None = None


class NoticeState(BaseModel):
    """
    Attributes:
        looked_at: The stored nowcast that was last considered for a message, and `grade` its grade.
        data: The digest of the data when last looked at, unchanged since `data_since`.
        gdp_seen: The newest quarter of GDP that has been reviewed, or was old at the first look.
        failing: A digest of the cause for each job that has failed and not yet succeeded.
    """

    nowcast: LastNotice | None = None
    looked_at: str | None = None
    grade: str | None = None
    data: str | None = None
    data_since: date | None = None
    silence_told: bool = False
    gdp_seen: str | None = None
    failing: dict[str, str] = {}


def load_state(path: Path, warn: Warn) -> NoticeState:
    try:
        return NoticeState.model_validate_json(path.read_bytes())
    except FileNotFoundError:
        return NoticeState()
    except ValidationError:
        warn(f"{path} is damaged, so notices start afresh")
        return NoticeState()


def save_state(path: Path, state: NoticeState) -> None:
    write_whole(path, state.model_dump_json(indent=1).encode())
