"""Every source of the program compiles against musl, the C library of Alpine."""
import subprocess
import sysconfig
from pathlib import Path

import pytest

from compiling import all_complaints_of, build_flags, complaints_of

INCLUDE = Path("/usr/include")


@pytest.fixture(scope="module")
def musl_command(tmp_path_factory):
    """The compiler, with the libraries' headers in reach but none of glibc's."""
    glibc = subprocess.run(["dpkg-query", "-L", "libc6-dev"], capture_output=True, text=True, check=True).stdout.split()
    headers = tmp_path_factory.mktemp("headers")
    for entry in [*INCLUDE.iterdir(), *(INCLUDE / sysconfig.get_config_var("MULTIARCH")).iterdir()]:
        if str(entry) not in glibc and not (headers / entry.name).exists():
            (headers / entry.name).symlink_to(entry)

    return ["musl-gcc", "-fsyntax-only", "-Werror", *build_flags("-D", "-I", "-W", "-std="), "-idirafter", headers]


def test_every_source_compiles(musl_command):
    complaints = all_complaints_of(musl_command)
    assert not complaints, complaints


@pytest.mark.parametrize("name, source", [
    ("malloc_trim", "#include <malloc.h>\nvoid use(void) { malloc_trim(0); }"),
    ("int-conversion", "#include <string.h>\nchar *use(char *text) { return strerror_r(1, text, 9); }"),
    ("execinfo.h", "#include <execinfo.h>"),
])
def test_what_only_glibc_has_is_caught(musl_command, tmp_path, name, source):
    (tmp_path / "sample.c").write_text(source)
    assert name in complaints_of(musl_command, tmp_path / "sample.c")
