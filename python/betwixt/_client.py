"""A cluster, with the methods of a tracker."""

import json
import os
import re
import threading
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib.parse import quote

from ._changes import Change, Changes
from ._http import LOST, WAIT, Server, ServerError
from ._numbering import check_vertex
from ._options import Vertex, Weight
from ._scores import Edge, Scores, edge_dict
from ._times import Time
from ._updates import Updatable, Update, parse, timed

BATCH_BYTES = 1 << 20


class Client(Updatable):
    """Sends updates to a cluster exactly once, and reads its scores.

    A cluster's vertices are text, so a vertex is sent as `str(vertex)` and comes back as that.
    An update returns once its scores are published, so the next read reflects it. The version that
    it returns is its own, or a later one if the request had to be repeated. Threads may share a
    client.

    Args:
        server: Its address; by default BETWIXT_SERVER, or else http://127.0.0.1:7070.
        token: Its token; by default BETWIXT_TOKEN.
        tls_ca: A PEM file of the authorities to trust, in place of the system's.
        retry_for: How many seconds to try a server that is away before raising ConnectionError.
            The default is 300, or 2 until it has answered once. A busy one is always waited for.
        normalize: Read scores divided by the number of pairs, as NetworkX gives them.
    """

    __module__ = "betwixt"

    def __init__(
        self,
        server: str | None = None,
        token: str | None = None,
        *,
        tls_ca: str | os.PathLike[str] | None = None,
        retry_for: float | None = None,
        normalize: bool = False,
    ) -> None:
        address = server or os.environ.get("BETWIXT_SERVER") or "http://127.0.0.1:7070"
        self._server = Server(address, token or os.environ.get("BETWIXT_TOKEN"), tls_ca, retry_for)
        self._normalize = bool(normalize)
        self._thread = threading.local()

    def __repr__(self) -> str:
        return f"<Client of {self._server.url}>"

    def status(self) -> dict[str, Any]:
        """The answer of /v1/status: the accepted and published versions, the workers and more."""
        return dict(self._server.request("status", {}))

    def __getitem__(self, vertex: Vertex) -> float:
        """A vertex's score."""
        try:
            return float(self._read("vertex", name=str(vertex))["betweenness"])
        except ServerError as error:
            if error.status == 404:
                raise KeyError(vertex) from None
            raise

    def __contains__(self, vertex: Vertex) -> bool:
        try:
            self[vertex]
        except KeyError:
            return False
        return True

    # Python would otherwise iterate by asking for the vertices 0, 1, 2 and so on.
    __iter__ = None

    def top(self, count: int = 10) -> list[tuple[str, float]]:
        """The highest vertices with their scores, highest first."""
        return _vertex_items(self._read("vertices", top=max(count, 0)))

    def top_edges(self, count: int = 10) -> list[tuple[Edge, float]]:
        """The highest edges with their scores, highest first."""
        return _edge_items(self._read("edges", top=max(count, 0)))

    def scores(self, *, top: int | None = None, min_version: int | None = None) -> Scores:
        """All the scores of one version, or its `top` highest. It waits for any `min_version`."""
        return _to_scores(self._read("scores", top=top, min_version=min_version))

    def watch(self, top: int = 10, *, min_version: int | None = None) -> Iterator[Scores]:
        """The `top` highest scores now, and again as versions are published, without end.

        Versions only rise, and a slow reader skips some. A broken connection is made again.
        """
        while True:
            query = {"top": top, "min_version": min_version, "normalize": self._normalize}
            with self._server.request("watch", query, receive=_unread) as events:
                for data in _event_data(events):
                    scores = _to_scores(json.loads(data))
                    min_version = scores.version + 1
                    yield scores

    def what_if(
        self,
        updates: Iterable[Sequence[Any]],
        top: int | None = None,
        *,
        min_version: int | None = None,
        timeout: float = 600,
    ) -> Changes:
        """The changes that some updates would make to the published scores, or the `top` largest.

        The updates are like those of `update`, and are not kept. It waits for any `min_version`,
        and raises TimeoutError after `timeout` seconds.
        """
        parsed, top = list(parse(updates)), None if top is None else max(top, 0)
        query = {"top": top, "min_version": min_version, "normalize": self._normalize}
        body = b"".join(map(_line, parsed))
        try:
            answer = self._server.request("what-if", query, body, time_limit=timeout)
        except ServerError as error:
            raise _blame(error, parsed) from None
        _warn_of_notes(answer, stacklevel=3)
        return _to_changes(answer)

    def _read(self, route: str, **query: object) -> Any:
        return self._server.request(route, {**query, "normalize": self._normalize, "timeout": WAIT})

    def update(
        self,
        updates: Iterable[Sequence[Any]],
        *,
        times: Iterable[Time] | None = None,
        stream: str | None = None,
        wait: bool = True,
    ) -> int:
        """Sends updates in order, and returns the version of the last.

        Each is ("+", source, target), ("+", source, target, weight), ("-", source, target),
        ("+", vertex) or ("-", vertex). They go in requests of up to 1 MiB, each of which counts
        once however often it has to be repeated. If the cluster refuses one, those before it stay.

        Args:
            times: One for each update. Without them, a window goes by the cluster's clock.
            stream: A name for these updates. Another call with that name, from any process, must
                start with the same updates, and skips those that the cluster holds already.
            wait: With False, return once the updates are durable, before they are scored.
        """
        return self._apply(timed(parse(updates), times), stream, wait)

    @cached_property
    def _settings(self) -> dict[str, Any]:
        return self.status()

    def _weight_attribute(self) -> Weight:
        return "weight" if self._settings["weighted"] else None

    def _apply(self, updates: list[Update], stream: str | None = None, wait: bool = True) -> int:
        lines = [_line(update) for update in updates]
        sent, version = 0, None
        if stream is not None:
            if stream in ("", ".", ".."):
                raise ValueError(f"{stream!r} cannot be the name of a stream")
            sent = self._server.request(f"streams/{quote(stream, safe='')}", {})["offset"]
        while sent < len(lines):
            batch = _batch(lines, sent, min(BATCH_BYTES, self._settings["max_request_bytes"]))
            try:
                answer = self._post(batch, stream, sent) if stream else self._post_unnamed(batch)
            except ServerError as error:
                raise _blame(error, updates[sent:], f" ({sent} updates were accepted)") from None
            _warn_of_notes(answer, stacklevel=4)
            sent, version = sent + len(batch), answer["version"]
        if version is None:
            version = self.status()["accepted"]
        if wait:
            self._read("vertices", top=0, min_version=version)
        return int(version)

    def _post(self, batch: list[bytes], stream: str, offset: int) -> Any:
        """The cluster skips what it holds of a stream, which is what makes a repeat safe."""
        query = {"stream": stream, "offset": offset}
        return self._server.request("updates", query, b"".join(batch))

    def _post_unnamed(self, batch: list[bytes]) -> Any:
        """Posts on this thread's own stream. A forked child, or a failure, starts another."""
        process, stream, offset = vars(self._thread).pop("position", (None, "", 0))
        if process != os.getpid():
            stream, offset = f"python-{os.urandom(12).hex()}", 0
        try:
            answer = self._post(batch, stream, offset)
        except ServerError as error:
            if error.status != 409 or offset == 0:
                raise
            # The cluster has forgotten the stream, or has been replaced.
            return self._post_unnamed(batch)
        self._thread.position = os.getpid(), stream, offset + len(batch)
        return answer


def _blame(error: ServerError, updates: list[Update], remark: str = "") -> Exception:
    """An error that names the update, if the server's names a line of the request."""
    line = re.search(r"line (\d+): (.*)", str(error))
    if error.status not in (400, 413) or not line:
        return error
    return ValueError(f"{updates[int(line[1]) - 1]}: {line[2]}{remark}")


def _warn_of_notes(answer: Any, stacklevel: int) -> None:
    for note in answer.get("notes", ()):
        # How the text was read is no news, since it was written here.
        if " read as " not in note:
            warnings.warn(note, stacklevel=stacklevel)


def _line(update: Update) -> bytes:
    row: dict[str, object] = {"op": "+" if update.adds else "-"}
    for key, end in zip(("source", "target"), update.ends, strict=False):
        try:
            check_vertex(end)
        except ValueError as error:
            raise ValueError(f"{update}: {error}") from None
        row[key] = str(end)
    if update.weight is not None:
        row["weight"] = str(update.weight)
    if update.time is not None:
        row["time"] = update.time
    return json.dumps(row).encode() + b"\n"


def _batch(lines: list[bytes], start: int, max_bytes: int) -> list[bytes]:
    """As many lines from `start` as fit, and at least one."""
    end, size = start + 1, len(lines[start])
    while end < len(lines) and (size := size + len(lines[end])) <= max_bytes:
        end += 1
    return lines[start:end]


def _unread(response: HTTPResponse) -> HTTPResponse:
    if response.headers.get_content_type() != "text/event-stream":
        raise HTTPException("it does not answer as Betwixt does")
    return response


def _event_data(events: HTTPResponse) -> Iterator[bytes]:
    """The data of each whole server-sent event, until the connection ends or breaks."""
    try:
        for line in events:
            if line.startswith(b"data:") and line.endswith(b"\n"):
                yield line.removeprefix(b"data:")
    except LOST:
        return


def _vertex_items(answer: Any) -> list[tuple[str, float]]:
    return [(row["vertex"], row["betweenness"]) for row in answer["vertices"]]


def _edge_items(answer: Any) -> list[tuple[Edge, float]]:
    return [((row["source"], row["target"]), row["betweenness"]) for row in answer["edges"]]


def _to_scores(answer: Any) -> Scores:
    return Scores(
        vertices=dict(_vertex_items(answer)),
        edges=edge_dict(_edge_items(answer), answer["directed"]),
        directed=answer["directed"],
        version=answer["version"],
        estimate=answer.get("estimate"),
        measure=answer.get("measure"),
    )


def _to_changes(answer: Any) -> Changes:
    def change(row: Any) -> Change:
        return Change(row["betweenness"], row["change"], "added" in row, "removed" in row)

    edges = [((row["source"], row["target"]), change(row)) for row in answer["edges"]]
    return Changes(
        vertices={row["vertex"]: change(row) for row in answer["vertices"]},
        edges=edge_dict(edges, answer["directed"]),
        version=answer["version"],
        directed=answer["directed"],
        estimate=answer.get("estimate"),
        measure=answer.get("measure"),
    )
