"""The economy's equations, in the catalog's formula syntax, with a TOML file for each sector.

A file has up to four tables. `hidden` holds what no agency publishes, and `M`, `Q` and `W` the catalog's monthly,
quarterly and weekly series. A key with `*`, `?` or `[]` is a pattern, and each series it fits gets draws of its own.

A formula names a hidden or monthly entry as it is, a quarterly one as `Q.NAME`, and an attribute as `name.price`.
It may call the methods of `SeriesShocks` and the public functions of `accounting`, `estimates`, `inventories` and
`shocks`. An `Amount` under BEA's code for a value also gives that line's chained dollars and its two indexes.
"""

from fnmatch import fnmatchcase
from importlib.resources import files
from inspect import getmembers, isfunction
from typing import Any

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.formula import Formula, Reference
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import Array
from gdpnow_assets.runtime.settings import read_settings
from gdpnow_assets.sources.simulated import accounting, estimates, inventories, shocks

_FUNCTIONS = {
    name: function
    for module in (accounting, estimates, inventories, shocks)
    for name, function in getmembers(module, isfunction)
    if function.__module__ == module.__name__ and not name.startswith("_")
}
_HIDDEN = "hidden"


class Sectors:
    """Evaluates each entry once, when it is first asked for."""

    def __init__(self, catalog: Catalog, seed: int) -> None:
        self.common = shocks.draw_common(seed)
        self._seed = seed
        self._line_of = {line.index: code for code, line in catalog.lines.items()}
        self._formulas: dict[str, dict[str, str]] = {table: {} for table in (_HIDDEN, "M", "Q", "W")}
        names = [path.name.removesuffix(".toml") for path in files(__name__).iterdir() if path.name.endswith(".toml")]
        for name in names:
            for table, formulas in read_settings(f"sources/simulated/sectors/{name}").items():
                self._formulas[table] |= formulas
        self._results: dict[tuple[str, str], Any] = {}

    @property
    def hidden(self) -> dict[str, Any]:
        return {name: self._entry(_HIDDEN, name) for name in self._formulas[_HIDDEN]}

    def figures(self, key: SeriesKey) -> Array:
        """The three estimates of a series of the catalog."""
        code, table = key
        if self._formula(table, code):
            entry = self._entry(table, code)
            return entry.value if isinstance(entry, accounting.Amount) else entry
        # The last letter of BEA's code says which measure of a line it is.
        line = self._line_of.get(code, code[:-1] + "C")
        if code[-1] not in "XAG" or not self._formula(table, line):
            raise LookupError(f"no sector of the simulated economy defines {code} ({table})")
        amount = self._entry(table, line)
        return {"X": amount.quantity, "A": estimates.rebased(amount.quantity, 100), "G": 100 * amount.price}[code[-1]]

    def _formula(self, table: str, name: str) -> str | None:
        formulas = self._formulas[table]
        patterns = (key for key in formulas if not key.isidentifier() and fnmatchcase(name, key))
        return formulas.get(name) or formulas.get(next(patterns, ""))

    def _entry(self, table: str, name: str) -> Any:
        if (table, name) not in self._results:
            formula = Formula(self._formula(table, name) or self._formulas[table][name])
            own = shocks.SeriesShocks(self.common, self._seed, f"{table}.{name}")
            functions = {called: _FUNCTIONS.get(called) or getattr(own, called) for called in formula.functions}
            self._results[table, name] = formula.evaluate(self._read, functions)
        return self._results[table, name]

    def _read(self, reference: Reference) -> Any:
        if key := reference.raw:
            return self._entry(key.frequency, key.series_id)
        if reference.scope:
            return getattr(self._read(Reference("", reference.scope)), reference.name)
        return self._entry(_HIDDEN, reference.name)
