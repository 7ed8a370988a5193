"""What-if, against the difference of two listings of all paths."""

import random
from typing import Any

import betwixt
import networkx as nx
import pytest
from graphs import assert_scores, by_listing_paths, random_graph, random_measure
from test_client import serve
from test_tracker import change


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("seed", range(8))
def test_an_answer_is_the_difference_and_changes_nothing(kind: Any, seed: int) -> None:
    graph, draw = random_graph(kind, seed), random.Random(seed)
    names, options = list(graph), random_measure(graph, seed) if seed else {}
    graph.remove_nodes_from(names[:3])
    tracker, before = betwixt.Tracker(graph, **options), by_listing_paths(graph, **options)
    for count in (1, 1, 3, 20):
        tried = graph.copy()
        changes = tracker.what_if(
            [change(tried, names, "weight" in options, draw) for _ in range(count)]
        )
        after = by_listing_paths(tried, **options)
        for found, old, new in zip((changes.vertices, changes.edges), before, after, strict=True):
            is_unordered = found is changes.edges and kind is nx.Graph
            for item in [*old, *new]:
                ways = [item, item[::-1]] if is_unordered else [item]
                was, becomes = (sum(it.get(way, 0) for way in ways) for it in (old, new))
                expected = pytest.approx((becomes, becomes - was), abs=1e-9)
                answer = found.get(item, betwixt.Change(was, 0))
                assert (answer.betweenness, answer.change) == expected
        assert changes.version == tracker.version == 0
        assert_scores(tracker.scores(), *before)


def test_a_tracker_and_a_client_agree() -> None:
    ring, tried = list(nx.cycle_graph("abcde").edges), [("-", "b", "a"), ("+", "alone")]
    with serve() as url:
        client = betwixt.Client(url)
        for subject in (betwixt.Tracker(), client):
            subject.add_edges(ring)
            changes = subject.what_if(tried)
            assert changes.version == 5
            assert changes.vertices["alone"] == betwixt.Change(0, 0, added=True)
            assert changes.edges["b", "a"] == betwixt.Change(0, -3, removed=True)
            assert list(changes.to_pandas().change) == [3, 2, 2, -1, -1, 0]
            assert len(changes.to_pandas("edges")) == 5
            assert subject.what_if(tried, top=1).vertices == {"d": betwixt.Change(4, 3)}
            assert "alone" not in subject
        with pytest.raises(TimeoutError):
            client.what_if(tried, min_version=6, timeout=0.1)
        with pytest.raises(ValueError, match=r"edge \('a', ''\)"):
            client.what_if([("-", "a"), ("+", "a", "")])
