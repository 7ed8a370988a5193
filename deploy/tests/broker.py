"""A Kafka cluster on loopback: the mock cluster of librdkafka, which confluent-kafka bundles."""

import asyncio
import ctypes
import ssl
import struct
import threading
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from ctypes import c_char_p, c_int, c_size_t, c_void_p
from functools import partial
from pathlib import Path
from typing import Self

import confluent_kafka

HOST, TOPIC = "127.0.0.1", "edges"
API_VERSIONS, UNSUPPORTED_VERSION = 18, 35


def load_library() -> ctypes.CDLL:
    """The Python module has no calls for the mock, so they are made on the library itself."""
    (path,) = Path(confluent_kafka.__file__).parents[1].glob("confluent_kafka.libs/librdkafka*")
    library = ctypes.CDLL(str(path))
    for name, result, arguments in [
        ("new", c_void_p, [c_int, c_void_p, c_char_p, c_size_t]),
        ("destroy", None, [c_void_p]),
        ("mock_cluster_new", c_void_p, [c_void_p, c_int]),
        ("mock_cluster_destroy", None, [c_void_p]),
        ("mock_cluster_bootstraps", c_char_p, [c_void_p]),
        ("mock_topic_create", c_int, [c_void_p, c_char_p, c_int, c_int]),
        ("mock_broker_set_down", c_int, [c_void_p, c_int]),
        ("mock_broker_set_up", c_int, [c_void_p, c_int]),
        ("mock_broker_set_host_port", None, [c_void_p, c_int, c_char_p, c_int]),
    ]:
        function = getattr(library, f"rd_kafka_{name}")
        function.restype, function.argtypes = result, arguments
    return library


class Brokers:
    """Some brokers with one topic."""

    def __init__(self, count: int = 1, partitions: int = 1) -> None:
        self.library = load_library()
        self.handle = self.library.rd_kafka_new(0, None, ctypes.create_string_buffer(256), 256)
        self.cluster = self.library.rd_kafka_mock_cluster_new(self.handle, count)
        addresses = self.library.rd_kafka_mock_cluster_bootstraps(self.cluster).decode().split(",")
        self.ports = [int(address.split(":")[1]) for address in addresses]
        self.loop, self.proxies = asyncio.new_event_loop(), []
        threading.Thread(target=self.loop.run_forever, daemon=True).start()
        self.listen()
        assert not self.library.rd_kafka_mock_topic_create(
            self.cluster, TOPIC.encode(), partitions, count
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for proxy in self.proxies:
            self.loop.call_soon_threadsafe(proxy.close)
        self.library.rd_kafka_mock_cluster_destroy(self.cluster)
        self.library.rd_kafka_destroy(self.handle)

    def produce(self, messages: Iterable[tuple[int, str]], compression: str = "none") -> None:
        """Appends each text to the partition that is given with it."""
        settings = {"bootstrap.servers": self.address, "compression.type": compression}
        producer, errors = confluent_kafka.Producer({**settings, "linger.ms": 50}), []
        for partition, text in messages:
            producer.produce(
                TOPIC, text, partition=partition, on_delivery=lambda error, _: errors.append(error)
            )
        assert producer.flush(60) == 0
        assert not any(errors)

    @contextmanager
    def down(self) -> Iterator[None]:
        """Every broker drops its connections, and takes none until the block ends."""
        assert not self.library.rd_kafka_mock_broker_set_down(self.cluster, -1)
        yield
        assert not self.library.rd_kafka_mock_broker_set_up(self.cluster, -1)

    def listen(self, tls: ssl.SSLContext | None = None) -> None:
        """Puts a new proxy before each broker, which then gives the proxy's address as its own."""
        addresses = []
        for number, own_port in enumerate(self.ports, 1):
            starting = asyncio.start_server(partial(relay, own_port), HOST, 0, ssl=tls)
            self.proxies.append(asyncio.run_coroutine_threadsafe(starting, self.loop).result())
            port = self.proxies[-1].sockets[0].getsockname()[1]
            self.library.rd_kafka_mock_broker_set_host_port(
                self.cluster, number, HOST.encode(), port
            )
            addresses.append(f"{HOST}:{port}")
        self.address = ",".join(addresses)


async def relay(port: int, client: asyncio.StreamReader, to_client: asyncio.StreamWriter) -> None:
    """Passes everything on unchanged, but for a first request of ApiVersions 3 or later.

    The mock refuses that in a layout which is not Kafka's, and which only its own client gets past.
    So it is refused here as KIP-511 lays down, and the client asks the mock again in version 2.
    """
    with suppress(OSError, asyncio.IncompleteReadError), closing(to_client):
        broker, to_broker = await asyncio.open_connection(HOST, port)
        with closing(to_broker):
            size = await client.readexactly(4)
            request = await client.readexactly(int.from_bytes(size))
            key, version, number = struct.unpack_from(">hhi", request)
            if key == API_VERSIONS and version > 2:
                refusal = struct.pack(">ihihhh", number, UNSUPPORTED_VERSION, 1, key, 0, 2)
                to_client.write(len(refusal).to_bytes(4) + refusal)
            else:
                to_broker.write(size + request)
            await asyncio.gather(copy(client, to_broker), copy(broker, to_client))


async def copy(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    with suppress(OSError), closing(writer):
        while data := await reader.read(1 << 16):
            writer.write(data)
