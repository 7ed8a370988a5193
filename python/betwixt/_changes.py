"""The answer to a what-if."""

from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Literal

from ._options import Vertex
from ._scores import Edge, check_kind

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, slots=True)
class Change:
    """What would become of one vertex or edge. One that is not in a graph scores 0 there.

    Attributes:
        betweenness: Its score after the updates.
        change: That, less its score before them.
        added, removed: Whether the updates bring it or take it away.
    """

    __module__ = "betwixt"

    betweenness: float
    change: float
    added: bool = False
    removed: bool = False


@dataclass(frozen=True, kw_only=True, repr=False)
class Changes:
    """What some updates would do to the scores. It is returned, and not built.

    Attributes:
        vertices: The vertices that would change, come or go, largest absolute change first.
        edges: The same for pairs (source, target). In an undirected graph either order finds one.
        version: The version on which the updates were tried.
        directed, estimate, measure: As in `Scores`.
    """

    __module__ = "betwixt"

    vertices: dict[Vertex, Change]
    edges: dict[Edge, Change]
    version: int
    directed: bool
    estimate: str | None = None
    measure: str | None = None

    def __repr__(self) -> str:
        largest = {vertex: it.change for vertex, it in islice(self.vertices.items(), 3)}
        sizes = f"{len(self.vertices)} vertices and {len(self.edges)} edges"
        return f"<Changes to {sizes} of version {self.version}; largest {largest}>"

    def to_pandas(self, kind: Literal["vertices", "edges"] = "vertices") -> "pandas.DataFrame":
        """A frame of `vertex` or of `source` and `target`, and the attributes of a `Change`."""
        import pandas

        check_kind(kind)
        rows: list[tuple[object, ...]]
        if kind == "vertices":
            names, rows = ["vertex"], [(it, *_row(change)) for it, change in self.vertices.items()]
        else:
            names, rows = ["source", "target"], [(*it, *_row(self.edges[it])) for it in self.edges]
        return pandas.DataFrame(rows, columns=[*names, "betweenness", "change", "added", "removed"])


def _row(change: Change) -> tuple[float, float, bool, bool]:
    return change.betweenness, change.change, change.added, change.removed
