"""What the deployment tests share: the binary, a client, and processes that stop with the test."""

import json
import os
import random
import socket
import subprocess
import time
import urllib.request
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
BETWIXT = Path(os.environ.get("BETWIXT_BIN", ROOT / "target/debug/betwixt")).absolute()
# Below the ports that the system gives to outgoing connections and to servers that ask for any.
PORTS = iter(range(20_000 + os.getpid() % 100 * 100, 32_000))


def run(*command: object, env: Mapping[str, str] | None = None, stdin: str = "") -> str:
    """The output of a command that must succeed."""
    words = [str(word) for word in command]
    environment = {**os.environ, **(env or {})}
    done = subprocess.run(
        words,
        input=stdin,
        env=environment,
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )
    assert done.returncode == 0, f"{words}:\n{done.stdout}{done.stderr}"
    return done.stdout


@contextmanager
def running(*command: object, env: Mapping[str, str] | None = None) -> Iterator[None]:
    """Runs a server for the length of a block, and then stops it with SIGTERM."""
    words = [str(word) for word in command]
    with subprocess.Popen(words, env={**os.environ, **(env or {})}) as process:
        try:
            yield
        finally:
            process.terminate()
            try:
                process.wait(60)
            finally:
                process.kill()


def free_port() -> int:
    """A port that stays free until its server starts, and that no other call returns."""
    for port in PORTS:
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise RuntimeError("no port is left")


def kubeconfig(folder: Path, port: int) -> dict[str, str]:
    """The variable that points a Kubernetes client at a loopback port, and at nothing else."""
    config = {
        "current-context": "mock",
        "contexts": [{"name": "mock", "context": {"cluster": "mock", "namespace": "graphs"}}],
        "clusters": [{"name": "mock", "cluster": {"server": f"http://127.0.0.1:{port}"}}],
    }
    (folder / "kubeconfig").write_text(json.dumps(config))
    return {"KUBECONFIG": str(folder / "kubeconfig")}


def make_secret(folder: Path) -> None:
    """The files of the Secret betwixt-tls, for loopback, where the pods would find them."""
    ca, tls = folder / "ca", folder / "tls"
    for place in (ca, tls):
        place.mkdir(parents=True)
    new = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "2"]
    run(*new, "-subj", "/CN=ca", "-keyout", folder / "ca.key", "-out", ca / "ca.crt")
    run(
        *(*new, "-subj", "/CN=betwixt", "-keyout", tls / "tls.key", "-out", tls / "tls.crt"),
        *("-CA", ca / "ca.crt", "-CAkey", folder / "ca.key"),
        *("-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"),
    )


def until(what: str, condition: Callable[[], object], seconds: float = 120) -> None:
    """Waits for a condition. A server that does not answer yet counts as not met."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if condition():
                return
        except OSError:
            pass
        time.sleep(0.1)
    raise TimeoutError(f"waited {seconds} s for {what}")


def tree(vertices: int) -> str:
    """A seeded tree, as lines that are both an edge list and updates."""
    rng = random.Random(1)
    return "".join(f"v{new} v{rng.randrange(new)}\n" for new in range(1, vertices))


def chords(vertices: int) -> Iterator[str]:
    """Endless updates that add edges to `tree` and take them out again."""
    rng = random.Random(2)
    for _ in count():
        pairs = [rng.sample(range(vertices), 2) for _ in range(50)]
        yield from (f"{sign} v{a} v{b}\n" for sign in "+-" for a, b in pairs)


@dataclass
class Client:
    """Talks to a server on loopback."""

    port: int
    token: str | None = None

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def request(self, path: str, body: str | None = None) -> str:
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        request = urllib.request.Request(self.url + path, body.encode() if body else None, headers)
        with urllib.request.urlopen(request, timeout=120) as response:
            return str(response.read().decode())

    def status(self) -> Any:
        return json.loads(self.request("/v1/status"))

    def send(self, updates: str, wait: bool = True) -> None:
        self.request(f"/v1/updates?wait={str(wait).lower()}", updates)

    def metric(self, name: str) -> float:
        lines = self.request("/metrics").splitlines()
        return next(float(line.split()[1]) for line in lines if line.startswith(f"{name} "))

    def await_ready(self) -> None:
        until("scores", lambda: self.status()["ready"])

    def working(self) -> list[str]:
        """The ids of the workers that hold sources."""
        return sorted(worker["id"] for worker in self.status()["workers"] if worker["sources"])

    def verify(self) -> None:
        until("an empty backlog", lambda: self.metric("betwixt_backlog_updates") == 0)
        env = {"BETWIXT_TOKEN": self.token} if self.token else {}
        run(BETWIXT, "verify", "--server", self.url, env=env)


@contextmanager
def serving(client: Client, folder: Path, *flags: object) -> Iterator[None]:
    """Runs `betwixt serve` at the client's address."""
    env = {"BETWIXT_TOKEN": client.token} if client.token else {}
    address = f"--listen=127.0.0.1:{client.port}"
    with running(BETWIXT, "serve", address, "--data-dir", folder / "data", *flags, env=env):
        client.await_ready()
        yield


@contextmanager
def expecting_a_backup(folder: Path, version: int) -> Iterator[Path]:
    """A folder of backups, to which the block must add one and from which the oldest must go."""
    folder.mkdir(exist_ok=True)
    for name, days in [("betwixt-old.backup", 20), ("betwixt-recent.backup", 2), ("other", 20)]:
        (folder / name).touch()
        os.utime(folder / name, (time.time() - days * 86400,) * 2)
    yield folder
    new, *kept = sorted(path.name for path in folder.iterdir())
    assert kept == ["betwixt-recent.backup", "other"]
    outcome = run(BETWIXT, "backup", folder / new, "--check", "--json")
    assert json.loads(outcome)["version"] == version
