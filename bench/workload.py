"""Seeded graphs and updates, and Betwixt's timed runs on them."""

import gzip
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import igraph
import pandas as pd
from harness import BINARY, data

# Two vertex numbers, from 1, and a length as its file wrote it.
Edge = tuple[int, int, str]
SMALL = ["ca-GrQc", "ca-HepTh", "wiki-Vote", "facebook_combined"]


@dataclass(frozen=True)
class Graph:
    vertices: int
    edges: list[Edge]
    directed: bool = False

    def without(self, edges: Sequence[Edge]) -> "Graph":
        gone = set(edges)
        return replace(self, edges=[edge for edge in self.edges if edge not in gone])

    def held_out(self, count: int) -> list[Edge]:
        return random.Random(1).sample(self.edges, count)

    def non_edges(self, count: int) -> list[Edge]:
        draw = random.Random(2)
        taken = {frozenset(edge[:2]) for edge in self.edges}
        found: list[Edge] = []
        while len(found) < count:
            source, target = draw.sample(range(1, self.vertices + 1), 2)
            if frozenset((source, target)) not in taken:
                taken.add(frozenset((source, target)))
                found.append((source, target, "1"))
        return found

    def write(self, path: Path) -> Path:
        """As Pajek, which keeps the vertices that have no edge."""
        head = f"*Vertices {self.vertices}\n*{'Arcs' if self.directed else 'Edges'}\n"
        path.write_text(head + "".join(f"{a} {b} {w}\n" for a, b, w in self.edges))
        return path


def largest_component(rows: pd.DataFrame, directed: bool = False) -> Graph:
    """The simple graph on the largest weak component of rows of source, target, length."""
    shortest: dict[tuple[int, int], str] = {}
    for source, target, length in rows.itertuples(index=False):
        a, b = int(source), int(target)
        ends = (a, b) if directed or a < b else (b, a)
        if a != b and float(length) < float(shortest.get(ends, "inf")):
            shortest[ends] = length
    members = max(igraph.Graph(list(shortest)).connected_components(), key=len)
    number = {vertex: position for position, vertex in enumerate(members, 1)}
    edges = [(number[a], number[b], w) for (a, b), w in shortest.items() if a in number]
    return Graph(len(members), edges, directed)


def pajek_ends(path: Path) -> list[tuple[int, int]]:
    """Erdos02 lists each vertex's neighbours; Eva has one arc and its weight on a line."""
    _, _, section = path.read_text("latin-1").rpartition("\n*")
    heading, *lines = section.splitlines()
    rows = [line.split() for line in lines if line.strip()]
    last = None if "list" in heading.lower() else 2
    return [(int(row[0]), int(target)) for row in rows for target in row[1:last]]


def timed_rows(name: str) -> list[tuple[int, int, int]]:
    """A temporal file's times, sources and targets, earliest first."""
    path = data("streams") / name
    text = gzip.decompress(path.read_bytes()).decode() if name.endswith(".gz") else path.read_text()
    rows = (line.split() for line in text.splitlines() if line[:1].isdigit())
    return sorted(((int(at), int(a), int(b)) for a, b, at in rows), key=lambda row: row[0])


def load(name: str, directed: bool = False) -> Graph:
    if name in ("cal", "rome99"):
        lines = data(f"graphs/{name}.{'cedge' if name == 'cal' else 'gr'}").read_text()
        words = [line.split() for line in lines.splitlines()]
        arcs = [row[1:] for row in words if row and (row[0] == "a" or row[0].isdigit())]
        return largest_component(pd.DataFrame(arcs), directed)
    path = Path(name) if "/" in name else next(data("graphs").glob(f"{name}.*"))
    if path.suffix == ".net":
        return largest_component(pd.DataFrame(pajek_ends(path)).assign(length="1"), directed)
    rows = pd.read_csv(path, sep=r"\s+", comment="#", header=None, usecols=[0, 1])
    return largest_component(rows.assign(length="1"), directed)


def updates(sign: str, edges: Sequence[Edge], weighted: bool = False) -> str:
    with_length = weighted and sign == "+"
    return "".join(f"{sign} {a} {b} {w if with_length else ''}\n" for a, b, w in edges)


@dataclass(frozen=True)
class Run:
    """What a program printed as lines of JSON, and what it used."""

    start_seconds: float
    milliseconds: list[float]
    # From one line to the next, so with ranking and printing.
    gaps: list[float]
    peak_megabytes: float
    written_megabytes: float
    notes: str
    last_line: Any


def measure(*words: object) -> Run:
    """Runs a program that prints a line with `seconds` when ready and after each update."""
    with tempfile.NamedTemporaryFile("r") as usage, tempfile.TemporaryFile("w+") as errors:
        command = ["/usr/bin/time", "-f", "%M %O", "-o", usage.name, *map(str, words)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors) as program:
            printed = [(time.perf_counter(), line) for line in program.stdout or []]
        errors.seek(0)
        notes = errors.read()
        if program.returncode != 0:
            sys.exit(f"{' '.join(command)}\n{notes}")
        kibibytes, sectors = map(int, usage.read().split())
    lines = [json.loads(line) for _, line in printed]
    first, *rest = (line["seconds"] for line in lines if "seconds" in line)
    milliseconds = [1000 * seconds for seconds in rest]
    gaps = [1000 * (later[0] - earlier[0]) for earlier, later in pairwise(printed)]
    return Run(first, milliseconds, gaps, kibibytes * 1024e-6, sectors * 512e-6, notes, lines[-1])


def timed(lines: str) -> str:
    """Updates with the times that `--deadlines` needs, under which `stream` takes one at a time."""
    return "".join(f"{line} @{at}\n" for at, line in enumerate(lines.splitlines()))


def stream(
    graph: Path,
    lines: str,
    *flags: object,
    threads: int = 2,
    alone: bool = True,
    binary: str = BINARY,
) -> Run:
    """Follows updates, publishes each, and leaves `ours.csv` beside the graph.

    If `alone`, each update has all the threads to itself, as if none were waiting behind it.
    """
    if alone and lines and "--deadlines" not in flags:
        lines, flags = timed(lines), (*flags, "--deadlines")
    changes = graph.with_name("updates.txt")
    changes.write_text(lines)
    output = ["--json", "--vertices", graph.with_name("ours.csv"), "--threads", threads]
    return measure(binary, "stream", graph, "--updates", changes, *output, *flags)


def compute(graph: Path, *flags: object, threads: int = 2) -> Run:
    """Scores a graph once, and leaves `fresh.csv` beside it."""
    output = ["--json", "--vertices", graph.with_name("fresh.csv"), "--threads", threads]
    return measure(BINARY, "compute", graph, *output, *flags)


def baseline() -> list[str]:
    """The start of a command that searches from each source."""
    return ["env", "BETWIXT_SWEEPS=never", BINARY]


def peer(name: str, graph: Path, *more: object) -> Run:
    """Runs `peer.py` on two threads, and leaves `peer.csv` beside the graph."""
    python = "/usr/bin/python3" if name == "graph-tool" else sys.executable
    threads = ["env", "OMP_NUM_THREADS=2", "RAYON_NUM_THREADS=2"]
    return measure(*threads, python, Path(__file__).with_name("peer.py"), name, graph, *more)


def figure(value: float) -> str:
    """Three significant digits, or the whole number."""
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"


def spread(milliseconds: Sequence[float]) -> str:
    """Mean, median and 99th percentile."""
    p99 = statistics.quantiles(milliseconds, n=100, method="inclusive")[98]
    mean, median = statistics.mean(milliseconds), statistics.median(milliseconds)
    return " / ".join(map(figure, (mean, median, p99)))
