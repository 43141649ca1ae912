"""Work that is done once in a run of the tests, by whichever of its workers needs it first."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock


class Shared:
    def __init__(self, own_folder: Path):
        """Under xdist, the workers' folders are side by side in one that is new for each run."""
        self.folder = (own_folder.parent if "PYTEST_XDIST_WORKER" in os.environ else own_folder) / "shared"
        self.folder.mkdir(exist_ok=True)

    def file(self, key: object, make: Callable[[Path], None]) -> Path:
        """What `make` wrote for this key. One that fails leaves nothing behind for the next test to trust."""
        path = self.folder / hashlib.sha256(repr(key).encode()).hexdigest()
        with FileLock(path.with_suffix(".lock")):
            if not path.exists():
                (draft := path.with_suffix(".draft")).unlink(missing_ok=True)
                make(draft)
                draft.rename(path)
        return path
