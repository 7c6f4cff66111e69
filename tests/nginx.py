"""A real nginx before a server, with the settings that the manual gives."""
import os
import re
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from harness import ROOT, Client

TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


def configuration(port, server):
    [settings] = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.S)
    settings = settings.replace("listen 80;", f"listen 127.0.0.1:{port};").replace(":8470", f":{server.port}")
    folders = "".join(f"{name}_temp_path {name};\n" for name in TEMPORARY)
    return f"daemon off; pid pid; error_log stderr; events {{}}\nhttp {{\naccess_log off;\n{folders}{settings}}}\n"


@contextmanager
def behind_nginx(server):
    """Gives a client of the proxy. nginx inherits a socket that is already listening, so its port is safe."""
    with tempfile.TemporaryDirectory() as folder, socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        Path(folder, "nginx.conf").write_text(configuration(port, server))
        os.chmod(folder, 0o755)  # for a worker that gives up root
        listener.setblocking(False)
        command = ["/usr/sbin/nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
        with subprocess.Popen(command, pass_fds=[listener.fileno()], env={"NGINX": f"{listener.fileno()};"}) as proxy:
            try:
                yield Client(port, server.token)
            finally:
                proxy.terminate()
