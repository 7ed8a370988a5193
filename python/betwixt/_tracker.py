"""Scores that are kept current in this process."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from typing import Any, Unpack

from . import _native
from ._changes import Change, Changes
from ._compute import edge_items, to_scores, vertex_items
from ._input import load
from ._options import TrackerOptions, Vertex, Weight, given
from ._progress import reporter
from ._scores import Edge, Scores, edge_dict
from ._times import Time
from ._updates import Updatable, Update, parse, timed


class Tracker(Updatable):
    """Keeps the betweenness of every vertex and edge current while a graph changes.

    >>> tracker = Tracker([("a", "b"), ("b", "c")])
    >>> tracker.add_edge("c", "d")
    1
    >>> tracker["b"]
    2.0

    It works on its own copy of the graph. Threads may share it, and their calls take turns. After
    any exception, Ctrl-C included, the graph and the scores are both those of `version`.

    Args:
        graph: Anything that `compute` takes; an empty graph by default.
        kernel: The update algorithm: "pairs", "dependency", "icentral" or "qube".
        store: Where distances and path counts are kept: "auto", "memory", "disk" or "none".
        memory_budget, disk_budget: The most bytes for those; by default a share of what is free.
        data_dir: The folder of the store "disk"; a temporary one by default.
        window: How long an edge lasts after its latest addition, such as "7d" or a timedelta.
            Every update then needs a time. The edges of `graph` stay until an update names them.

    It also takes the keywords of `compute`, but for `method` and the estimators' parameters.
    """

    __module__ = "betwixt"

    def __init__(self, graph: Any = (), **options: Unpack[TrackerOptions]) -> None:
        keywords = given("Tracker", options, TrackerOptions.__optional_keys__)
        if isinstance(window := keywords.get("window"), timedelta):
            keywords["window"] = f"{window.total_seconds()}s"
        self._has_window = window is not None
        self._input = load(graph, keywords)
        self._numbering = self._input.numbering
        self._progress = options.get("progress")
        # These keep their numbers when they are removed, since their weights go by number.
        lists = (self._input.options.get(side, ()) for side in ("sources", "targets"))
        self._listed = {number for listed in lists for number, *_ in listed}
        # A function that reports progress and uses the tracker gets an error, and not a deadlock.
        self._lock = threading.RLock()
        with reporter(self._progress, "Scoring") as report:
            self._native = _native.Tracker(self._input.network, self._input.options, report)

    def __repr__(self) -> str:
        with self._lock:
            sizes = f"{len(self)} vertices and {self._native.edge_count()} edges"
            return f"<Tracker of {sizes}, at version {self.version}>"

    @property
    def version(self) -> int:
        """How many updates it has taken, counting those that changed nothing."""
        with self._lock:
            return self._native.version()

    def __len__(self) -> int:
        """How many vertices there are."""
        with self._lock:
            return self._native.vertex_count()

    def __iter__(self) -> Iterator[Vertex]:
        """The vertices that there are now."""
        with self._lock:
            return iter([vertex for vertex in self._numbering.numbers if vertex in self])

    def __contains__(self, vertex: Vertex) -> bool:
        return self._score(vertex) is not None

    def __getitem__(self, vertex: Vertex) -> float:
        """A vertex's score."""
        if (score := self._score(vertex)) is None:
            raise KeyError(vertex)
        return score

    def edge(self, source: Vertex, target: Vertex) -> float:
        """An edge's score. Raises KeyError if there is no such edge."""
        if (score := self._score(source, target)) is None:
            raise KeyError((source, target))
        return score

    def _score(self, *ends: Vertex) -> float | None:
        with self._lock:
            return self._native.score(*(self._numbering.numbers.get(end, -1) for end in ends))

    def top(self, count: int = 10) -> list[tuple[Vertex, float]]:
        """The highest vertices with their scores, highest first."""
        with self._lock:
            return vertex_items(self._native.top(max(count, 0)), self._numbering.vertices)

    def top_edges(self, count: int = 10) -> list[tuple[Edge, float]]:
        """The highest edges with their scores, highest first."""
        with self._lock:
            return edge_items(self._native.top(max(count, 0)), self._numbering.vertices)

    def scores(self) -> Scores:
        """A copy of all the scores, which later updates leave alone."""
        with self._lock:
            return to_scores(self._native.table(), self._input)

    def update(
        self, updates: Iterable[Sequence[Any]], *, times: Iterable[Time] | None = None
    ) -> int:
        """Applies updates in order, by whatever way is quickest, and returns the version.

        Each is ("+", source, target), ("+", source, target, weight), ("-", source, target),
        ("+", vertex) or ("-", vertex). If one is bad, none is applied.
        """
        return self._apply(timed(parse(updates), times))

    def what_if(self, updates: Iterable[Sequence[Any]], top: int | None = None) -> Changes:
        """The changes that some updates would make to the scores, or the `top` largest.

        The updates are like those of `update`. They are not kept, and make nothing expire.
        """
        top = None if top is None else max(top, 0)
        with self._lock, reporter(self._progress, "Trying") as report:
            numbered, vertex = list(map(self._numbered, parse(updates))), self._numbering.vertices
            table = self._native.what_if(numbered, top, vertex, report)
            edges = [((vertex[a], vertex[b]), Change(*change)) for a, b, change in table.edges]
            changes = Changes(
                vertices={vertex[number]: Change(*change) for number, change in table.vertices},
                edges=edge_dict(edges, table.directed),
                version=table.version,
                directed=table.directed,
                estimate=table.estimate,
                measure=table.measure,
            )
            self._forget_those_gone(end for update in numbered for end in update[1:3])
            return changes

    def _weight_attribute(self) -> Weight:
        return self._input.weight

    def _apply(self, updates: list[Update]) -> int:
        if self._has_window and (untimed := [it for it in updates if it.time is None]):
            raise ValueError(f"{untimed[0]}: under a window, every update needs a time")
        with self._lock, reporter(self._progress, "Updating") as report:
            numbered = [self._numbered(update) for update in updates]
            version = self._native.apply(numbered, self._numbering.vertices, report)
            if removed := [it[1] for it in numbered if not it[0] and it[2] is None]:
                self._forget_those_gone(removed)
            # Looking for expired vertices only once they are many costs a constant for each.
            if self._has_window and len(self._numbering.vertices) > self._most_numbers():
                self._forget_those_gone(list(self._numbering.vertices))
            return version

    def _most_numbers(self) -> int:
        return 2 * (self._native.vertex_count() + len(self._listed))

    def _numbered(self, update: Update) -> tuple[bool, int, int | None, Any, float | None]:
        """An unknown vertex of a removal gets -1, which no vertex has."""
        adds, ends, weight, time = update
        number, numbers = self._numbering.number, self._numbering.numbers
        try:
            source = number(ends[0]) if adds else numbers.get(ends[0], -1)
            if len(ends) == 1:
                return adds, source, None, None, time
            return adds, source, number(ends[1]) if adds else numbers.get(ends[1], -1), weight, time
        except (TypeError, ValueError) as error:
            raise type(error)(f"{update}: {error}") from None

    def _forget_those_gone(self, numbers: Iterable[int | None]) -> None:
        for number in numbers:
            is_known = number in self._numbering.vertices and number not in self._listed
            if number is not None and is_known and self._native.score(number) is None:
                self._numbering.forget(number)
