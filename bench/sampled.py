"""A generated graph of a million vertices follows 200 mixed updates with `--sample 1000`."""

import tempfile
from pathlib import Path

from harness import arguments, betwixt, print_heading, print_row
from workload import figure, spread, stream


def main() -> None:
    vertices = 10_000 if arguments(__doc__).parse_args().quick else 1_000_000
    print_heading("Vertices", "Edges", "Start, s", "Update", "With the top 10 printed", "Peak MB")
    with tempfile.TemporaryDirectory() as folder:
        start = Path(folder, "start.txt")
        sizes = ["--vertices", vertices, "--edges", 6 * vertices]
        start.write_text(betwixt("generate", "graph", *sizes).stdout)
        lines = betwixt("generate", "updates", start, "--count", 200).stdout
        run = stream(start, lines, "--sample", 1000)
    times = figure(run.start_seconds), spread(run.milliseconds), spread(run.gaps)
    print_row([f"{vertices:,}", f"{6 * vertices:,}", *times, figure(run.peak_megabytes)])


if __name__ == "__main__":
    main()
