"""Files that a reader sees whole or not at all."""

import tempfile
from pathlib import Path

from gdpnow_assets.errors import InputError


def write_whole(path: Path, content: bytes) -> None:
    """Written aside and moved into place, so that a failure leaves the old file as it was."""
    if path.suffix == ".duckdb":
        raise InputError(f"{path} is the name of a store; choose another")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file():  # such as /dev/stdout, which must not be replaced
            path.write_bytes(content)
            return
        with tempfile.TemporaryDirectory(dir=path.resolve().parent, prefix=".new-") as folder:
            draft = Path(folder, "draft")
            draft.write_bytes(content)
            draft.replace(path.resolve())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
