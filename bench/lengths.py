"""Seconds to score social graphs with random lengths from 1 to 100, beside plain searches.

The searches are those of `--sweeps never`, which still drops the edges that have a shorter detour.
"""

import random
import tempfile
from dataclasses import replace
from pathlib import Path

from harness import arguments, check_scores, print_heading, print_row
from workload import SMALL, baseline, compute, figure, load, measure


def main() -> None:
    quick = arguments(__doc__).parse_args().quick
    print_heading("Graph", "Vertices", "Edges", "Betwixt", "Searches", "Searches / Betwixt")
    for name in SMALL[:1] if quick else SMALL:
        graph, draw = load(name), random.Random(1)
        edges = [(a, b, str(draw.randint(1, 100))) for a, b, _ in graph.edges]
        with tempfile.TemporaryDirectory() as folder:
            path = replace(graph, edges=edges).write(Path(folder, "graph.net"))
            ours = compute(path, "--weighted").start_seconds
            searched = path.with_name("searched.csv")
            flags = ["--weighted", "--json", "--threads", 2, "--vertices", searched]
            theirs = measure(*baseline(), "compute", path, *flags).start_seconds
            check_scores(path.with_name("fresh.csv"), searched)
        sizes = f"{graph.vertices:,}", f"{len(graph.edges):,}"
        print_row([name, *sizes, *map(figure, [ours, theirs, theirs / ours])])


if __name__ == "__main__":
    main()
