"""Whole calls from a NetworkX graph, beside three peers; and what Python adds to an update."""

import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import betwixt
import igraph
import networkx as nx
import rustworkx
from harness import arguments, print_heading, print_row
from workload import figure, load

Scores = dict[int, float]


def networkx_graph(name: str, weight: str | None) -> Any:
    loaded = load(name, directed=weight is not None)
    graph = nx.DiGraph() if loaded.directed else nx.Graph()
    graph.add_weighted_edges_from(((a, b, float(w)) for a, b, w in loaded.edges), "length")
    return graph


def by_igraph(graph: Any, weight: str | None) -> Scores:
    return dict(
        zip(graph, igraph.Graph.from_networkx(graph).betweenness(weights=weight), strict=True)
    )


def by_rustworkx(graph: Any, _: str | None) -> Scores:
    converted: Any = rustworkx.networkx_converter(graph)
    scores = rustworkx.betweenness_centrality(converted, normalized=False)
    return {converted[index]: score for index, score in scores.items()}


def by_backend(backend: str) -> Callable[[Any, str | None], Scores]:
    return lambda graph, weight: nx.betweenness_centrality(
        graph, None, False, weight, backend=backend
    )


def timed(work: Callable[..., Any], *words: object) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work(*words)
    return time.perf_counter() - started, result


def whole_calls(name: str, weight: str | None) -> None:
    graph = networkx_graph(name, weight)
    expected = betwixt.compute(graph, weight=weight).vertices

    def seconds(work: Callable[[Any, str | None], Scores], runs: int = 1) -> float:
        results = [timed(work, graph, weight) for _ in range(runs)]
        found = results[0][1]
        if not all(abs(found[v] - score) <= 1e-9 * (1 + score) for v, score in expected.items()):
            sys.exit(f"the scores of {name} differ")
        return statistics.median(took for took, _ in results)

    direct = seconds(lambda graph, weight: betwixt.compute(graph, weight=weight).vertices, 5)
    ours, theirs = seconds(by_backend("betwixt"), 5), seconds(by_backend("networkx"))
    peers = [seconds(by_igraph)] + ([] if weight else [seconds(by_rustworkx)])
    cells = [*map(figure, [direct, ours, theirs, *peers]), "no lengths"][:5]
    ratios = figure(theirs / ours), figure(min(peers) / ours)
    print_row([f"{name}, with lengths" if weight else name, *cells, *ratios])


def updates(name: str, graph: Any) -> None:
    """Removes edges and adds them again, and takes the engine's own time from each call's."""
    tracker, whole, overhead = betwixt.Tracker(graph), [], []
    edges = list(graph.edges)
    for edge in edges[:: max(1, len(edges) // 200)]:
        for update in (tracker.remove_edge, tracker.add_edge):
            before = tracker._native.engine_seconds()
            whole.append(1e6 * timed(update, *edge)[0])
            overhead.append(whole[-1] - 1e6 * (tracker._native.engine_seconds() - before))
    fresh = betwixt.compute(graph).vertices
    if not all(
        abs(tracker[vertex] - score) <= 1e-9 * (1 + score) for vertex, score in fresh.items()
    ):
        sys.exit(f"the tracker of {name} differs from a recomputation")
    figures = statistics.median(whole), statistics.median(overhead), statistics.mean(overhead)
    print_row([name, *map(figure, figures)])


def main() -> None:
    quick = arguments(__doc__).parse_args().quick
    if not quick:
        calls = "`compute`", "Backend", "NetworkX", "igraph", "rustworkx"
        print_heading("Graph", *calls, "NetworkX / backend", "Fastest peer / backend")
        whole_calls("ca-GrQc", None)
        whole_calls("rome99", "length")
        print()
    print_heading("Graph", "An update, median µs", "Of that, outside the engine", "The same, mean")
    updates("Les Misérables", nx.les_miserables_graph())
    updates("ca-HepTh", networkx_graph("ca-HepTh", None))


if __name__ == "__main__":
    main()
