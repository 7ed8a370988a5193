"""A tracker and a client under a window."""

import gc
import random
import weakref
from datetime import date, datetime, timedelta, timezone
from typing import Any

import betwixt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from graphs import assert_scores, by_listing_paths
from test_client import serve


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_the_graph_is_that_of_the_recent_additions(kind: Any) -> None:
    draw, added = random.Random(1), list[Any]()
    tracker = betwixt.Tracker(window=timedelta(seconds=12), directed=kind is nx.DiGraph)
    for count in [1] * 40 + [5, 30, 2, 1]:
        edges = [tuple(draw.sample(range(14), 2)) for _ in range(count)]
        version = tracker.add_edges(edges, times=range(len(added), len(added) + count))
        added += edges
        assert version == len(added)
        assert_scores(tracker.scores(), *by_listing_paths(kind(added[-12:])))


@pytest.mark.parametrize(
    "a_day_in",
    [
        86_400,
        "86400",
        "1970-01-02",
        "1970-01-02T01:00:00+01:00",
        date(1970, 1, 2),
        datetime.fromisoformat("1970-01-02"),
        datetime(1970, 1, 1, 22, tzinfo=timezone(timedelta(hours=-2))),
        np.datetime64("1970-01-02T00:00:00.000000000"),
        pd.Timestamp("1970-01-02"),
    ],
)
def test_every_kind_of_time_is_exact(a_day_in: Any) -> None:
    tracker = betwixt.Tracker([("first", "graph")], window="1d")
    tracker.update([("+", "a", "b"), ("+", "b", "c")], times=[0, 0.001])
    tracker.add_vertex("d", time=a_day_in)
    assert list(tracker) == ["first", "graph", "b", "c", "d"]


def test_a_bad_time_is_refused_and_nothing_is_applied() -> None:
    tracker = betwixt.Tracker(window="1h")
    for times, cause in [
        (None, r"edge \(1, 2\): under a window, every update needs a time"),
        ([0, "soon"], r"edge \(2, 3\): 'soon' is no time"),
        ([0, pd.NaT], "is no time"),
        ([0, 1e18], "seconds since 1970"),
        ([0], "2 updates and 1 times"),
    ]:
        with pytest.raises(ValueError, match=cause):
            tracker.add_edges([(1, 2), (2, 3)], times=times)
    assert tracker.version == 0
    with pytest.raises(ValueError, match="window='7': a window is a number and a unit"):
        betwixt.Tracker(window="7")


def test_expired_vertices_are_let_go() -> None:
    class Person:
        pass

    tracker, alive = betwixt.Tracker(window="5s"), weakref.WeakSet[Person]()
    for time in range(500):
        alive.add(person := Person())
        tracker.add_edge("hub", person, time=time)
    gc.collect()
    assert len(tracker) == 6
    assert len(alive) <= 12


def test_a_client_sends_times() -> None:
    with serve("--window", "1h") as url:
        client = betwixt.Client(url)
        client.add_edges([("a", "b"), ("b", "c")], times=[0, 1])
        client.add_edge("c", "d", time="1970-01-01T01:00")
        assert client.scores().vertices == {"c": 1, "b": 0, "d": 0}
        client.add_edge("at", "present")
        assert set(client.scores().vertices) == {"at", "present"}
