"""Checking a user's formula before it is run: its names, its functions and the frequencies that it combines."""

import ast
import difflib
import math
from collections.abc import Collection

from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.datatypes.delivery import SeriesKey

_NUMBER, _COUNT = "number", "count"
_KINDS = {"M": "a monthly series", "W": "a weekly series", "Q": "a quarterly series", _NUMBER: "a number"}
_LONGEST_COUNT, _LONGEST_TEXT = 60, 1000
# The kinds of each function's arguments. Every one gives a monthly series.
OWN_FUNCTIONS = {
    "seasonally_adjust": ("M",),
    "lag": ("M", _COUNT),
    "trailing_mean": ("M", _COUNT),
    "change": ("M",),
    "splice": ("M", "M"),
    "month_end_average": ("W",),
    "interpolate": ("Q",),
}


def parse_own_formula(text: str, series: Collection[SeriesKey], indicators: Collection[str]) -> Formula:
    """Return a formula for a monthly series, or raise a ValueError. A raw series may be named by its id alone."""
    if len(text) > _LONGEST_TEXT:
        raise ValueError(f"a formula has at most {_LONGEST_TEXT} characters; split it into several indicators")
    written, kind = _Checker(series, indicators).check(ast.parse(str(Formula(text)), mode="eval").body)
    if kind != "M":
        advice = {"W": "; use month_end_average(...)", "Q": "; use interpolate(...)"}.get(kind, "")
        raise ValueError(f"{text!r} gives {_KINDS[kind]}, and must give a monthly series{advice}")
    return Formula(ast.unparse(written))


class _Checker:
    def __init__(self, series: Collection[SeriesKey], indicators: Collection[str]) -> None:
        self._series, self._indicators = series, indicators

    def check(self, node: ast.expr) -> tuple[ast.expr, str]:
        """Return the expression as the catalog writes it, and the kind of its value."""
        match node:
            case ast.Constant(value=int() | float() as number) if math.isfinite(float(str(number))):
                return node, _NUMBER
            case ast.Name(id=name):
                return (node, "M") if name in self._indicators else self._raw_series(name, "MWQ")
            case ast.Attribute(value=ast.Name(id="W" | "Q" as frequency), attr=name):
                return self._raw_series(name, frequency)
            case ast.UnaryOp(op=op, operand=operand):
                operand, kind = self.check(operand)
                return ast.UnaryOp(op, operand), kind
            case ast.BinOp():
                return self._arithmetic(node)
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return ast.Call(node.func, self._arguments(name, arguments), []), "M"
        raise ValueError(f"a formula cannot hold {ast.unparse(node)!r}")

    def _raw_series(self, name: str, frequencies: str) -> tuple[ast.expr, str]:
        for frequency in frequencies:
            if SeriesKey(name, frequency) in self._series:
                scope = frequency if frequency != "M" else None if name[0].isupper() else "supplied"
                return ast.Attribute(ast.Name(scope), name) if scope else ast.Name(name), frequency
        known = {other.casefold(): other for other in (*(key.series_id for key in self._series), *self._indicators)}
        close = [known[match] for match in difflib.get_close_matches(name.casefold(), known, n=3)]
        nearest = f"; the nearest: {', '.join(close)}" if close else ""
        raise ValueError(f"there is no series, indicator or price {name!r}{nearest}")

    def _arithmetic(self, node: ast.BinOp) -> tuple[ast.expr, str]:
        (left, left_kind), (right, right_kind) = self.check(node.left), self.check(node.right)
        if isinstance(node.op, ast.Div) and right_kind == _NUMBER and not _value_of(right):
            raise ValueError(f"{ast.unparse(node)!r} divides by zero")
        if len(kinds := {left_kind, right_kind} - {_NUMBER}) > 1:
            raise ValueError(f"{ast.unparse(node)!r} combines {_KINDS[left_kind]} with {_KINDS[right_kind]}")
        return ast.BinOp(left, node.op, right), kinds.pop() if kinds else _NUMBER

    def _arguments(self, function: str, arguments: list[ast.expr]) -> list[ast.expr]:
        if function not in OWN_FUNCTIONS:
            raise ValueError(f"there is no function {function!r}; choose from {', '.join(OWN_FUNCTIONS)}")
        checked, wanted = list(map(self.check, arguments)), OWN_FUNCTIONS[function]
        if tuple(_COUNT if _is_count(node) else kind for node, kind in checked) != wanted:
            kinds = (_KINDS.get(kind, f"a whole number from 1 to {_LONGEST_COUNT}") for kind in wanted)
            raise ValueError(f"{function} takes {' and '.join(kinds)}")
        return [node for node, _ in checked]


def _is_count(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, int) and 1 <= node.value <= _LONGEST_COUNT


def _value_of(number: ast.expr) -> float:
    return Formula(ast.unparse(number)).evaluate(lambda reference: None, {})
