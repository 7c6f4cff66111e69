"""Moving one scene between servers. At every moment at least one of them, or a file, holds it whole."""
from __future__ import annotations

import os
import secrets
import tempfile
from pathlib import Path

from ._client import Client
from ._errors import SloshError
from ._scene import Scene


def move(name: str, source: Client, target: Client, set_aside: Path | None) -> str:
    """Returns what was done. If it raises, the source's copy has not been deleted unconfirmed."""
    if source.info()["durable"] and not target.info()["durable"]:
        raise SloshError("the new node has no data directory, and would lose it at a restart")
    old, new = source.scene(name), target.scene(name)
    document = old.get(assets="list")
    snapshot = old.snapshot()
    # Asked last, to leave a client the least time in which to create the name.
    if new.exists():
        _require_two_servers(source, target)
        return _drop_duplicate(old, new, snapshot, set_aside)
    restored = new.restore(snapshot)  # checksummed, and stored before it is acknowledged
    is_still = document["clock"] == "manual" or document["time_scale"] == 0
    if is_still and (restored["state"] != document["state"] or old.snapshot() != snapshot):
        raise SloshError("it changed on the old node while it was copied; both copies are kept")
    if not new.exists():
        raise SloshError("the copy is not on the new node; the original is kept")
    old.delete()
    return "moved"


def _drop_duplicate(old: Scene, new: Scene, snapshot: bytes, set_aside: Path | None) -> str:
    if new.snapshot() == snapshot:
        outcome = "already copied"
    elif set_aside:
        outcome = f"the old copy differed, and is now {_save(set_aside, old.name, snapshot)}"
    else:
        raise SloshError("both nodes have it, and the copies differ; both are kept. "
                         "--set-aside DIR turns the old one into a file")
    old.delete()
    return outcome


def _require_two_servers(source: Client, target: Client) -> None:
    """One server listed under two names would show every scene as its own duplicate."""
    probe = source.create_scene({"clock": "manual"}, name=f"slosh-cluster-probe-{secrets.token_hex(8)}")
    try:
        if target.scene(probe.name).exists():
            raise SloshError("the two nodes are the same server")
    finally:
        probe.delete()


def _save(folder: Path, name: str, snapshot: bytes) -> str:
    folder.mkdir(parents=True, exist_ok=True)
    descriptor, path = tempfile.mkstemp(".slosh", f"{name}.", folder)
    with open(descriptor, "wb") as file:
        file.write(snapshot)
        file.flush()
        os.fsync(descriptor)
    return path
