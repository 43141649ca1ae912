"""Delimited text: its encoding, its separator and its fields."""

import codecs
import csv
import io
import re

from gdpnow_assets.errors import InputError

SPACES = " "
ASSUMED_CODE_PAGE = "cp1252"
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_CHARACTERS = 100_000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NUMBER_OR_DATE = re.compile(r"[-+(]?\d[\d.,/:QqMm-]*(T\d\S*)?\)?")
_TIME_AFTER_DATE = re.compile(r"(?<=\d) \d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M)?( UTC|Z|[-+]\d\d:?\d\d)?(?!\d)")
_EXCEL_HINT = re.compile(r'"?sep=([^\n])"?[^\S\n]*(?=\n)', re.IGNORECASE)


def decode(name: str, content: bytes) -> str:
    """Text with Unix line ends."""
    encoding = encoding_of(content)
    try:
        text = content.decode(encoding, errors="replace" if encoding == ASSUMED_CODE_PAGE else "strict")
    except UnicodeDecodeError as error:
        raise InputError(f"{name} is cut off or is not valid {encoding}. Save it again.") from error
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def encoding_of(content: bytes) -> str:
    """The Unicode encoding that the bytes show, or else Windows-1252. Digits are the same in every code page."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]
    evens, odds = head[::2].count(0), head[1::2].count(0)
    if max(evens, odds) > len(head) / 3 and min(evens, odds) < len(head) / 20:
        return "utf-16-le" if odds > evens else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return ASSUMED_CODE_PAGE
    return "utf-8"


def split_fields(name: str, text: str) -> tuple[list[list[str]], str]:
    """The fields of each line, and the separator between them."""
    if hint := _EXCEL_HINT.match(text):
        text, separator = text[hint.end() :], hint[1]
    else:
        sample = _TIME_AFTER_DATE.sub("", text[:_SAMPLE_CHARACTERS])
        separator = max(_SEPARATORS, key=lambda candidate: _separator_score(sample, candidate))
    try:
        rows = _split(text + "\n", separator)
    except (csv.Error, ValueError) as error:
        raise InputError(f"{name} cannot be split into columns ({error}). Check its quotes.") from error
    # Only an unclosed quote carries the final line end into a field.
    if rows[-1] and rows[-1][-1].endswith("\n") and not text.rstrip().endswith('"'):
        raise InputError(f"{name}, line {len(rows)}: a quote is never closed. Close or remove it.")
    return rows, separator


def _split(text: str, separator: str) -> list[list[str]]:
    if separator == SPACES:
        joined = _TIME_AFTER_DATE.sub(lambda time: "T" + time[0].replace(" ", ""), text)
        return [_split_aligned(line.strip()) for line in joined.split("\n")]
    return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))


def _split_aligned(line: str) -> list[str]:
    words = line.split()
    is_header = line.lower().startswith(("date ", "observation_date ", "year ")) and "  " not in line
    return words if is_header or all(map(_NUMBER_OR_DATE.fullmatch, words)) else re.split(r" {2,}", line)


def _separator_score(sample: str, separator: str) -> tuple[int, int]:
    """How many numbers and dates a separator splits out and, to break a tie, how many lines it splits."""
    rows = [row for row in _split(sample, separator) if len(row) > 1]
    return sum(bool(_NUMBER_OR_DATE.fullmatch(field.strip())) for row in rows for field in row), len(rows)
