"""A node stops a job whose client has left, so the proxy must pass the leaving on."""
import socket
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from harness import PATIENCE
from proxied import Cluster


class EndlessNode(BaseHTTPRequestHandler):
    """Is healthy, and works on a POST until its connection closes."""

    def do_GET(self):
        self.send_response(200)
        self.end_headers()

    def do_POST(self):
        self.server.started.set()
        with suppress(ConnectionResetError):
            assert self.rfile.read(1) == b""
        self.server.abandoned.set()

    def log_message(self, *_):
        pass


def test_a_client_that_leaves_closes_the_nodes_connection(tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), EndlessNode) as node, Cluster(tmp_path) as cluster:
        node.started, node.abandoned = threading.Event(), threading.Event()
        threading.Thread(target=node.serve_forever, args=[0.02]).start()
        cluster.callback(node.shutdown)
        cluster.nodes["slosh-0"] = SimpleNamespace(port=node.server_port)
        cluster.start_proxy()

        with socket.create_connection(("127.0.0.1", cluster.public.port)) as client:
            client.sendall(b"POST /v1/scenes/a/step HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n")
            assert node.started.wait(PATIENCE) and not node.abandoned.is_set()

        assert node.abandoned.wait(PATIENCE)
