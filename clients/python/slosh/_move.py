"""Moving one scene between servers. At every moment at least one of them, or a file, holds it whole."""
from __future__ import annotations

import os
import secrets
import tempfile
from pathlib import Path

from ._client import Client
from ._errors import ApiError, SloshError
from ._scene import Scene


def move(name: str, source: Client, target: Client, set_aside: Path | None) -> str:
    """Returns what was done. If it raises, the source's copy has not been deleted unconfirmed."""
    if source.info()["durable"] and not target.info()["durable"]:
        raise SloshError("the new node has no data directory, and would lose it at a restart")
    old, new = source.scene(name), target.scene(name)
    saved = old._request("GET", f"{old._path}/snapshot")
    outcome = "moved"
    # Checksummed, and stored before it is acknowledged.
    if not _unless_changed(new, "PUT", "/snapshot", saved.body, {"If-None-Match": "*"}):
        _require_two_servers(source, target)
        outcome = _settle_duplicate(new, saved.body, set_aside)
    elif not new.exists():
        raise SloshError("the copy is not on the new node; the original is kept")
    if not _unless_changed(old, "DELETE", "", None, {"If-Match": saved.headers["ETag"]}):
        raise SloshError("it changed on the old node while it was copied; both copies are kept")
    return outcome


def _unless_changed(scene: Scene, method: str, tail: str, body: bytes | None, conditions: dict[str, str]) -> bool:
    """False if the server found that the condition does not hold."""
    try:
        scene._request(method, scene._path + tail, body, conditions)
    except ApiError as error:
        if error.status != 412:
            raise
        return False
    return True


def _settle_duplicate(new: Scene, snapshot: bytes, set_aside: Path | None) -> str:
    if new.snapshot() == snapshot:
        return "already copied"
    if set_aside:
        return f"the old copy differed, and is now {_save(set_aside, new.name, snapshot)}"
    raise SloshError("both nodes have it, and the copies differ; both are kept. "
                     "--set-aside DIR turns the old one into a file")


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
