"""Compiles the program's sources with other compilers than the build's."""
import json
import shlex
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor

from harness import BINARY, ROOT


def build_flags(*prefixes):
    commands = json.loads((BINARY.parent / "compile_commands.json").read_text())
    command = next(entry["command"] for entry in commands if entry["file"].endswith("server/main.c"))
    return [word for word in shlex.split(command) if word.startswith(prefixes)]


def complaints_of(command, source):
    with tempfile.TemporaryDirectory() as folder:  # ccache keeps nothing that went to /dev/null
        done = subprocess.run([*command, "-c", source, "-o", f"{folder}/unused.o"], cwd=BINARY.parent,
                              capture_output=True, text=True, timeout=300)
    return f"{source}:\n{done.stderr}" if done.returncode else ""


def all_complaints_of(command):
    """The paths are relative, so that checkouts share what ccache holds."""
    sources = [f"../../{path.relative_to(ROOT)}" for path in sorted((ROOT / "server").rglob("*.c"))]
    assert len(sources) > 100

    with ThreadPoolExecutor(2) as pool:
        return "".join(pool.map(lambda source: complaints_of(command, source), sources))
