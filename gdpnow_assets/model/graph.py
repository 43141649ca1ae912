"""Steps, each a pure function with a name and named inputs, and their evaluation in order."""

from collections.abc import Callable, Hashable, Iterable, Mapping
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

    def upstream(self, keys: Iterable[str]) -> set[str]:
        """The keys and all that they depend on."""
        needed = set(keys)
        for step in reversed(self.steps.values()):
            if step.key in needed:
                needed.update(step.sources)
        return needed


class Memory:
    """The last inputs and result of every step, so that a run repeats only the steps whose inputs changed.

    The steps are pure, so the numbers are those of a fresh run. Memory does not grow with use.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._last: dict[Hashable, tuple[list[Any], Any]] = {}

    def evaluate(self, given: Mapping[str, Any], only: Iterable[str] | None = None) -> dict[str, Any]:
        """Every key's value, or with `only` the values that those keys need."""
        values = dict(given)
        needed = None if only is None else self.graph.upstream(only)
        for key, step in self.graph.steps.items():
            if needed is not None and key not in needed:
                continue
            inputs = [values[source] for source in step.sources]
            last = self._last.get(key)
            if last is not None and last[0] == inputs:
                result = last[1]
            else:
                result = step.run(values)
                # Keeping the old object for an equal result lets the steps downstream compare by identity.
                if last is not None and last[1] == result:
                    result = last[1]
            self._last[key] = inputs, result
            values[key] = result
        return values
