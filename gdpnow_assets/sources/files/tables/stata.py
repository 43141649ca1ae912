"""Stata's .dta files, with their dates as Stata shows them."""

import io
import re
import struct

import pandas as pd

from gdpnow_assets.errors import InputError

# Since Stata 13 a tag; before that the format's number, the byte order and a 1.
_OPENING = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_DAMAGE = (ValueError, struct.error, KeyError, IndexError, OverflowError, TypeError, EOFError, StopIteration)


def is_stata(content: bytes) -> bool:
    return bool(_OPENING.match(content))


def stata_rows(name: str, content: bytes) -> list[list[object]]:
    """The variables' names, their labels if any has one, and the observations."""
    try:
        with pd.read_stata(io.BytesIO(content), iterator=True) as reader:
            frame, labels = reader.read(), reader.variable_labels()
    except _DAMAGE as error:
        raise InputError(f"{name} is a damaged or cut-off Stata file ({error}). Save it again.") from error
    # Stata's usual type has seven digits, and 51.2 would otherwise become 51.20000076.
    for column in frame.select_dtypes("float32"):
        frame[column] = frame[column].astype(str).astype(float)
    described = [None if frame[column].dtype.kind not in "fi" else labels.get(column) for column in frame]
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [list(frame.columns), *[described] * any(described), *body]
