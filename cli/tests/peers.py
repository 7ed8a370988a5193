"""Check that Betwixt reads every graph under BETWIXT_DATA as NetworkX or igraph does.

Every file's direction, vertices and edges must be the same. Scores, with and without lengths, are
compared with igraph's where vertices times edges is at most --work. Neither peer reads METIS or
DIMACS shortest-path files, so those are parsed here.
"""

import argparse
import csv
import os
import re
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from itertools import repeat
from pathlib import Path
from typing import Any

import igraph
import networkx as nx
import pandas as pd
import scipy.io

BINARY = os.environ.get("BETWIXT_BIN", "target/release/betwixt")
# Whole numbers keep igraph's sums exact. No file has lengths finer than this.
UNITS_IN_ONE = 10**6
TWO_PASSES_UP_TO = 1e8
DIFFERENT = "DIFFERENT:"

Ends = tuple[str, str]


@dataclass
class Graph:
    """A simple graph: no self-loops, and the shortest of repeated edges."""

    directed: bool
    vertices: set[str] = field(default_factory=set)
    lengths: dict[Ends, float] = field(default_factory=dict)

    def key(self, source: str, target: str) -> Ends:
        return (source, target) if self.directed or source < target else (target, source)

    def add(self, edges: Iterable[tuple[Any, Any, Any]]) -> "Graph":
        for source, target, length in edges:
            self.vertices |= {str(source), str(target)}
            if source != target:
                key = self.key(str(source), str(target))
                self.lengths[key] = min(float(length), self.lengths.get(key, float("inf")))
        return self


def of_networkx(graph: Any, weight: str = "weight") -> Graph:
    vertices = set(map(str, graph))
    return Graph(graph.is_directed(), vertices).add(graph.edges(data=weight, default=1))


def edge_list(path: Path) -> Graph:
    return of_networkx(nx.read_edgelist(path, data=False))


def counted_edge_list(path: Path) -> Graph:
    return of_networkx(nx.parse_edgelist(path.read_text().splitlines()[1:]))


def konect(path: Path) -> Graph:
    return of_networkx(nx.read_edgelist(path, comments="%", data=[("weight", float)]))


def table(first: int = 0, **options: Any) -> Callable[[Path], Graph]:
    def read(path: Path) -> Graph:
        frame = pd.read_csv(path, dtype=str, **options).iloc[:, first : first + 3]
        frame.columns = ["source", "target", "weight"][: frame.shape[1]]
        attributes = "weight" if "weight" in frame else None
        graph = nx.from_pandas_edgelist(frame, edge_attr=attributes, create_using=nx.MultiGraph)
        return of_networkx(graph)

    return read


def gexf(path: Path) -> Graph:
    graph = nx.read_gexf(path)
    return of_networkx(nx.relabel_nodes(graph, dict(graph.nodes(data="label"))))


def matrix_market(path: Path) -> Graph:
    graph = nx.from_scipy_sparse_array(scipy.io.mmread(path))
    return of_networkx(nx.relabel_nodes(graph, lambda row: row + 1))


def pajek(path: Path) -> Graph:
    # igraph cannot parse a quote inside a label, and gives a whole file one direction. So the
    # quotes become entities, and edges that follow arcs become arcs, to be doubled below.
    text = re.sub(
        r'(?<=")(.*)(?=")',
        lambda m: m[1].replace('"', "&#34;"),
        path.read_text("cp1252"),
    )
    sections = text.lower().split("\n*")
    arcs = sum(len(part.splitlines()) - 1 for part in sections if part.startswith("arcs"))
    with tempfile.NamedTemporaryFile("w", encoding="utf-8") as copy:
        copy.write(text.replace("*Edges", "*Arcs") if arcs else text)
        copy.flush()
        graph = igraph.Graph.Read_Pajek(copy.name)
    numbers = [str(index + 1) for index in range(graph.vcount())]
    names = [label or number for label, number in zip(graph.vs["name"], numbers, strict=True)]
    names = names if len(set(names)) == len(names) else numbers
    lengths = graph.es["weight"] if graph.is_weighted() else [1] * graph.ecount()
    edges = [
        (names[source], names[target], length)
        for (source, target), length in zip(graph.get_edgelist(), lengths, strict=True)
    ]
    edges += [(target, source, length) for source, target, length in edges[arcs:] if arcs]
    return Graph(arcs > 0, set(names)).add(edges)


def dimacs(path: Path) -> Graph:
    lines = [line.split() for line in path.read_text().splitlines() if line]
    count = next(int(words[2]) for words in lines if words[0] == "p")
    arcs = ((words[1], words[2], words[3]) for words in lines if words[0] == "a")
    return Graph(True, {str(number + 1) for number in range(count)}).add(arcs)


def metis(path: Path) -> Graph:
    header, *lists = (line.split() for line in path.read_text().splitlines())
    graph = Graph(False, {str(number + 1) for number in range(int(header[0]))})
    for number, words in enumerate(lists, 1):
        weighted = header[2] == "11"
        pairs = (
            zip(words[1::2], words[2::2], strict=True) if weighted else ((w, "1") for w in words)
        )
        graph.add((str(number), neighbour, length) for neighbour, length in pairs)
    return graph


READERS: dict[str, Callable[[Path], Graph]] = {
    "*.lcc.net": counted_edge_list,
    "*.net": pajek,
    "*.txt": edge_list,
    "*.txt.gz": edge_list,
    "out.*": konect,
    "*.csv": table(),
    "*.csv.gz": table(header=None),
    "*.cedge": table(first=1, sep=" "),
    "*.gexf": gexf,
    "*.graphml": lambda path: of_networkx(nx.read_graphml(path)),
    "*.gml": lambda path: of_networkx(nx.read_gml(path), "value"),
    "*.mtx": matrix_market,
    "*.gr": dimacs,
    "*.graph": metis,
}


def compute(path: Path, *flags: str) -> tuple[str, dict[str, float], dict[Ends, float]]:
    """Betwixt's notes and scores. There are no scores if it refuses the file."""
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, "vertices.csv"), Path(folder, "edges.csv")]
        command = [
            BINARY,
            "compute",
            str(path),
            f"--vertices={files[0]}",
            f"--edges={files[1]}",
        ]
        done = subprocess.run([*command, *flags], capture_output=True, text=True, check=False)
        if done.returncode != 0:
            return done.stderr, {}, {}
        vertices, edges = (list(csv.reader(f.read_text("utf-8").splitlines()))[1:] for f in files)
    return (
        done.stderr,
        {name: float(score) for name, score in vertices},
        {(source, target): float(score) for source, target, score in edges},
    )


def igraph_scores(peer: igraph.Graph, weights: list[int] | None) -> list[float]:
    """The vertices' scores and then the edges'. On a large graph one pass gives both."""
    edges: list[float] = peer.edge_betweenness(weights=weights)
    if peer.is_directed() or peer.vcount() * peer.ecount() <= TWO_PASSES_UP_TO:
        return [*peer.betweenness(weights=weights), *edges]
    # A path uses two edges of each inner vertex, and one of each end.
    components = peer.connected_components()
    sizes = components.sizes()
    ends = (sizes[component] - 1 for component in components.membership)
    sums = peer.strength(weights=edges)
    return [*((total - ending) / 2 for total, ending in zip(sums, ends, strict=True)), *edges]


def differences(path: Path, graph: Graph, weighted: bool, scored: bool) -> list[str]:
    flags = ["--weighted"] * weighted + ["--sample=1"] * (not scored)
    notes, vertices, edges = compute(path, *flags)
    if weighted and min(graph.lengths.values()) <= 0:
        return [] if "above zero" in notes else ["a length of 0 or less was not refused"]
    edges = {graph.key(*ends): score for ends, score in edges.items()}
    if vertices.keys() != graph.vertices or edges.keys() != graph.lengths.keys():
        return [
            f"the peer has {len(graph.vertices)} vertices and {len(graph.lengths)} edges; {notes}"
        ]
    if (", directed," in notes) != graph.directed:
        return ["the direction differs"]
    if not scored:
        return []
    peer = igraph.Graph(directed=graph.directed)
    peer.add_vertices(list(vertices))
    peer.add_edges(list(edges))
    weights = [round(graph.lengths[ends] * UNITS_IN_ONE) for ends in edges] if weighted else None
    theirs = igraph_scores(peer, weights)
    floor = 1e-13 * len(vertices) ** 2
    return [
        f"{name} scores {ours}, and {score} in igraph"
        for (name, ours), score in zip([*vertices.items(), *edges.items()], theirs, strict=True)
        if not abs(ours - score) <= 1e-9 * (1 + score) + floor
    ]


def verdicts(path: Path, work: float) -> list[str]:
    """One line for the file, and another for its lengths if it has any."""
    warnings.simplefilter("ignore")
    graph = next(read for pattern, read in READERS.items() if path.match(pattern))(path)
    scored = len(graph.vertices) * len(graph.lengths) <= work
    has_lengths = any(length != 1 for length in graph.lengths.values())
    lines = []
    for weighted in [False, True] if has_lengths else [False]:
        verdict = "same graph and scores" if scored else "same graph"
        if found := differences(path, graph, weighted, scored):
            verdict = f"{DIFFERENT} {found[0]}"
        elif weighted and min(graph.lengths.values()) <= 0:
            verdict = "refused, for a length of 0 or less"
        lines.append(f"{path.name}{' --weighted' * weighted}: {verdict}")
    return lines


def all_graphs() -> list[Path]:
    """The largest first, so that the longest comparison does not start last."""
    paths = sorted(Path(os.environ["BETWIXT_DATA"]).glob("*/**/*"), key=lambda p: -p.stat().st_size)
    return [path for path in paths if path.is_file() and not path.match("*.exact.txt")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="by default, all of them")
    parser.add_argument("--work", type=float, default=4e7, help="`inf` compares all the scores")
    arguments = parser.parse_args()
    paths = arguments.files or all_graphs()
    if not paths:
        sys.exit("BETWIXT_DATA holds no graphs")
    failed = False
    with ProcessPoolExecutor() as pool:
        for lines in pool.map(verdicts, paths, repeat(arguments.work)):
            print(*lines, sep="\n", flush=True)
            failed |= any(DIFFERENT in line for line in lines)
    sys.exit(failed)


if __name__ == "__main__":
    main()
