"""`betwixt send --kafka`, against librdkafka's mock cluster and with librdkafka's producer."""

import json
import random
import ssl
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import networkx as nx
import pytest
import yaml
from broker import TOPIC, Brokers
from harness import BETWIXT, DEPLOY, Client, free_port, make_secret, run, running, serving, until

CODECS = ["none", "gzip", "snappy", "lz4", "zstd"]
PARTITIONS = 4


def sender(client: Client, address: str, *flags: object) -> list[str]:
    words = [BETWIXT, "send", "--kafka", address, "--topic", TOPIC, "--server", client.url, *flags]
    return list(map(str, words))


class Feed:
    """Messages that turn edges on and off. Each edge keeps to one partition, so its order holds."""

    def __init__(self) -> None:
        self.graph, self.count, self.draw = nx.Graph(), 0, random.Random(1)

    def messages(self, count: int) -> Iterator[tuple[int, str]]:
        for _ in range(count):
            ends = sorted(self.draw.sample(range(40), 2))
            source, target = (f"v{end}" for end in ends)
            lines, as_json = [], self.draw.random() < 0.3
            for _ in range(self.draw.randint(1, 3)):
                op = "-" if self.graph.has_edge(source, target) else "+"
                (self.graph.add_edge if op == "+" else self.graph.remove_edge)(source, target)
                row = {"op": op, "source": source, "target": target}
                lines.append(json.dumps(row) if as_json else " ".join(row.values()))
            self.count += len(lines)
            yield sum(ends) % PARTITIONS, "\n".join(lines)

    def check(self, client: Client) -> None:
        """Each update is a version, so one that was lost or doubled shows in the count."""
        assert client.status()["accepted"] == self.count
        answer = json.loads(client.request(f"/v1/edges?min_version={self.count}"))["edges"]
        found = {frozenset([it["source"], it["target"]]): it["betweenness"] for it in answer}
        truth = nx.edge_betweenness_centrality(self.graph, normalized=False)
        assert found == pytest.approx({frozenset(edge): truth[edge] for edge in truth}, rel=1e-9)


def test_nothing_is_lost_or_doubled_when_the_sender_and_the_coordinator_are_killed(
    tmp_path: Path,
) -> None:
    client, feed, cluster = Client(free_port()), Feed(), f"127.0.0.1:{free_port()}"
    with Brokers(3, PARTITIONS) as brokers, ExitStack() as stack:
        # Small requests and a short backlog keep the sender busy, and often turned away.
        commands = {
            "sender": sender(client, brokers.address),
            "coordinator": [
                *(str(BETWIXT), "coordinator", f"--listen=127.0.0.1:{client.port}"),
                *(f"--cluster-listen={cluster}", f"--data-dir={tmp_path / 'coordinator'}"),
                *("--max-request-bytes=1K", "--max-backlog=100", "--no-catch-up"),
            ],
        }

        def start(name: str) -> subprocess.Popen[bytes]:
            process = stack.enter_context(subprocess.Popen(commands[name]))
            stack.callback(process.kill)
            return process

        processes = {"coordinator": start("coordinator")}
        for role in ("worker", "reducer"):
            env = {"BETWIXT_COORDINATOR": cluster, "BETWIXT_DATA_DIR": str(tmp_path / role)}
            stack.enter_context(running(BETWIXT, role, env=env))
        client.await_ready()
        processes["sender"] = start("sender")

        def await_more(than: int) -> None:
            until("updates", lambda: client.status()["accepted"] > than)

        in_flight = 0
        for turn, victim in enumerate(["sender", "coordinator"] * len(CODECS)):
            before = client.status()["accepted"]
            brokers.produce(feed.messages(1000), CODECS[turn // 2])
            await_more(before)
            in_flight += client.status()["accepted"] < feed.count
            processes[victim].kill()
            assert processes[victim].wait() == -9
            processes[victim] = start(victim)
            client.await_ready()
        assert in_flight >= len(CODECS)

        # A second sender beside the first does no harm.
        run(*sender(client, brokers.address, "--until-end"))
        assert processes["sender"].poll() is None
        feed.check(client)


def test_it_waits_for_brokers_that_restart(tmp_path: Path) -> None:
    client, feed, log = Client(free_port()), Feed(), tmp_path / "log"
    with Brokers(2, PARTITIONS) as brokers, serving(client, tmp_path), log.open("w") as errors:
        process = subprocess.Popen(sender(client, brokers.address), stderr=errors)
        try:
            brokers.produce(feed.messages(300))
            until("the first messages", lambda: client.status()["accepted"] == feed.count)
            with brokers.down():
                until("a complaint", lambda: "still trying" in log.read_text())
            brokers.produce(feed.messages(300))
            until("the later messages", lambda: client.status()["accepted"] >= feed.count)
        finally:
            process.terminate()
        assert process.wait() == 0
        feed.check(client)


def test_both_sides_show_a_certificate(tmp_path: Path) -> None:
    client, feed = Client(free_port()), Feed()
    make_secret(tmp_path)
    ca, cert, key = (tmp_path / name for name in ("ca/ca.crt", "tls/tls.crt", "tls/tls.key"))
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=ca)
    context.load_cert_chain(cert, key)
    context.verify_mode = ssl.CERT_REQUIRED
    trust, identity = ["--kafka-tls-ca", ca], ["--kafka-tls-cert", cert, "--kafka-tls-key", key]
    with Brokers(1, PARTITIONS) as brokers, serving(client, tmp_path):
        brokers.produce(feed.messages(100))
        brokers.listen(context)
        for too_little in (trust, identity):
            with pytest.raises(AssertionError, match="cannot reach Kafka"):
                run(*sender(client, brokers.address, "--until-end", *too_little))
        run(*sender(client, brokers.address, "--until-end", *trust, *identity))
        feed.check(client)


def test_the_binary_knows_what_compose_gives_its_sender() -> None:
    service = yaml.safe_load((DEPLOY / "docker/compose.yaml").read_text())["services"]["kafka"]
    text = run(BETWIXT, *service["command"], "--help")
    assert [name for name in service["environment"] if f"[env: {name}" not in text] == []
