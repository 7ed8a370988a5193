"""The ways to change a graph, which a `Tracker` and a `Client` have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ._edge_list import MISSING, split_edge, weight_of
from ._options import Number, Vertex, Weight
from ._times import Time, seconds


class Update(NamedTuple):
    adds: bool
    # A vertex, or the two ends of an edge.
    ends: tuple[Vertex, ...]
    weight: Any = None
    # In seconds since 1970.
    time: float | None = None

    def __str__(self) -> str:
        return f"edge {self.ends!r}" if len(self.ends) == 2 else f"vertex {self.ends[0]!r}"

    def at(self, time: Time | None) -> "Update":
        try:
            return self if time is None else self._replace(time=seconds(time))
        except ValueError as error:
            raise ValueError(f"{self}: {error}") from None


def timed(updates: Iterable[Update], times: Iterable[Time] | None) -> list[Update]:
    """Gives each update its time, if there are any."""
    updates = list(updates)
    if times is None:
        return updates
    times = list(times)
    if len(times) != len(updates):
        raise ValueError(f"there are {len(updates)} updates and {len(times)} times")
    return [update.at(time) for update, time in zip(updates, times, strict=True)]


def parse(updates: Iterable[Sequence[Any]]) -> Iterator[Update]:
    for update in updates:
        match update:
            case ("+" | "-" as sign, *ends) if len(ends) in (1, 2):
                yield Update(sign == "+", tuple(ends))
            case ("+", source, target, weight):
                yield Update(True, (source, target), weight)
            case _:
                raise ValueError(
                    f'update {update!r}: give "+" or "-" and then a vertex or the ends of an edge, '
                    "and after an added edge perhaps its weight"
                )


class Updatable(ABC):
    """Each update counts as a version, even if it adds what exists or removes what does not.

    Under a window each update has a `time`, or one of the `times`: seconds since 1970, a datetime
    or ISO 8601 text. One without a zone is in UTC.
    """

    @abstractmethod
    def _apply(self, updates: list[Update]) -> int:
        """Applies updates in order, and returns the version that they lead to."""

    @abstractmethod
    def _weight_attribute(self) -> Weight:
        """Where an edge's weight is among its attributes. None if weights are not used."""

    def add_edge(
        self, source: Vertex, target: Vertex, weight: Number | None = None, *, time: Time = None
    ) -> int:
        """Adds an edge and any new end, or sets its weight, 1 by default. Returns the version."""
        return self._apply([Update(True, (source, target), weight).at(time)])

    def remove_edge(self, source: Vertex, target: Vertex, *, time: Time = None) -> int:
        """Removes an edge, and any parallel to it. Its ends stay. Returns the version."""
        return self._apply([Update(False, (source, target)).at(time)])

    def add_vertex(self, vertex: Vertex, *, time: Time = None) -> int:
        """Adds a vertex without edges. Returns the version."""
        return self._apply([Update(True, (vertex,)).at(time)])

    def remove_vertex(self, vertex: Vertex, *, time: Time = None) -> int:
        """Removes a vertex and its edges. Returns the version."""
        return self._apply([Update(False, (vertex,)).at(time)])

    def add_edges(self, edges: Iterable[Any], *, times: Iterable[Time] | None = None) -> int:
        """Adds pairs, or triples that end in a weight or in attributes. Returns the version.

        That is quicker than adding them one by one. If one is bad, none is added.
        """
        attribute, updates = self._weight_attribute(), []
        for source, target, data in map(split_edge, edges):
            weight = None if attribute is None else weight_of(source, target, data, attribute)
            updates.append(Update(True, (source, target), None if weight is MISSING else weight))
        return self._apply(timed(updates, times))

    def remove_edges(self, edges: Iterable[Any], *, times: Iterable[Time] | None = None) -> int:
        """Removes edges, more quickly than one by one. Returns the version."""
        return self._apply(timed((Update(False, split_edge(edge)[:2]) for edge in edges), times))
