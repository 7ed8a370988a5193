"""A Kafka cluster on loopback: the mock cluster of librdkafka, which confluent-kafka bundles."""

import asyncio
import ctypes
import ssl
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from ctypes import c_char_p, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Self

import confluent_kafka
from harness import free_port

TOPIC = "edges"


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
        self.address = self.library.rd_kafka_mock_cluster_bootstraps(self.cluster).decode()
        assert not self.library.rd_kafka_mock_topic_create(
            self.cluster, TOPIC.encode(), partitions, count
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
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

    @contextmanager
    def behind_tls(self, context: ssl.SSLContext) -> Iterator[str]:
        """The address of a TLS proxy, which the only broker then gives as its own."""
        host, plain_port = self.address.split(":")
        port, loop = free_port(), asyncio.new_event_loop()

        async def copy(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            with suppress(OSError):
                while data := await reader.read(1 << 16):
                    writer.write(data)
            writer.close()

        async def relay(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            answers, requests = await asyncio.open_connection(host, plain_port)
            await asyncio.gather(copy(reader, requests), copy(answers, writer))

        server = loop.run_until_complete(asyncio.start_server(relay, host, port, ssl=context))
        threading.Thread(target=loop.run_forever, daemon=True).start()
        self.library.rd_kafka_mock_broker_set_host_port(self.cluster, 1, host.encode(), port)
        yield f"{host}:{port}"
        loop.call_soon_threadsafe(server.close)
