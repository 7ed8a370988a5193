"""Time, memory and missed deadlines on the last 100 new edges of slashdot_reply.

This is the experiment of Table 5 in Kourtellis, De Francisci Morales and Bonchi. The replies are
sorted by time and read as an undirected graph. An update misses when it takes longer than the gap
to the next new edge. The file's times are whole minutes, so some arrivals are simultaneous.
"""

import tempfile
from pathlib import Path

from harness import arguments, check_scores, print_heading, print_row, write_edges
from workload import compute, figure, spread, stream, timed_rows

UPDATES = 100


def new_edges() -> list[tuple[int, int, int]]:
    """Each edge with the time at which it first appears."""
    first: dict[tuple[int, int], int] = {}
    for time, source, target in timed_rows("slashdot_reply.txt"):
        if source != target:
            first.setdefault((min(source, target), max(source, target)), time)
    return [(source, target, time) for (source, target), time in first.items()]


def main() -> None:
    edges = new_edges()[: 1000 if arguments(__doc__).parse_args().quick else None]
    lines = "".join(f"+ {a} {b} @{time}\n" for a, b, time in edges[-UPDATES:])
    print_heading("Store", "Start, s", "Update", "Peak MB", "Missed", "Simultaneous")
    with tempfile.TemporaryDirectory() as folder:
        start = write_edges(Path(folder, "start.txt"), (edge[:2] for edge in edges[:-UPDATES]))
        compute(write_edges(Path(folder, "end.txt"), (edge[:2] for edge in edges)))
        for store in ("none", "memory"):
            run = stream(start, lines, "--deadlines", "--store", store)
            check_scores(Path(folder, "ours.csv"), Path(folder, "fresh.csv"))
            report = run.last_line["deadlines"]
            costs = figure(run.start_seconds), spread(run.milliseconds), figure(run.peak_megabytes)
            missed = f"{report['missed']} of {report['with_deadline']}"
            print_row([f"`{store}`", *costs, missed, report["simultaneous"]])


if __name__ == "__main__":
    main()
