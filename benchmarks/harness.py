"""What the accuracy and speed scripts share: their command line, fresh stores, and Markdown."""

import argparse
import math
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.operations.importing import import_paths
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store


class Bench:
    """The folder of real data, and temporary homes made from it."""

    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.data, self.scratch = options, options.data, scratch
        self._imported: dict[tuple[str, ...], Home] = {}

    def home(self, *names: str) -> Home:
        """A new home that holds these files and folders of the data, and no results."""
        if names not in self._imported:
            self._imported[names] = original = self._empty_home()
            files = import_paths(Store(original.database), [self.data / name for name in names])
            if errors := [one.error for one in files if one.error]:
                raise GdpnowError(errors[0])
        home = self._empty_home()
        shutil.copy(self._imported[names].database, home.database)
        return home

    def store(self, *names: str) -> Store:
        return Store(self.home(*names).database)

    def _empty_home(self) -> Home:
        return Home(Path(tempfile.mkdtemp(dir=self.scratch)))


def run_parts(parser: argparse.ArgumentParser, parts: Mapping[str, Callable[[Bench], None]]) -> None:
    parser.add_argument("data", type=Path, metavar="DATA_FOLDER", help="with monthly/, nipa-2017/ and the others")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; default: all")
    options = parser.parse_args()
    if unknown := [name for name in options.parts if name not in parts]:
        parser.error(f"no part {unknown[0]!r}; choose from {', '.join(parts)}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, Path(scratch))
        try:
            for name in options.parts or parts:
                print(f"<!-- {name} -->\n", flush=True)
                parts[name](bench)
        except GdpnowError as error:
            sys.exit(f"error: {error}")


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], *, text_columns: int = 1) -> None:
    """Floats get two decimals."""
    rule = ["---" if column < text_columns else "--:" for column in range(len(headers))]
    lines = [f"| {' | '.join(map(_cell, row))} |" for row in (headers, *rows)]
    paragraph("\n".join([lines[0], f"|{'|'.join(rule)}|", *lines[1:]]))


def paragraph(text: str) -> None:
    print(f"{text}\n", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:z.2f}" if math.isfinite(value) else ""
    return "" if value is None else str(value)
