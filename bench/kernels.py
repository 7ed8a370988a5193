"""Mean milliseconds per update of the four kernels, on the same updates.

Each graph is the largest component of its file, undirected. Edges outside a random
spanning tree are held out, inserted one by one and then removed again, so none is a
bridge. Every kernel's last scores are checked against a recomputation.
"""

import random
import statistics
import tempfile
from pathlib import Path

import networkx as nx
from harness import arguments, check_scores, print_heading, print_row
from workload import Edge, Graph, compute, figure, load, stream, updates

SET_UPS = ["pairs", "pairs --store none", "dependency", "icentral", "qube"]
GRAPHS = ["Eva", "Erdos02", "ca-GrQc", "facebook_combined", "ca-HepTh"]


def off_a_spanning_tree(graph: Graph, count: int) -> list[Edge]:
    forest = nx.utils.UnionFind()
    spare = []
    for edge in graph.held_out(len(graph.edges)):
        if forest[edge[0]] == forest[edge[1]]:
            spare.append(edge)
        forest.union(*edge[:2])
    return random.Random(2).sample(spare, count)


def measure(name: str, count: int, folder: Path) -> list[object]:
    graph = load(name)
    changing = off_a_spanning_tree(graph, count)
    start = graph.without(changing).write(folder / "start.net")
    # The last edge stays, so that a kernel that did nothing would fail the check.
    lines = updates("+", changing) + updates("-", changing[:-1])
    times = [1000 * compute(graph.without(changing[:-1]).write(folder / "end.net")).start_seconds]
    for set_up in SET_UPS:
        run = stream(start, lines, "--kernel", *set_up.split())
        check_scores(folder / "ours.csv", folder / "fresh.csv")
        times.append(statistics.mean(run.milliseconds))
    block = max(map(len, nx.biconnected_components(nx.Graph(edge[:2] for edge in graph.edges))))
    sizes = [f"{size:,}" for size in (graph.vertices, len(graph.edges), block)]
    return [name, *sizes, *map(figure, times)]


def main() -> None:
    quick = arguments(__doc__).parse_args().quick
    columns = [f"`{name}`" for name in ["compute", *SET_UPS]]
    print_heading("Graph", "Vertices", "Edges", "Largest block", *columns)
    with tempfile.TemporaryDirectory() as folder:
        for name in GRAPHS[:2] if quick else GRAPHS:
            print_row(measure(name, 4 if quick else 25, Path(folder)))


if __name__ == "__main__":
    main()
