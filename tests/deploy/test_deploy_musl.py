"""Every source of the program compiles against musl, the C library of Alpine."""
import json
import shlex
import subprocess
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from harness import BINARY, ROOT

INCLUDE = Path("/usr/include")


@pytest.fixture(scope="module")
def compile_with_musl(tmp_path_factory):
    """Gives the compiler's complaints about a file, with the libraries' headers in reach but none of glibc's."""
    glibc = subprocess.run(["dpkg-query", "-L", "libc6-dev"], capture_output=True, text=True, check=True).stdout.split()
    headers = tmp_path_factory.mktemp("headers")
    for entry in [*INCLUDE.iterdir(), *(INCLUDE / sysconfig.get_config_var("MULTIARCH")).iterdir()]:
        if str(entry) not in glibc and not (headers / entry.name).exists():
            (headers / entry.name).symlink_to(entry)

    commands = json.loads((BINARY.parent / "compile_commands.json").read_text())
    command = next(entry["command"] for entry in commands if entry["file"].endswith("server/main.c"))
    flags = [word for word in shlex.split(command) if word.startswith(("-D", "-I", "-W", "-std="))]

    def complaints(source):
        done = subprocess.run(["musl-gcc", "-fsyntax-only", "-Werror", *flags, "-idirafter", headers, source],
                              cwd=BINARY.parent, capture_output=True, text=True, timeout=300)
        return f"{source}:\n{done.stderr}" if done.returncode else ""

    return complaints


def test_every_source_compiles(compile_with_musl):
    sources = sorted((ROOT / "server").rglob("*.c"))
    assert len(sources) > 100

    with ThreadPoolExecutor(2) as pool:
        complaints = "".join(pool.map(compile_with_musl, sources))

    assert not complaints, complaints


@pytest.mark.parametrize("name, source", [
    ("malloc_trim", "#include <malloc.h>\nvoid use(void) { malloc_trim(0); }"),
    ("int-conversion", "#include <string.h>\nchar *use(char *text) { return strerror_r(1, text, 9); }"),
    ("execinfo.h", "#include <execinfo.h>"),
])
def test_what_only_glibc_has_is_caught(compile_with_musl, tmp_path, name, source):
    (tmp_path / "sample.c").write_text(source)
    assert name in compile_with_musl(tmp_path / "sample.c")
