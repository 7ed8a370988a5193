"""Larger, directed and long-pathed graphs: milliseconds per update beside recomputing.

Held-out edges are inserted and half of them removed again. The last scores are checked
against the recomputation.
"""

import tempfile
from pathlib import Path
from statistics import mean

import igraph
import pandas as pd
from harness import arguments, betwixt, check_scores, print_heading, print_row
from workload import Graph, compute, figure, largest_component, load, spread, stream, updates

HEADING = ["Graph", "Vertices", "Edges", "Store", "Insert", "Remove", "Recompute, ms"]


def follow(name: str, graph: Graph, count: int, store: str, *flags: str) -> list[object]:
    held = graph.held_out(count)
    lines = updates("+", held, "--weighted" in flags) + updates("-", held[: count // 2])
    with tempfile.TemporaryDirectory() as folder:
        start = graph.without(held).write(Path(folder, "start.net"))
        end = graph.without(held[: count // 2]).write(Path(folder, "end.net"))
        run = stream(start, lines, "--store", store, *flags)
        fresh = 1000 * compute(end, *flags).start_seconds
        check_scores(Path(folder, "ours.csv"), Path(folder, "fresh.csv"))
    sizes = f"{graph.vertices:,}", f"{len(graph.edges):,}"
    times = spread(run.milliseconds[:count]), spread(run.milliseconds[count:])
    figures = fresh, fresh / mean(run.milliseconds), run.peak_megabytes
    return [name, *sizes, store, *times, *map(figure, figures)]


def grid(side: int) -> Graph:
    edges = igraph.Graph.Lattice([side, side], circular=False).get_edgelist()
    return largest_component(pd.DataFrame(edges).assign(length="1"))


def generated(vertices: int) -> Graph:
    with tempfile.NamedTemporaryFile("w", suffix=".txt") as file:
        sizes = ["--vertices", vertices, "--edges", 3 * vertices]
        Path(file.name).write_text(betwixt("generate", "graph", *sizes).stdout)
        return load(file.name)


def main() -> None:
    quick = arguments(__doc__).parse_args().quick
    print_heading(*HEADING, "Recompute / mean update", "Peak MB")
    print_row(follow("wiki-Vote, directed", load("wiki-Vote", True), 100, "memory"))
    print_row(follow("60×60 grid", grid(60), 20, "memory"))
    print_row(follow("Generated", generated(10_000), 100, "memory"))
    if not quick:
        print_row(follow("Generated", generated(10_000), 20, "none"))
        print_row(follow("California roads", load("cal"), 10, "memory"))
        print_row(follow("email-Enron", load("email-Enron"), 100, "memory"))
        print_row(follow("soc-Epinions1", load("soc-Epinions1"), 20, "none"))
        print_row(follow("Generated", generated(100_000), 10, "none"))


if __name__ == "__main__":
    main()
