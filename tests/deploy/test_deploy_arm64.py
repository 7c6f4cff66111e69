"""Every source compiles for arm64, where gcc 12 crashes on some loops. `tests/run arm64` also links and runs it."""
import sysconfig

from compiling import all_complaints_of, build_flags


def test_every_source_compiles():
    libraries = f"/usr/include/{sysconfig.get_config_var('MULTIARCH')}"
    flags = build_flags("-D", "-I", "-W", "-std=", "-O", "-f")
    assert "-O3" in flags

    complaints = all_complaints_of(["ccache", "aarch64-linux-gnu-gcc", *flags, "-DNDEBUG", "-idirafter", libraries])

    assert not complaints, complaints
