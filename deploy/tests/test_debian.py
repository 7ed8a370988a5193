"""The .deb installs, and its units are sound. systemd checks the units but does not run them."""

import os
import re
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from broker import TOPIC, Brokers
from harness import BETWIXT, DEPLOY, Client, expecting_a_backup, free_port, run, running, tree


@pytest.fixture(scope="module")
def root(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """An empty system with the package installed."""
    folder = tmp_path_factory.mktemp("debian")
    package = run(DEPLOY / "debian/build", BETWIXT, folder).strip()
    force = "--force-depends,script-chrootless,not-root"
    run("dpkg", f"--root={folder}", f"--log={folder}/log", force, "--install", package)
    return folder


def units(root: Path) -> dict[str, str]:
    paths = sorted((root / "lib/systemd/system").iterdir())
    return {path.name: path.read_text().replace("/usr/bin/", f"{root}/usr/bin/") for path in paths}


def commands(root: Path, service: str) -> list[str]:
    """A service's commands, with systemd's escapes undone."""
    text = units(root)[f"betwixt-{service}.service"]
    text = re.sub(r"%%|%H|\$\$", lambda found: {"%%": "%", "%H": "host", "$$": "$"}[found[0]], text)
    return re.findall("^ExecStart=(.*)", text, re.MULTILINE)


def test_the_manual_and_the_completions_work(root: Path) -> None:
    assert "autoscale" in run("man", "-M", root / "usr/share/man", "betwixt-serve")
    script = root / "usr/share/bash-completion/completions/betwixt"
    ask = "COMP_WORDS=(betwixt ver) COMP_CWORD=1; _betwixt betwixt ver betwixt; echo $COMPREPLY"
    assert run("bash", "-c", f"source {script}; {ask}") == "verify\n"
    assert [it.stat().st_mode & 0o077 for it in (root / "etc/betwixt").iterdir()] == [0, 0]


def test_systemd_finds_nothing_to_say(root: Path, tmp_path: Path) -> None:
    for name, text in units(root).items():
        (tmp_path / name).write_text(text)
    command = ["systemd-analyze", "verify", *map(str, tmp_path.iterdir())]
    env = {**os.environ, "MANPATH": str(root / "usr/share/man")}
    done = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
    assert (len(command), done.returncode, done.stdout + done.stderr) == (8, 0, "")


def test_the_units_commands_make_a_cluster_and_back_it_up(root: Path, tmp_path: Path) -> None:
    client, cluster = Client(free_port()), f"127.0.0.1:{free_port()}"
    settings = {
        "BETWIXT_COORDINATOR": cluster,
        "COORDINATOR_OPTIONS": f"--listen 127.0.0.1:{client.port} --cluster-listen {cluster}",
        "BACKUP_OPTIONS": f"--server {client.url}",
    }
    with ExitStack() as stack:
        for role in ["coordinator", "worker", "reducer"]:
            (command,) = commands(root, role)
            env = {**settings, "STATE_DIRECTORY": str(tmp_path / role)}
            stack.enter_context(running("sh", "-c", f"exec {command}", env=env))
        client.await_ready()
        client.send(tree(50))
        client.verify()
        with Brokers() as brokers:
            brokers.produce([(0, "+ from kafka")])
            env = {"BETWIXT_KAFKA": brokers.address, "BETWIXT_TOPIC": TOPIC}
            env["KAFKA_OPTIONS"] = f"--server {client.url} --until-end"
            run("sh", "-c", *commands(root, "kafka"), env=env)
        with expecting_a_backup(tmp_path / "backups", version=50) as folder:
            for command in commands(root, "backup"):
                run("sh", "-c", command, env={**settings, "STATE_DIRECTORY": str(folder)})
