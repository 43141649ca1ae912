"""The catalog's formulas: arithmetic on named series, in Python's syntax but never run as Python."""

import ast
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from pydantic_core import core_schema

from gdpnow_assets.datatypes.delivery import SeriesKey

_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_MONTHLY_SCOPES = ("supplied", "earlier")


class Reference(NamedTuple):
    """A name in a formula: `Q.A191RC` has the scope `Q`, and `auto_sales` has none."""

    scope: str
    name: str

    @property
    def raw(self) -> SeriesKey | None:
        """The raw series this names, if it names one."""
        if self.scope in ("Q", "W"):
            return SeriesKey(self.name, self.scope)
        if self.scope in _MONTHLY_SCOPES or (not self.scope and self.name[0].isupper()):
            return SeriesKey(self.name, "M")
        return None

    def __str__(self) -> str:
        return f"{self.scope}.{self.name}" if self.scope else self.name


Read = Callable[[Reference], Any]
Functions = Mapping[str, Callable[..., Any]]
_Node = Callable[[Read, Functions], Any]


class Formula:
    """A parsed formula. Evaluating it reads only the names on the branch that the specification takes."""

    def __init__(self, text: str) -> None:
        self.text = " ".join(text.split()).replace("( ", "(").replace(", )", ")").replace(" )", ")")
        self.functions: dict[str, set[str]] = {}  # the functions called, with the text of their arguments
        self._references: dict[Reference, None] = {}
        try:
            self._root = self._compile(ast.parse(self.text, mode="eval").body)
        except (SyntaxError, RecursionError) as error:
            raise ValueError(f"cannot parse the formula {self.text!r}") from error

    def __iter__(self) -> Iterator[Reference]:
        return iter(self._references)

    def __str__(self) -> str:
        return self.text

    def evaluate(self, read: Read, functions: Functions) -> Any:
        return self._root(read, functions)

    def _compile(self, node: ast.expr) -> _Node:
        match node:
            case ast.Constant(value=int() | float() as number):
                return lambda read, functions: number
            case ast.Name(id=name):
                return self._reference(Reference("", name))
            case ast.Attribute(value=ast.Name(id=scope), attr=name):
                return self._reference(Reference(scope, name))
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return self._apply(operator.neg, [operand])
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return self._apply(_OPERATORS[type(op)], [left, right])
            case ast.Tuple(elts=items):
                return self._apply(lambda *values: values, items)
            case ast.IfExp(test=test, body=body, orelse=other):
                condition, yes, no = self._compile(test), self._compile(body), self._compile(other)
                return lambda read, functions: (yes if condition(read, functions) else no)(read, functions)
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                self.functions.setdefault(name, set()).update(map(ast.unparse, arguments))
                nodes = [self._compile(argument) for argument in arguments]
                return lambda read, functions: functions[name](*[child(read, functions) for child in nodes])
        raise ValueError(f"a formula cannot hold {ast.unparse(node)!r}")

    def _reference(self, reference: Reference) -> _Node:
        self._references[reference] = None
        return lambda read, functions: read(reference)

    def _apply(self, function: Callable[..., Any], operands: list[ast.expr]) -> _Node:
        nodes = [self._compile(operand) for operand in operands]
        return lambda read, functions: function(*[child(read, functions) for child in nodes])

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_after_validator_function(cls, core_schema.str_schema())
