"""Measure what a cluster costs and what a second worker gains, on ca-CondMat.

The same seeded updates go to `betwixt stream` on two threads, and to clusters of one and of two
one-thread workers: 100 held-out edges of the largest component, inserted and then removed. Rows are
in memory and every version is published. Latency is from POST to published, one update at a time,
with the log synced to disk. Throughput is for all the updates in one request.
"""

import statistics
import tempfile
from pathlib import Path

from harness import arguments, betwixt, print_heading, print_row
from roles import running
from workload import figure, load, spread, stream, updates

# Each pass ends on the graph that it began with.
PASSES = 3


def main() -> None:
    name, count = ("ca-GrQc", 10) if arguments(__doc__).parse_args().quick else ("ca-CondMat", 100)
    graph = load(name)
    held = graph.held_out(count)
    lines = updates("+", held) + updates("-", held)
    print_heading(name, "One update at a time", "Updates per second")
    with tempfile.TemporaryDirectory() as folder:
        start = graph.without(held).write(Path(folder, "start.net"))
        alone = stream(start, lines, "--store", "memory").milliseconds
    print_row(["`stream`, two threads", spread(alone), figure(1000 / statistics.mean(alone))])
    rates = []
    for workers, label in [(1, "One one-thread worker"), (2, "Two one-thread workers")]:
        with tempfile.TemporaryDirectory() as folder:
            start = graph.without(held).write(Path(folder, "start.net"))
            with running(start, workers, ["--no-catch-up"], "memory") as (_, cluster):
                each = [1000 * cluster.seconds_to_publish(line) for line in lines.splitlines()]
                passes = [cluster.seconds_to_publish(lines) for _ in range(PASSES)]
                betwixt("verify", "--server", cluster.address)
        rates.append(len(each) / statistics.median(passes))
        print_row([label, spread(each), figure(rates[-1])])
    extra = statistics.median(each) - statistics.median(alone)
    print(f"\nTwo workers publish {rates[1] / rates[0]:.2f} times as many updates a second as one.")
    print(f"Their median from POST to published is {extra:+.2f} ms against `stream`.")


if __name__ == "__main__":
    main()
