"""Milliseconds per update of a city with default flags, beside searches with rows and without.

The updates are openings, doubled lengths and closures of random streets, in turn. Without rows only
the first few are run, and compared with the same few. The last scores of all three must agree.
The searches are those of `--sweeps never`.
"""

import tempfile
from pathlib import Path
from statistics import geometric_mean, mean

from cities import CITIES, city, roadworks
from harness import arguments, check_scores, print_heading, print_row
from workload import Run, baseline, figure, measure, spread, stream, timed


def searching(start: Path, lines: list[str], store: str) -> Run:
    """Follows the updates by searches, and checks the result against that of sweeps."""
    ours, theirs = start.with_name("ours.csv"), start.with_name("searched.csv")
    changes = start.with_name("searched.txt")
    changes.write_text(timed("".join(lines)))
    flags = ["--weighted", "--json", "--threads", 2, "--store", store, "--vertices", theirs]
    run = measure(*baseline(), "stream", start, "--updates", changes, "--deadlines", *flags)
    check_scores(ours, theirs)
    return run


def main() -> None:
    quick = arguments(__doc__).parse_args().quick
    with_rows = "With rows", "Their peak MB", "Rows / sweeps", "Memory, rows / sweeps"
    print_heading("City", "Updates", "Sweeps", "Peak MB", *with_rows, "No rows / sweeps")
    ratios = []
    for name in CITIES[:1] if quick else CITIES:
        graph = city(name)
        count, few = (40, 30) if graph.vertices < 5000 else (12, 9)
        first, lines, _ = roadworks(graph, count)
        with tempfile.TemporaryDirectory() as folder:
            start = first.write(Path(folder, "start.net"))
            ours = stream(start, "".join(lines), "--weighted")
            rows = searching(start, lines, "memory")
            our_few = stream(start, "".join(lines[:few]), "--weighted")
            no_rows = searching(start, lines[:few], "none")
        ratios.append(
            [
                mean(rows.milliseconds) / mean(ours.milliseconds),
                rows.peak_megabytes / ours.peak_megabytes,
                mean(no_rows.milliseconds) / mean(our_few.milliseconds),
            ]
        )
        runs = [(spread(run.milliseconds), figure(run.peak_megabytes)) for run in (ours, rows)]
        print_row([name, len(lines), *runs[0], *runs[1], *map(figure, ratios[-1])])
    means = (figure(geometric_mean(column)) for column in zip(*ratios, strict=True))
    print_row(["Geometric mean", *[""] * 5, *means])


if __name__ == "__main__":
    main()
