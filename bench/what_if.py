"""The time of a what-if beside `compute`, and what it costs the updates that run meanwhile.

One answer is checked against the scores that the cluster publishes once its update is made.
"""

import random
import tempfile
import threading
import time
from collections.abc import Iterable
from pathlib import Path
from statistics import mean

from harness import arguments, print_heading, print_row
from roles import Cluster, running
from workload import compute, figure, load, spread, updates


def ask(cluster: Cluster, questions: Iterable[str]) -> list[float]:
    """The milliseconds that each answer takes."""
    times = []
    for question in questions:
        started = time.perf_counter()
        cluster.ask("/v1/what-if?top=10", question)
        times.append(1000 * (time.perf_counter() - started))
    return times


def check(cluster: Cluster, question: str) -> None:
    answer = cluster.ask("/v1/what-if?top=100", question)["vertices"]
    cluster.seconds_to_publish(question)
    truth = {it["vertex"]: it["betweenness"] for it in cluster.ask("/v1/vertices")["vertices"]}
    for item in answer:
        if (
            abs(item["betweenness"] - truth.get(item["vertex"], 0))
            > 1e-9 * item["betweenness"] + 1e-5
        ):
            raise SystemExit(f"{item} is not what the update gave")


def measure(name: str, folder: Path) -> list[str]:
    graph = load(name)
    path, edges = graph.write(folder / "graph.net"), graph.held_out(50)
    fresh = 1000 * compute(path).start_seconds
    closures = updates("-", edges).splitlines()
    vertices = [f"- {it}" for it in random.Random(1).sample(range(1, graph.vertices + 1), 10)]
    with running(path, 2, []) as (_, cluster):
        leader = f"- {cluster.ask('/v1/vertices?top=1')['vertices'][0]['vertex']}"
        of_edges, of_vertices = ask(cluster, closures), ask(cluster, vertices)

        def publish() -> list[float]:
            lines = closures + updates("+", edges).splitlines()
            return [1000 * cluster.seconds_to_publish(line) for line in lines]

        alone, done = publish(), threading.Event()
        questions = (leader for _ in iter(done.is_set, True))
        asker = threading.Thread(target=ask, args=(Cluster(cluster.address), questions))
        asker.start()
        beside = publish()
        done.set()
        asker.join()
        check(Cluster(cluster.address), vertices[0])
    answers = spread(of_edges), spread(of_vertices), figure(fresh / mean(of_edges))
    return [name, *answers, spread(alone), spread(beside)]


def main() -> None:
    quick = arguments(__doc__).parse_args().quick
    print_heading(
        "Graph", "An edge", "A vertex", "`compute` / an edge", "Update alone", "Beside what-ifs"
    )
    for name in ["ca-GrQc"] if quick else ["ca-HepTh", "ca-CondMat"]:
        with tempfile.TemporaryDirectory() as folder:
            print_row(measure(name, Path(folder)))


if __name__ == "__main__":
    main()
