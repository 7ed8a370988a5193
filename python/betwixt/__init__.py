"""Exact betweenness centrality of vertices and edges, kept current while a graph changes.

>>> import betwixt
>>> betwixt.compute([("a", "b"), ("b", "c")]).vertices
{'a': 0.0, 'b': 1.0, 'c': 0.0}

`compute` scores a graph once, a `Tracker` follows its changes, `communities` divides it, and a
`Client` talks to a cluster. NetworkX reaches the same engine with `backend="betwixt"`.
"""

from ._changes import Change, Changes
from ._client import Client
from ._communities import Communities, communities
from ._compute import compute
from ._http import ServerError
from ._native import __version__
from ._scores import Scores
from ._tracker import Tracker

__all__ = [
    "Change",
    "Changes",
    "Client",
    "Communities",
    "Scores",
    "ServerError",
    "Tracker",
    "__version__",
    "communities",
    "compute",
]
