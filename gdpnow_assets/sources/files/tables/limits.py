"""How large a file may be, checked before it is read or unpacked."""

import gzip
import io
import lzma
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from gdpnow_assets.errors import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 400 * MEGABYTE
MAX_CELLS = 50_000_000
MAX_MEMBERS = 2_000

# zipfile has no error of its own for most damage: RuntimeError is a password or an unknown compression.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


def check_size(name: str, size: int, *, unpacked: bool = False) -> None:
    limit = MAX_UNPACKED_BYTES if unpacked else MAX_FILE_BYTES
    if size > limit:
        raise InputError(
            f"{name} {'unpacks to' if unpacked else 'is'} {size / MEGABYTE:,.0f} MB, over the limit of "
            f"{limit / MEGABYTE:,.0f} MB. Split it into smaller files."
        )


def check_cells(name: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{name} spans {rows:,} rows and {columns:,} columns, over the limit of {MAX_CELLS:,} cells. "
            "Delete stray cells far from the table, or split it."
        )


def load(path: Path) -> bytes:
    """The bytes of a file, if it is within the size limit."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file.")
        check_size(path.name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error


def gunzip(name: str, content: bytes) -> bytes:
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_FILE_BYTES + 1)
    except _ZIP_ERRORS as error:
        raise InputError(f"{name} is damaged or cut off ({error}). Download or save it again.") from error
    if len(unpacked) > MAX_FILE_BYTES:
        raise InputError(f"{name} unpacks to over {MAX_FILE_BYTES / MEGABYTE:,.0f} MB. Split it into smaller files.")
    return unpacked


def unzip(name: str, content: bytes) -> dict[str, bytes]:
    """The members of a zip by their paths, without folders and the hidden files that macOS adds."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if len(members) > MAX_MEMBERS:
                raise InputError(f"{name} holds {len(members):,} files, over the limit of {MAX_MEMBERS:,}.")
            check_size(name, sum(member.file_size for member in members), unpacked=True)
            # Asking for the declared size bounds memory even when the declaration is false.
            return {
                member.filename: archive.open(member).read(member.file_size + 1)
                for member in members
                if member.file_size and not PurePosixPath(member.filename).name.startswith(".")
            }
    except _ZIP_ERRORS as error:
        raise InputError(
            f"{name} is damaged, cut off or protected by a password ({error}). Download or save it again."
        ) from error
