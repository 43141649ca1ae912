"""The model as a graph of steps, each a pure function with a key and named inputs."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any

from gdpnow_assets.catalog.units import Unit

# An argument is one key's value, or a mapping of several keys' values.
Input = str | Mapping[Any, str]
# Takes a step's result and the values before it, and gives the result to use. Equal amendments do the same.
Amendment = Callable[[Any, Mapping[str, Any]], Any]


@dataclass(frozen=True)
class Step:
    """
    Attributes:
        group: The group of its Dagster asset. A step without one is hidden: it is neither an asset nor stored.
        title: What it returns.
        method: A sentence on how.
        unit: The unit in which its result is shown.
    """

    key: str
    group: str | None
    title: str
    function: Callable[..., Any]
    inputs: Mapping[str, Input]
    method: str = ""
    unit: Unit | None = None

    @property
    def description(self) -> str:
        return "\n\n".join(filter(None, [self.title, self.method, self.unit and f"Units: {self.unit.label}."]))

    @cached_property
    def sources(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(key for name in self.inputs for key in self.keys_of(name).values()))

    def keys_of(self, name: str) -> Mapping[Any, str]:
        """The keys that an argument is made from, by label."""
        source = self.inputs[name]
        return {name: source} if isinstance(source, str) else source

    def argument(self, name: str, values: Mapping[str, Any]) -> Any:
        source = self.inputs[name]
        return values[source] if isinstance(source, str) else {label: values[key] for label, key in source.items()}

    def run(self, values: Mapping[str, Any]) -> Any:
        return self.function(**{name: self.argument(name, values) for name in self.inputs})


class Graph:
    """`steps` is in an order that can be run. The inputs that no step makes are `given` from outside."""

    def __init__(self, steps: Iterable[Step]) -> None:
        declared = {step.key: step for step in steps}
        order = list(TopologicalSorter({key: step.sources for key, step in declared.items()}).static_order())
        self.steps = {key: declared[key] for key in order if key in declared}
        self.declared = list(declared)
        self.given = [key for key in order if key not in declared]
        self._dependencies: dict[str, list[str]] = {}

    def dependencies(self, key: str) -> list[str]:
        """A step's inputs, with each hidden step replaced by its own inputs."""
        if key not in self._dependencies:
            found: dict[str, None] = {}
            for source in self.steps[key].sources:
                hidden = source in self.steps and self.steps[source].group is None
                found |= dict.fromkeys(self.dependencies(source) if hidden else [source])
            self._dependencies[key] = list(found)
        return self._dependencies[key]

    def upstream(self, keys: Iterable[str]) -> list[str]:
        """The keys of some steps and of all the steps that they need, in an order that can be run."""
        needed = set(keys)
        for key, step in reversed(self.steps.items()):
            if key in needed:
                needed.update(step.sources)
        return [key for key in self.steps if key in needed]

    def subgraph(self, keys: Iterable[str]) -> "Graph":
        return Graph(self.steps[key] for key in self.upstream(keys))


class Memory:
    """Evaluates a graph, and repeats only the steps whose inputs have changed since its last evaluation."""

    def __init__(self, graph: Graph, known: Mapping[str, Any] | None = None) -> None:
        """`known` has the values of an earlier run, made without amendments, to start from."""
        self.graph = graph
        self._last = {key: known[key] for key in (*graph.given, *graph.steps) if key in known} if known else {}
        self._amendments: Mapping[str, Amendment] = {}

    def evaluate(self, given: Mapping[str, Any], amendments: Mapping[str, Amendment] | None = None) -> dict[str, Any]:
        last, values, amendments = self._last, self._last | dict(given), dict(amendments or {})
        amended = {key for key in (*amendments, *self._amendments) if amendments.get(key) != self._amendments.get(key)}

        def has_changed(key: str) -> bool:
            return key not in last or (last[key] is not values[key] and last[key] != values[key])

        changed = set(filter(has_changed, given))
        for key, step in self.graph.steps.items():
            if key not in last or key in amended or not changed.isdisjoint(step.sources):
                values[key] = step.run(values)
                if key in amendments:
                    values[key] = amendments[key](values[key], values)
                if has_changed(key):
                    changed.add(key)
        self._last, self._amendments = values, amendments
        return values
