"""The scores of one version of a graph, and the ways to hand them on."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from operator import itemgetter
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from ._edge_list import MISSING, igraph_edges, igraph_vertices, is_instance, weight_of
from ._options import Vertex, Weight

if TYPE_CHECKING:
    import pandas

Edge = tuple[Vertex, Vertex]
Value = TypeVar("Value")


class UndirectedEdges(dict[Edge, Value]):
    """Holds each edge once, and finds it by its ends in either order."""

    def __missing__(self, edge: Edge) -> Value:
        if edge not in self:
            raise KeyError(edge)
        return self[edge[::-1]]

    def __contains__(self, edge: object) -> bool:
        holds = super().__contains__
        return holds(edge) or (isinstance(edge, tuple) and holds(edge[::-1]))

    def get(self, edge: Any, default: Any = None, /) -> Any:
        try:
            return self[edge]
        except KeyError:
            return default


@dataclass(frozen=True, kw_only=True, repr=False)
class Scores:
    """The betweenness of every vertex and edge, at one moment. It is returned, and not built.

    Attributes:
        vertices: The score of each vertex, in the graph's order.
        edges: The score of each pair (source, target). In an undirected graph either order finds
            it. Parallel edges are one entry, and self-loops none. It is empty after a method that
            scores only vertices.
        directed: Whether the graph is.
        version: How many updates the scores reflect.
        estimate: How the scores were estimated, or None if they are exact.
        measure: Which paths count, in words, or None for plain betweenness.
        notes: What was assumed or ignored on the way.
    """

    __module__ = "betwixt"

    vertices: dict[Vertex, float]
    edges: dict[Edge, float]
    directed: bool
    version: int = 0
    estimate: str | None = None
    measure: str | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)
    # These tell `annotate` which of some parallel edges the paths take.
    _weight: Weight = field(default=None, compare=False)
    _strengths: bool = field(default=False, compare=False)

    def __repr__(self) -> str:
        estimate = f", estimated by {self.estimate}" if self.estimate else ""
        sizes = f"{len(self.vertices)} vertices and {len(self.edges)} edges"
        return f"<Scores of {sizes}{estimate}; highest {self.top(3)}>"

    def __getitem__(self, vertex: Vertex) -> float:
        """A vertex's score."""
        return self.vertices[vertex]

    # Python would otherwise iterate by asking for the vertices 0, 1, 2 and so on.
    __iter__ = None

    def top(self, count: int = 10) -> list[tuple[Vertex, float]]:
        """The highest vertices with their scores, highest first."""
        return heapq.nlargest(count, self.vertices.items(), key=itemgetter(1))

    def top_edges(self, count: int = 10) -> list[tuple[Edge, float]]:
        """The highest edges with their scores, highest first."""
        return heapq.nlargest(count, self.edges.items(), key=itemgetter(1))

    def to_pandas(self, kind: Literal["vertices", "edges"] = "vertices") -> "pandas.DataFrame":
        """A frame, highest first, of `vertex` or of `source` and `target`, and `betweenness`."""
        import pandas

        check_kind(kind)
        if kind == "vertices":
            return pandas.DataFrame(self.top(len(self.vertices)), columns=["vertex", "betweenness"])
        rows = [(*edge, score) for edge, score in self.top_edges(len(self.edges))]
        return pandas.DataFrame(rows, columns=["source", "target", "betweenness"])

    def annotate(self, graph: Any, name: str = "betweenness") -> None:
        """Sets the attribute `name` on the vertices and edges of a NetworkX or igraph graph.

        The shortest of some parallel edges share their score equally. The others get 0, as do
        self-loops and whatever was not in the graph that was scored.
        """
        annotate_vertices(graph, name, self.vertices, 0.0)
        if self.estimate and not self.edges:
            return
        if is_instance(graph, "igraph", "Graph"):
            graph.es[name] = self._shares(igraph_edges(graph), graph.is_directed())
        else:
            edges = list(graph.edges(data=True))
            for edge, share in zip(edges, self._shares(edges, graph.is_directed()), strict=True):
                edge[2][name] = share

    def _shares(self, edges: list[tuple[Vertex, Vertex, Any]], directed: bool) -> list[float]:
        parallel: dict[object, list[int]] = defaultdict(list)
        for at, edge in enumerate(edges):
            parallel[edge[:2] if self.directed and directed else frozenset(edge[:2])].append(at)
        shares = [0.0] * len(edges)
        for group in parallel.values():
            source, target, _ = edges[group[0]]
            score = self.edges.get((source, target), 0.0)
            if self.directed and not directed:
                score += self.edges.get((target, source), 0.0)
            if len(group) > 1 and self._weight is not None:
                weights = [weight_of(*edges[at], self._weight) for at in group]
                weights = [1.0 if weight is MISSING else float(weight) for weight in weights]
                best = max(weights) if self._strengths else min(weights)
                group = [at for at, weight in zip(group, weights, strict=True) if weight == best]
            for at in group:
                shares[at] = score / len(group)
        return shares


def annotate_vertices(graph: Any, name: str, values: Mapping[Vertex, Any], default: Any) -> None:
    is_igraph = is_instance(graph, "igraph", "Graph")
    if not is_igraph and not is_instance(graph, "networkx", "Graph"):
        raise TypeError(f"annotate takes a NetworkX or igraph graph, not {type(graph).__name__}")
    vertices = igraph_vertices(graph) if is_igraph else list(graph)
    if vertices and values and not any(vertex in values for vertex in vertices):
        ours = next(iter(values))
        raise ValueError(f"the graph has vertices such as {vertices[0]!r}, and not as {ours!r}")
    if is_igraph:
        graph.vs[name] = [values.get(vertex, default) for vertex in vertices]
    else:
        for vertex, attributes in graph.nodes(data=True):
            attributes[name] = values.get(vertex, default)


def check_kind(kind: str) -> None:
    if kind not in ("vertices", "edges"):
        raise ValueError(f'{kind!r} is neither "vertices" nor "edges"')


def edge_dict(items: Iterable[tuple[Edge, Value]], directed: bool) -> dict[Edge, Value]:
    return dict(items) if directed else UndirectedEdges(items)
