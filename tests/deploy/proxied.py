"""Real servers behind the shipped HAProxy configuration, on loopback."""
import re
import socket
import subprocess
import uuid
from contextlib import ExitStack

from clients import installed
from harness import ROOT, Client, Server, environment, wait_until

TOKEN = "cluster-token"
CONFIGURATION = ROOT / "docker/haproxy"


def nodes_file(addresses, retiring):
    """The shipped list, edited as the manual says: its first node's lines are the model for all."""
    lines = []
    for line in (CONFIGURATION / "nodes.cfg").read_text().splitlines():
        if not line.startswith("    server "):
            lines.append(line)
        elif "slosh-0" in line:
            for name, address in addresses.items():
                if not (name in retiring and " id " in line):
                    edited = re.sub(r'"slosh-0\S*"', address, line).replace("slosh-0", name)
                    lines.append(edited.replace(" id 1", f" id {int(name.split('-')[1]) + 1}"))
    return "\n".join(lines) + "\n"


class Cluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.nodes, self.proxy = folder, {}, None
        # Ours, so that the ports stay the same, and stay taken, while the proxy restarts.
        self.listeners = [self.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(2)]
        self.public, self.admin = (Client(listener.getsockname()[1], TOKEN) for listener in self.listeners)
        self.callback(self.stop_proxy)

    def start_node(self, name, *arguments, port=0, durable=True):
        storage = ["--data-dir", self.folder / name] if durable else []
        self.nodes[name] = self.enter_context(
            Server(*storage, *arguments, env={"SLOSH_TOKEN": TOKEN}, token=TOKEN, listen=f"127.0.0.1:{port}"))

    def start_proxy(self, retiring=(), **variables):
        self.stop_proxy()
        addresses = {name: f"127.0.0.1:{node.port}" for name, node in self.nodes.items()}
        (self.folder / "nodes.cfg").write_text(nodes_file(addresses, retiring))
        public, admin = (listener.fileno() for listener in self.listeners)
        self.proxy = subprocess.Popen(
            ["haproxy", "-f", CONFIGURATION / "haproxy.cfg", "-f", self.folder / "nodes.cfg"], pass_fds=(public, admin),
            env=environment(SLOSH_PROXY_LISTEN=f"fd@{public}", SLOSH_ADMIN_LISTEN=f"fd@{admin}",
                            SLOSH_HOP=f"abns@slosh-{uuid.uuid4()}", **variables))
        wait_until(lambda: all(self.status(name) == "UP" for name in self.nodes))

    def stop_proxy(self):
        if self.proxy:
            self.proxy.terminate()
            self.proxy.wait()
        self.public.disconnect()
        self.admin.disconnect()

    def status(self, node):
        rows = [line.split(",") for line in self.admin.get("/stats;csv").body.decode().splitlines()]
        return next(row[rows[0].index("status")] for row in rows if row[:2] == ["nodes", node])

    def owner(self, scene):
        return self.admin.get(f"/owner/{scene}").body.decode().strip()

    def placement(self):
        """Each (scene, node), by asking the nodes themselves."""
        return sorted((scene["name"], name) for name, node in self.nodes.items()
                      for scene in node.get("/v1/scenes?limit=1000").json["scenes"])

    def command(self, *arguments, status=0, module=False, token=TOKEN):
        folder = installed.venv(numpy=False)
        program = [folder / "python", "-m", "slosh"] if module else [folder / "slosh-cluster"]
        done = subprocess.run([*program, *arguments], capture_output=True, text=True, timeout=300, cwd=self.folder,
                              env=installed.clean_environment(SLOSH_TOKEN=token, SLOSH_ADMIN_URL=self.admin.url))
        assert done.returncode == status and "Traceback" not in done.stderr, done.stdout + done.stderr
        return done
