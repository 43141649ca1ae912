"""A script that hands one message to Apprise, and prints a line on each address as soon as it is done with it.

It runs as a process of its own because Apprise and the libraries beneath it write addresses into logs and errors,
and because only a process can be stopped when a service hangs. It imports nothing of ours, to start quickly.
"""

import json
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

UNREADABLE, REFUSED, SENT = "unreadable", "refused", "sent"


def main() -> None:
    import apprise

    message, services, lock = json.load(sys.stdin), apprise.Apprise(), threading.Lock()

    def report(*words: object) -> None:
        with lock:
            print(*words, flush=True)

    def deliver(service: apprise.NotifyBase) -> None:
        sent = apprise.Apprise(service).notify(message["body"], message["title"], body_format=apprise.NotifyFormat.TEXT)
        report(SENT if sent else REFUSED)

    if not services.add(os.environ[message["variable"]]):
        report(UNREADABLE)
    with ThreadPoolExecutor(len(services) or 1) as pool:
        list(pool.map(deliver, services))


if __name__ == "__main__":
    main()
