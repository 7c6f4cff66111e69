"""The slosh-cluster command."""
from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from . import __version__
from ._cluster import Cluster
from ._errors import SloshError
from ._move import move


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="slosh-cluster", description="List and move the scenes of Slosh servers behind HAProxy.",
        epilog="SLOSH_TOKEN holds the servers' token. Exit status: 0 done, 1 a node or scene failed, 2 wrong usage.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument("--admin-url", metavar="URL",
                        default=os.environ.get("SLOSH_ADMIN_URL") or "http://127.0.0.1:8471",
                        help="the proxy's admin port (SLOSH_ADMIN_URL, or http://127.0.0.1:8471)")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("list", parents=[common], help="print each scene, the node it is on, and where it belongs")
    rebalance = commands.add_parser("rebalance", parents=[common], help="move each scene to where it belongs")
    rebalance.add_argument("--dry-run", action="store_true", help="only say what would move")
    rebalance.add_argument("--set-aside", metavar="DIR", type=Path,
                           help="where two copies differ, save the unreachable one here, then delete it from its node")
    return parser.parse_args()


def _complain(message: str) -> None:
    print(f"slosh-cluster: {message}", file=sys.stderr)


def _survey(cluster: Cluster) -> tuple[list[tuple[str, str]], bool]:
    """Each (scene, node), and whether every node answered."""
    found: list[tuple[str, str]] = []
    whole = True
    for node, client in cluster.nodes.items():
        try:
            found += [(scene.name, node) for scene in client.scenes()]
        except SloshError as error:
            _complain(f"cannot list {node}: {error}")
            whole = False
    return sorted(found), whole


def _run(options: argparse.Namespace) -> bool:
    cluster = Cluster(options.admin_url, timeout=300)
    found, ok = _survey(cluster)
    for name, node in found:
        owner = cluster.owner(name)
        if options.command == "list":
            print(name, node, owner, sep="\t")
        elif owner != node:
            try:
                outcome = "would move" if options.dry_run else move(
                    name, cluster.nodes[node], cluster.nodes[owner], options.set_aside)
            except (SloshError, OSError) as error:
                _complain(f"{name}: {node} -> {owner}: {error}")
                ok = False
            else:
                print(f"{name}: {node} -> {owner}: {outcome}", flush=True)
    return ok


def main() -> int:
    options = _parse()
    try:
        return 0 if _run(options) else 1
    except (SloshError, ValueError) as error:
        _complain(str(error))
        return 1
    except KeyboardInterrupt:
        _complain("interrupted; no scene is lost, and it is safe to run this again")
        return 130
