"""The compose and Kubernetes files cannot be run here, so they are checked against what they describe."""
import posixpath
import re
import subprocess

import pytest
import yaml

from harness import ROOT, Server, environment, slosh
from proxied import nodes_file

DOCKER = ROOT / "docker"
DOCKERFILE = (DOCKER / "Dockerfile").read_text()
IMAGE_ENV = dict(re.findall(r"(\w+)=(\S+)", re.search(r"^ENV ((?:.*\\\n)*.*)", DOCKERFILE, re.MULTILINE)[1]))
PORT, VOLUME, USER = (re.search(f"^{word} (.*)", DOCKERFILE, re.MULTILINE)[1] for word in ("EXPOSE", "VOLUME", "USER"))
NODES = (DOCKER / "haproxy/nodes.cfg").read_text()
NODE_NAMES = re.findall(rf'server (\S+) "\1\${{SLOSH_NODE_DOMAIN}}:{PORT}"', NODES)
PROXY_TEXT = (DOCKER / "haproxy/haproxy.cfg").read_text() + NODES


def load(name):
    return yaml.safe_load((DOCKER / name).read_text())


@pytest.fixture(scope="module")
def variables():
    text = slosh("serve", "--help").stdout.decode()
    twins = {"SLOSH_" + flag.upper().replace("-", "_") for flag in re.findall(r"--([a-z-]+)", text)}
    return twins | set(re.findall(r"SLOSH_\w+", text))


@pytest.fixture(scope="module")
def kubernetes():
    return {(item["kind"], item["metadata"]["name"]): item for name in load("kustomization.yaml")["resources"]
            for item in yaml.safe_load_all((DOCKER / name).read_text())}


def check_proxy(command, mount, names):
    assert command == ["haproxy", "-f", posixpath.join(mount, "haproxy.cfg"), "-f", posixpath.join(mount, "nodes.cfg")]
    assert all(f"${{{name}}}" in PROXY_TEXT for name in names)


def test_the_dockerfile_agrees_with_the_program(variables):
    assert {name for name in IMAGE_ENV if name.startswith("SLOSH_")} <= variables
    assert IMAGE_ENV["SLOSH_LISTEN"] == f"0.0.0.0:{PORT}" and IMAGE_ENV["SLOSH_DATA_DIR"] == VOLUME
    assert IMAGE_ENV["MESA_SHADER_CACHE_DIR"].startswith(VOLUME + "/")


def test_the_build_context_has_all_that_is_compiled_in():
    from embed import PATTERNS
    allowed = tuple(f"{path}/" for path in re.findall(r"!(.*)", (ROOT / ".dockerignore").read_text()))
    assert [pattern for pattern in PATTERNS if not pattern.startswith(allowed)] == []


def test_the_three_lists_of_nodes_agree(tmp_path):
    shipped = nodes_file({name: f'"{name}${{SLOSH_NODE_DOMAIN}}:{PORT}"' for name in NODE_NAMES}, retiring=())
    assert len(NODE_NAMES) == 3 and shipped == NODES
    (tmp_path / "nodes.cfg").write_text(NODES.replace("libc,none", "none"))  # so that no name is looked up
    checked = subprocess.run(["haproxy", "-c", "-dW", "-f", DOCKER / "haproxy/haproxy.cfg", "-f", "nodes.cfg"],
                             cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert checked.returncode == 0, checked.stderr


@pytest.mark.parametrize("name, expected", [("compose.yaml", ["slosh"]), ("compose.cluster.yaml", NODE_NAMES)])
def test_compose_servers(variables, name, expected):
    document = load(name)
    servers = {key: service for key, service in document["services"].items() if service["image"] == "slosh"}
    assert list(servers) == expected
    assert [service["volumes"] for service in servers.values()] == [[f"{v}:{VOLUME}"] for v in document["volumes"]]
    for service in servers.values():
        assert service["read_only"] and set(service["environment"]) <= variables


def test_compose_build_and_ports():
    single, proxy = load("compose.yaml")["services"]["slosh"], load("compose.cluster.yaml")["services"]["proxy"]
    context = (DOCKER / single["build"]["context"]).resolve()
    assert context == ROOT and (context / single["build"]["dockerfile"]).read_text() == DOCKERFILE
    assert single["ports"] == [f"127.0.0.1:{PORT}:{PORT}"]
    folder, mount, _ = proxy["volumes"][0].split(":")
    assert (DOCKER / folder / "haproxy.cfg").exists()
    check_proxy(proxy["command"], mount, proxy["environment"])
    ports = [address.removeprefix("0.0.0.0:") for address in proxy["environment"].values()]
    assert proxy["ports"] == [f"127.0.0.1:{port}:{port}" for port in ports]


def test_the_stateful_set(kubernetes, variables):
    nodes = kubernetes["StatefulSet", "slosh"]["spec"]
    pod, service = nodes["template"]["spec"], kubernetes["Service", nodes["serviceName"]]["spec"]
    (container,), (seeder,) = pod["containers"], pod["initContainers"]
    assert [f"slosh-{number}" for number in range(nodes["replicas"])] == NODE_NAMES
    assert service["clusterIP"] == "None"
    assert service["selector"] == nodes["selector"]["matchLabels"] == nodes["template"]["metadata"]["labels"]
    assert "{runAsUser}:{fsGroup}".format(**pod["securityContext"]) == USER
    assert container["ports"][0]["containerPort"] == int(PORT)
    claim = nodes["volumeClaimTemplates"][0]["metadata"]["name"]
    assert container["volumeMounts"] == [{"name": claim, "mountPath": VOLUME}]
    assert seeder["command"][-2:] == [IMAGE_ENV["MESA_SHADER_CACHE_DIR"], seeder["volumeMounts"][0]["mountPath"] + "/"]
    assert {entry["name"] for entry in container["env"]} <= variables
    assert container["args"][0] == "serve"
    with Server(*container["args"][1:], env={"SLOSH_TOKEN": "probes-have-none"}) as server:
        for probe in ("startupProbe", "livenessProbe", "readinessProbe"):
            server.get(container[probe]["httpGet"]["path"], status=200)


def test_the_kubernetes_proxy(kubernetes):
    proxy, service = kubernetes["Deployment", "slosh-proxy"]["spec"], kubernetes["Service", "slosh"]["spec"]
    pod, (generator,) = proxy["template"]["spec"], load("kustomization.yaml")["configMapGenerator"]
    (container,) = pod["containers"]
    env = {entry["name"]: entry.get("value") for entry in container["env"] if entry["name"].startswith("SLOSH_")}
    check_proxy(container["args"], container["volumeMounts"][0]["mountPath"], env)
    assert service["selector"] == proxy["selector"]["matchLabels"] == proxy["template"]["metadata"]["labels"]
    assert env["SLOSH_PROXY_LISTEN"] == f"0.0.0.0:{service['ports'][0]['port']}"
    assert env["SLOSH_NODE_DOMAIN"].split(".")[1] == kubernetes["StatefulSet", "slosh"]["spec"]["serviceName"]
    assert pod["volumes"][0]["configMap"]["name"] == generator["name"]
    assert {DOCKER / name for name in generator["files"]} == set((DOCKER / "haproxy").iterdir())
