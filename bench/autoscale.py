"""Simulate the autoscaler up to hundreds of workers, from costs measured on a live cluster.

t_S and t_M come from a local cluster with one single-threaded worker and no stored rows, following
slashdot_reply's last replies. The real policy then runs against a simulated cluster with those
costs and the arrival times of slashdot_reply and CollegeMsg, sped up, beside fleets of fixed size.
A second scenario keeps t_S and has ten times the sources. BETWIXT_SIMULATOR names the built
example `simulate_autoscaling`; without it, cargo builds that.
"""

import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import arguments, write_edges
from roles import running
from workload import timed_rows

ROOT = Path(__file__).parents[1]
SIMULATOR = "simulate_autoscaling"
MOST_WORKERS = 512
START_SECONDS = 10
SCALE_DOWN_SECONDS = 20

Row = tuple[int, int, int]


@dataclass
class Costs:
    sources: int
    source_seconds: float
    merge_seconds: float


def simultaneous(rows: list[Row]) -> float:
    """The share of updates whose successor has the same time, which no fleet can be in time for."""
    return 1 - len({row[0] for row in rows}) / len(rows)


def measure(rows: list[Row], updates: int) -> Costs:
    """The estimates of a live cluster after it has taken the last rows one by one."""
    with tempfile.TemporaryDirectory() as folder:
        graph = write_edges(Path(folder, "graph.txt"), (row[1:] for row in rows[:-updates]))
        with running(graph, 1, [], "none") as (_, cluster):
            for _time, a, b in rows[-updates:]:
                cluster.seconds_to_publish(f"+ {a} {b}")
            load = cluster.ask("/v1/status")["load"]
    return Costs(load["sources"], load["source_seconds"], load["merge_seconds"])


def build_simulator() -> str:
    """The simulator does little arithmetic, so the dev profile will do."""
    command = ["cargo", "build", "--workspace", "--example", SIMULATOR, "--message-format=json"]
    output = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    built = (json.loads(line).get("executable") for line in output.splitlines())
    return str(next(path for path in built if path))


def simulate(simulator: str, arrivals: list[float], costs: Costs, fleets: list[str]) -> list[Any]:
    scenario = {
        **vars(costs),
        "arrivals": arrivals,
        "start_seconds": START_SECONDS,
        "scale_down_seconds": SCALE_DOWN_SECONDS,
        "fleets": fleets,
    }
    output = subprocess.check_output([simulator], input=json.dumps(scenario).encode())
    return [json.loads(line) for line in output.splitlines()]


def compare(simulator: str, name: str, rows: list[Row], costs: Costs) -> None:
    # Sped up until the busiest hundredth needs 300 workers, or fewer if t_M would then dominate.
    work = costs.source_seconds * costs.sources
    gap = (max(work / 300, costs.merge_seconds) + costs.merge_seconds) / 0.7
    run = len(rows) // 100
    speed = min(b[0] - a[0] for a, b in zip(rows, rows[run:], strict=False)) / run / gap
    arrivals = [(row[0] - rows[0][0]) / speed for row in rows]
    (auto,) = simulate(simulator, arrivals, costs, [f"1..{MOST_WORKERS}"])
    mean = round(auto["worker_hours"] / auto["hours"])
    sizes = sorted({mean, min(2 * mean, auto["most_workers"]), auto["most_workers"]})
    fixed = simulate(simulator, arrivals, costs, [f"{size}..{size}" for size in sizes])
    labels = [f"autoscaled, up to {auto['most_workers']}", *(f"fixed, {size}" for size in sizes)]
    for label, result in zip(labels, [auto, *fixed], strict=True):
        print(
            f"| {name}, {speed:,.0f} times faster | {costs.sources:,} | {label} "
            f"| {result['missed'] / len(rows):.1%} "
            f"| {result['delay_seconds'] / max(result['missed'], 1):,.1f} "
            f"| {result['p99_latency_seconds']:,.1f} | {result['worker_hours']:,.0f} |"
        )


def main() -> None:
    options = arguments(__doc__).parse_args()
    simulator = os.environ.get("BETWIXT_SIMULATOR") or build_simulator()
    slashdot, college = timed_rows("slashdot_reply.txt"), timed_rows("CollegeMsg.txt.gz")
    # Its first few replies are dated years before the rest.
    slashdot = slashdot[200:]
    costs = measure(slashdot[: len(slashdot) // 10], 30) if options.quick else measure(slashdot, 60)
    print(
        f"Measured: t_S = {costs.source_seconds * 1e6:.2f} µs and "
        f"t_M = {costs.merge_seconds * 1e3:.1f} ms, with n = {costs.sources:,}. "
        f"The rest is simulated. A new worker helps after {START_SECONDS} s, and an update is "
        "missed if the next arrives before it is published. Equal timestamps alone make that "
        f"{simultaneous(slashdot):.1%} of slashdot_reply and "
        f"{simultaneous(college):.1%} of CollegeMsg.\n"
    )
    print("| Arrivals | n | Workers | Missed | Mean delay (s) | p99 latency (s) | Worker-hours |")
    print("|---|---:|---|---:|---:|---:|---:|")
    for factor in (1, 10):
        scaled = Costs(costs.sources * factor, costs.source_seconds, costs.merge_seconds)
        compare(simulator, "slashdot_reply", slashdot, scaled)
        compare(simulator, "CollegeMsg", college, scaled)


if __name__ == "__main__":
    main()
