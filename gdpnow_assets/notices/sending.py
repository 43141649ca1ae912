"""Sending one message. What is said of a failure is in our own words, so it can hold no address."""

import importlib.util
import json
import subprocess
import sys

from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.notices import ADDRESSES_VARIABLE, apprise_subprocess
from gdpnow_assets.notices.settings import Warn


class NotSent(GdpnowError):
    """No address took the message."""


def require_apprise() -> None:
    if importlib.util.find_spec("apprise") is None:
        raise NotSent(f"{ADDRESSES_VARIABLE} is set but Apprise is not installed; add it with the extra `notify`")


def send(title: str, body: str, seconds: float, warn: Warn) -> None:
    """A message that some address took counts as sent, since sending it again would give that one two."""
    message = json.dumps({"title": title, "body": body, "variable": ADDRESSES_VARIABLE}).encode()
    faults = []
    try:
        done = subprocess.run(
            [sys.executable, "-P", apprise_subprocess.__file__],
            input=message,
            capture_output=True,
            timeout=seconds,
            check=False,
        )
        printed = done.stdout
        if done.returncode:
            faults.append("Apprise stopped with an error")
    except subprocess.TimeoutExpired as late:
        printed = late.stdout or b""
        faults.append(f"an address did not finish in {seconds:g} seconds")
    outcomes = printed.decode(errors="replace").split()
    if apprise_subprocess.UNREADABLE in outcomes:
        faults.append(f"{ADDRESSES_VARIABLE} has an address that Apprise cannot read")
    if refused := outcomes.count(apprise_subprocess.REFUSED):
        faults.append(f"{'an address' if refused == 1 else f'{refused} addresses'} refused it or did not answer")
    if apprise_subprocess.SENT not in outcomes:
        raise NotSent("; ".join(faults) or "Apprise gave no answer")
    if faults:
        warn(f"the notice did not reach every address: {'; '.join(faults)}")
