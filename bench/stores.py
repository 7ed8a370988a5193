"""Stores and threads on ca-CondMat, also in a container with a quarter of the rows' size.

The container is made from the binary and its libraries alone, so it needs no registry.
"""

import re
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import mean

from harness import BINARY, arguments, check_scores, print_heading, print_row
from workload import Run, compute, figure, load, measure, spread, stream, timed, updates

IMAGE = "betwixt-bench:local"
# The set-ups take turns, so that a drift in the speed of the host hits all alike.
ROUNDS = 3
SET_UPS = {
    "`memory`": ("memory", 2),
    "`memory`, one thread": ("memory", 1),
    "`none`": ("none", 2),
    "`disk`": ("disk", 2),
}


def contained(start: Path, lines: str, megabytes: int, store: str) -> Run:
    start.with_name("updates.txt").write_text(timed(lines))
    limits = [f"--memory={megabytes}m", f"--memory-swap={megabytes}m", "--network=none"]
    place = [f"--volume={start.parent}:/data", "--workdir=/data"]
    files = [start.name, "--updates", "updates.txt", "--vertices", "ours.csv"]
    flags = ["--json", "--deadlines", "--threads", 2, "--store", store]
    flags += ["--data-dir", f"contained-{store}"]
    command = [Path(BINARY).resolve(), "stream", *files, *flags]
    return measure("docker", "run", "--rm", *limits, *place, IMAGE, *command)


def make_image() -> None:
    linked = subprocess.check_output(["ldd", BINARY], text=True)
    files = [str(Path(BINARY).resolve()), *re.findall(r"(/\S+) \(", linked)]
    archive = subprocess.check_output(["tar", "chP", *files])
    subprocess.check_output(["docker", "import", "-", IMAGE], input=archive)


def main() -> None:
    quick = arguments(__doc__).parse_args().quick
    graph = load("ca-GrQc" if quick else "ca-CondMat")
    held = graph.held_out(100)
    lines = updates("+", held)
    runs: dict[str, list[Run]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:

        def record(name: str, run: Run) -> None:
            check_scores(Path(folder, "ours.csv"), Path(folder, "fresh.csv"))
            runs[name].append(run)

        start = graph.without(held).write(Path(folder, "start.net"))
        first_write = stream(start, "", "--store", "disk").written_megabytes
        limit = max(int(first_write / 4), 100)
        make_image()
        compute(graph.write(Path(folder, "end.net")))
        for _ in range(1 if quick else ROUNDS):
            for name, (store, threads) in SET_UPS.items():
                record(name, stream(start, lines, "--store", store, threads=threads))
            for store in ("none", "memory"):
                record(f"`{store}` in {limit} MB", contained(start, lines, limit, store))
        compute(graph.without(held[10:]).write(Path(folder, "end.net")))
        few = updates("+", held[:10])
        record(f"`disk` in {limit} MB, first 10 edges", contained(start, few, limit, "disk"))
        subprocess.check_output(["docker", "image", "rm", IMAGE])

    print_heading("Set-up", "Insert", "Mean / mean in memory")
    for name, rounds in runs.items():
        times = [time for run in rounds for time in run.milliseconds]
        count = len(rounds[0].milliseconds)
        base = mean(time for run in runs["`memory`"] for time in run.milliseconds[:count])
        print_row([name, spread(times), figure(mean(times) / base)])
    later = mean(run.written_megabytes for run in runs["`disk`"]) - first_write
    print(
        f"\n`disk` writes {first_write:,.0f} MB when its rows are built, and then "
        f"{max(later, 0) * 1000 / len(held):,.1f} kB per update."
    )


if __name__ == "__main__":
    main()
