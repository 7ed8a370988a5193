"""The keywords that `compute`, `Tracker` and `communities` share. `compute` describes them."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import timedelta
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, Literal, TypedDict

# Any hashable object. It is typed loosely, so that callers can use what comes back.
Vertex = Any
Number = float | Decimal | str
Weight = Hashable | Callable[[Any, Any, Any], Number]
VertexWeights = Mapping[Any, float] | Iterable[Any]


class GraphOptions(TypedDict, total=False):
    """How to read the graph."""

    weight: Weight
    weighted: bool
    strengths: bool
    min_length: Number | None
    directed: bool | None
    format: str | None
    source_column: Hashable
    target_column: Hashable
    header: bool | None
    delimiter: str | None
    decimal: Literal["point", "comma"] | None
    encoding: str | None
    network: str | int | None
    relation: str | int | None


class SharedOptions(GraphOptions, total=False):
    """How the work is done."""

    threads: int | None
    sweeps: Literal["auto", "always", "never"]
    progress: bool | Callable[[int, int], object]


class UpdatingOptions(SharedOptions, total=False):
    """For work that updates scores."""

    kernel: Literal["pairs", "dependency", "icentral", "qube"]
    store: Literal["auto", "memory", "disk", "none"]
    memory_budget: int | None
    disk_budget: int | None


class MeasureOptions(TypedDict, total=False):
    """Which paths count, and on what scale."""

    endpoints: bool
    cutoff: Number | None
    sources: VertexWeights | None
    targets: VertexWeights | None
    normalize: bool
    sample: int | None
    seed: int


class TrackerOptions(UpdatingOptions, MeasureOptions, total=False):
    data_dir: str | os.PathLike[str] | None
    window: str | timedelta | None


class ComputeOptions(SharedOptions, MeasureOptions, total=False):
    method: str
    samples: int | None
    epsilon: float | None
    delta: float | None
    alpha: float | None
    vertex: Vertex
    hops: int | None


def given(function: str, options: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """The options that are not None. An unknown one is refused, as a signature would refuse it."""
    for name in options.keys() - known:
        hint = "".join(f"; did you mean {near!r}?" for near in get_close_matches(name, known, 1))
        raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{hint}")
    return {name: value for name, value in options.items() if value is not None}
