"""CollegeMsg under a window of a week: the cost of changes and of renewals, beside igraph recomputing.

The last scores of `stream` are checked against igraph's, and the cluster is verified.
"""

import random
import tempfile
import time
from itertools import cycle
from pathlib import Path
from statistics import mean

import igraph
from harness import BINARY, arguments, betwixt, print_heading, print_row, read_rows
from roles import running
from workload import figure, measure, spread, timed_rows

WEEK = 7 * 86_400
RENEWALS = 200_000
Ends = tuple[int, int]


def replay(rows: list[tuple[int, int, int]]) -> tuple[list[bool], list[list[Ends]]]:
    """Whether each message changes the graph, and the graph after 50 that do and after the last."""
    added: dict[Ends, int] = {}  # Oldest first.
    changes, graphs = [], {}
    for number, (now, source, target) in enumerate(rows):
        ends = min(source, target), max(source, target)
        is_change = added.pop(ends, None) is None
        added[ends] = now
        while now - added[oldest := next(iter(added))] >= WEEK:
            del added[oldest]
            is_change = True
        changes.append(is_change)
        if is_change and number % 100 == 0:
            graphs[number] = list(added)
    some = random.Random(1).sample(list(graphs.values()), min(50, len(graphs)))
    return changes, [*some, list(added)]


def recompute(edges: list[Ends]) -> tuple[float, dict[str, float]]:
    """igraph's milliseconds for the vertex and the edge scores, and the former."""
    graph = igraph.Graph.TupleList(edges)
    started = time.perf_counter()
    scores, _ = graph.betweenness(), graph.edge_betweenness()
    milliseconds = 1000 * (time.perf_counter() - started)
    return milliseconds, dict(zip(map(str, graph.vs["name"]), scores, strict=True))


def main() -> None:
    rows = timed_rows("CollegeMsg.txt.gz")[
        : 3000 if arguments(__doc__).parse_args().quick else None
    ]
    lines = "".join(f"+ {source} {target} @{now}\n" for now, source, target in rows)
    changes, graphs = replay(rows)
    *peer, (_, truth) = map(recompute, graphs)
    with tempfile.TemporaryDirectory() as folder:
        updates, scores, empty = (Path(folder, name) for name in ("updates", "ours.csv", "empty"))
        updates.write_text(lines)
        flags = ["--window=7d", "--json", "--deadlines", "--threads=2", "--vertices", scores]
        run = measure(BINARY, "stream", "--updates", updates, *flags)
        ours = {row["vertex"]: float(row["betweenness"]) for row in read_rows(scores)}
        if ours.keys() != truth.keys() or any(abs(ours[it] - truth[it]) > 1e-7 for it in truth):
            raise SystemExit("the last scores differ from igraph's")
        renewals = "".join(
            f"+ {source} {target} @{rows[-1][0] + number / 1000}\n"
            for number, (source, target) in zip(range(RENEWALS), cycle(graphs[-1]))
        )
        updates.write_text(renewals)
        started = time.perf_counter()
        betwixt("stream", "--updates", updates, "--window=7d", "--threads=2")
        alone = time.perf_counter() - started
        empty.write_text("# No edges\n")
        with running(empty, 2, ["--window=7d", "--no-catch-up"]) as (_, cluster):
            seconds = cluster.seconds_to_publish(lines)
            repeats = cluster.seconds_to_publish(renewals)
            betwixt("verify", "--server", cluster.address)

    theirs = mean(milliseconds for milliseconds, _ in peer)
    ours_ms = [ms for is_change, ms in zip(changes, run.milliseconds, strict=True) if is_change]
    print_heading("Changes", "Update", "igraph, mean ms", "igraph / Betwixt", "Peak MB")
    figures = theirs, theirs / mean(ours_ms), run.peak_megabytes
    print_row([f"{len(ours_ms):,}", spread(ours_ms), *map(figure, figures)])
    print(
        f"\nThe cluster publishes {figure(len(rows) / seconds)} of the messages a second. Of "
        f"additions that only renew an edge it publishes {figure(RENEWALS / repeats)} a second, "
        f"and `stream` takes {figure(RENEWALS / alone)}, reading included."
    )


if __name__ == "__main__":
    main()
