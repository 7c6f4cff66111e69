"""The nodes behind the shipped HAProxy configuration, as its admin port shows them."""
from __future__ import annotations

import csv

from ._client import Client
from ._errors import SloshError
from ._transport import Transport, segment


class Cluster:
    def __init__(self, admin_url: str, timeout: float) -> None:
        self._admin = Transport(admin_url, None, timeout)
        table = self._admin.request("GET", "/stats;csv").body.decode(errors="replace")
        names = [row[1] for row in csv.reader(table.splitlines()) if row[:1] == ["nodes"] and row[1] != "BACKEND"]
        if not names:
            raise SloshError(f"{admin_url} lists no nodes")
        self.nodes = {name: Client(f"{self._admin.url}/nodes/{segment(name)}", timeout=timeout) for name in names}

    def owner(self, scene: str) -> str:
        """The node that the proxy sends this name to. It is asked, so that its hash is written only once."""
        node = self._admin.request("GET", f"/owner/{segment(scene)}").body.decode().strip()
        if node not in self.nodes:
            raise SloshError(f'the ring has a node "{node}" that backend "nodes" lacks')
        return node
