"""Steps, each a pure function with a name and named inputs, and their evaluation in order."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any

# An argument is one key's value, or a mapping of several keys' values.
Input = str | Mapping[Any, str]


@dataclass(frozen=True)
class Step:
    """A step without a `group` only prepares another's input: it is neither an asset nor stored."""

    key: str
    group: str | None
    description: str
    function: Callable[..., Any]
    inputs: Mapping[str, Input]

    @cached_property
    def sources(self) -> tuple[str, ...]:
        keys = (key for one in self.inputs.values() for key in ([one] if isinstance(one, str) else one.values()))
        return tuple(dict.fromkeys(keys))

    def run(self, values: Mapping[str, Any]) -> Any:
        arguments = {
            name: values[one] if isinstance(one, str) else {label: values[key] for label, key in one.items()}
            for name, one in self.inputs.items()
        }
        return self.function(**arguments)


class Graph:
    """`steps` is in an order that can be run. A source that is no step is `given` from outside."""

    def __init__(self, steps: Iterable[Step]) -> None:
        declared = {step.key: step for step in steps}
        order = list(TopologicalSorter({key: step.sources for key, step in declared.items()}).static_order())
        self.steps = {key: declared[key] for key in order if key in declared}
        self.declared = list(declared)
        self.given = [key for key in order if key not in declared]

    def dependencies(self, key: str) -> list[str]:
        """A step's inputs, looking through the steps that only prepare them."""
        found: dict[str, None] = {}
        for source in self.steps[key].sources:
            hidden = source in self.steps and self.steps[source].group is None
            found |= dict.fromkeys(self.dependencies(source) if hidden else [source])
        return list(found)

    def upstream(self, keys: Iterable[str]) -> list[str]:
        """The keys of some steps and of all the steps that they need, in an order that can be run."""
        needed = set(keys)
        for key, step in reversed(self.steps.items()):
            if key in needed:
                needed.update(step.sources)
        return [key for key in self.steps if key in needed]

    def subgraph(self, keys: Iterable[str]) -> "Graph":
        """The part of the graph that some steps need."""
        return Graph(self.steps[key] for key in self.upstream(keys))


class Memory:
    """The last value of every node, so that a run repeats only the steps whose inputs changed.

    The steps are pure, so the numbers are those of a fresh run. Memory does not grow with use.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._last: dict[str, Any] = {}

    def evaluate(self, given: Mapping[str, Any]) -> dict[str, Any]:
        last, values = self._last, self._last | dict(given)

        def is_news(key: str) -> bool:
            return key not in last or (last[key] is not values[key] and last[key] != values[key])

        changed = set(filter(is_news, given))
        for key, step in self.graph.steps.items():
            if key not in last or not changed.isdisjoint(step.sources):
                values[key] = step.run(values)
                if is_news(key):
                    changed.add(key)
        self._last = values
        return values
