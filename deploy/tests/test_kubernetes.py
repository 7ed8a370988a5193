"""The manifests are valid, and agree with the binary. No Kubernetes cluster is involved."""

import os
import socket
import ssl
import urllib.request
from collections.abc import Mapping
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pytest
import yaml
from broker import Brokers
from harness import (
    BETWIXT,
    DEPLOY,
    expecting_a_backup,
    free_port,
    kubeconfig,
    make_secret,
    run,
    running,
    tree,
    until,
)

# A folder, and any components on top of it.
OVERLAYS = ["base", "scaler", "keda", "tls", "scaler kafka tls restore"]


@cache
def kustomize(overlay: str) -> str:
    # Some builds of kubectl ask the current cluster for its version, so give them a closed port.
    with TemporaryDirectory() as folder, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        env = kubeconfig(Path(folder), closed.getsockname()[1])
        root, (name, *components) = os.path.relpath(DEPLOY / "kubernetes", folder), overlay.split()
        kustomization = {
            "resources": [f"{root}/{name}"],
            "components": [f"{root}/components/{component}" for component in components],
        }
        Path(folder, "kustomization.yaml").write_text(yaml.safe_dump(kustomization))
        return run("kubectl", "kustomize", folder, env=env)


def build(overlay: str, kind: str | None = None) -> list[Any]:
    objects = yaml.safe_load_all(kustomize(overlay))
    return [item for item in objects if kind in (None, item["kind"])]


def containers(overlay: str) -> dict[str, Any]:
    """The container of each role, of any Kafka sender and of the backup."""
    (cron_job,) = build(overlay, "CronJob")
    owners = build(overlay, "StatefulSet") + build(overlay, "Deployment")
    owners.append(cron_job["spec"]["jobTemplate"])
    pods = [owner["spec"]["template"] for owner in owners]
    label = "app.kubernetes.io/component"
    return {pod["metadata"]["labels"][label]: pod["spec"]["containers"][0] for pod in pods}


def variables(overlay: str, container: Any) -> dict[str, str]:
    """A container's environment. What comes from a Secret or a field has its own name as value."""
    maps = {item["metadata"]["name"]: item["data"] for item in build(overlay, "ConfigMap")}
    found = {}
    for source in container.get("envFrom", []):
        found.update(maps[source["configMapRef"]["name"]] if "configMapRef" in source else {})
    return found | {item["name"]: item.get("value", item["name"]) for item in container["env"]}


@pytest.mark.parametrize("overlay", OVERLAYS)
def test_every_built_in_kind_passes_strict_validation(overlay: str, tmp_path: Path) -> None:
    objects = [item for item in build(overlay) if item["kind"] != "ScaledObject"]
    manifest = tmp_path / "all.yaml"
    manifest.write_text(yaml.safe_dump_all(objects))
    report = run("kubernetes-validate", "--strict", manifest)
    assert report.count("INFO") == len(objects), report


@pytest.mark.parametrize("overlay", OVERLAYS)
def test_the_binary_knows_every_flag_and_variable(overlay: str) -> None:
    helps, shared = "", set()
    for role, container in containers(overlay).items():
        text = run(BETWIXT, *container.get("args", [role]), "--help")
        for name in (variable["name"] for variable in container["env"]):
            assert f"[env: {name}" in text or f"$({name})" in "".join(container["args"])
        helps += text
        shared |= {name for name in variables(overlay, container) if name.startswith("BETWIXT_")}
    assert [name for name in shared if f"[env: {name}" not in helps] == []


def test_clients_in_the_namespace_reach_the_api_and_not_the_clusters_own_ports() -> None:
    (policy,) = build("base", "NetworkPolicy")
    rules = [rule for rule in policy["spec"]["ingress"] if {"podSelector": {}} in rule["from"]]
    assert [rule["ports"] for rule in rules] == [[{"port": 7070}]]


def test_both_scalers_aim_at_the_workers_and_own_their_number() -> None:
    (role,) = build("scaler", "Role")
    (keda,) = build("keda", "ScaledObject")
    name = variables("scaler", containers("scaler")["coordinator"])["BETWIXT_STATEFUL_SET"]
    assert role["rules"][0]["resourceNames"] == [name] == [keda["spec"]["scaleTargetRef"]["name"]]
    assert keda["spec"]["minReplicaCount"] >= 1
    assert keda["spec"]["triggers"][0]["metadata"]["ignoreNullValues"] == "false"
    for overlay in OVERLAYS:
        (workers,) = (it for it in build(overlay, "StatefulSet") if it["metadata"]["name"] == name)
        assert "replicas" not in workers["spec"]


@pytest.mark.parametrize("overlay", ["scaler", "keda"])
def test_the_coordinators_settings_restart_no_other_role(overlay: str) -> None:
    before, after = containers("base"), containers(overlay)
    assert [role for role in before if before[role] != after[role]] == ["coordinator"]
    readers = [role for role in before if "BETWIXT_WORKERS" in variables("base", before[role])]
    assert readers == ["coordinator"]


def passes(probe: Any, port: int) -> bool:
    """Probes as a kubelet does, which checks no certificate."""
    context = ssl.create_default_context()
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    url = f"{probe.get('scheme', 'HTTP').lower()}://127.0.0.1:{port}{probe['path']}"
    with urllib.request.urlopen(url, timeout=60, context=context) as response:
        return bool(response.status == 200)


@pytest.mark.parametrize("overlay", ["base kafka", "base kafka tls"])
def test_the_containers_make_a_cluster_that_passes_its_probes_and_is_backed_up(
    overlay: str, tmp_path: Path
) -> None:
    make_secret(tmp_path / "etc")
    ports = {port: free_port() for port in range(7070, 7074)}
    pods = containers(overlay)

    def on_loopback(role: str, text: str) -> str:
        """An argument or a variable, with this machine's addresses and folders."""
        flag, equals, value = text.rpartition("=")
        if value[-5:-1] == ":707":
            return f"{flag}{equals}127.0.0.1:{ports[int(value[-4:])]}"
        if value.startswith("/"):
            assert any(value.startswith(it["mountPath"]) for it in pods[role]["volumeMounts"])
        text = text.replace("/var/lib/betwixt", str(tmp_path / role))
        return text.replace("/etc/betwixt", str(tmp_path / "etc"))

    def environment(role: str) -> Mapping[str, str]:
        found = variables(overlay, pods[role]).items()
        path = f"{BETWIXT.parent}:{os.environ['PATH']}"
        return {name: on_loopback(role, value) for name, value in found} | {"PATH": path}

    roles = ["coordinator", "worker", "reducer"]
    with ExitStack() as stack:
        for role in roles:
            arguments = [on_loopback(role, argument) for argument in pods[role]["args"]]
            stack.enter_context(running(BETWIXT, *arguments, env=environment(role)))
        for role in roles:
            named = {port["name"]: ports[port["containerPort"]] for port in pods[role]["ports"]}
            for kind in ["startupProbe", "livenessProbe", "readinessProbe"]:
                probe = pods[role][kind]["httpGet"]
                until(f"the {role}'s {kind}", partial(passes, probe, named[probe["port"]]))
        run(BETWIXT, "send", "-", stdin=tree(50), env=environment("backup"))
        run(BETWIXT, "verify", env=environment("backup"))
        with Brokers() as brokers:
            brokers.produce([(0, "+ from kafka")])
            env = {**environment("kafka"), "BETWIXT_KAFKA": brokers.address}
            run(BETWIXT, *pods["kafka"]["args"], "--until-end", env=env)
        with expecting_a_backup(tmp_path / "backups", version=50) as folder:
            run("env", "-C", folder, *pods["backup"]["command"], env=environment("backup"))
