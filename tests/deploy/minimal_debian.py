"""A minimal Debian 12 and containers on it, with no container engine and no registry."""
import hashlib
import os
import re
import subprocess
from pathlib import Path

from harness import ROOT

# Only the image's build fills the compiler's cache; this machine's draws on it, and so do later runs. ccache goes by
# the flags and by each of the project's files, so one that is missing or different is still found out. The system's
# headers are left out of that, since this machine may be a security update behind. The lists of packages stand in.
CCACHE_SETTINGS = """compiler_check = %compiler% -dumpfullversion
sloppiness = locale, system_headers
max_size = 200M
namespace = {}
"""
PACKAGE_LISTS = ["docker/Dockerfile", "tools/packages"]

# The Dockerfile clears apt's own cache, so what it downloads is copied here first.
KEPT = "/var/cache/kept"


def run(*command, **options):
    done = subprocess.run([*map(str, command)], stdin=subprocess.DEVNULL, capture_output=True, text=True,
                          timeout=3600, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout.strip()


def debian_sources():
    """This machine's own lists of where Debian 12 is, without those of other publishers."""
    apt = Path("/etc/apt")
    lists = [*apt.glob("sources.list"), *apt.glob("sources.list.d/*.list"), *apt.glob("sources.list.d/*.sources")]
    return [path for path in lists if re.search(r"\sbookworm\s", path.read_text())]


def bootstrap(root):
    settings = run("apt-config", "dump", "Acquire").splitlines()
    apt = [line for line in settings if "::Check-" in line or "::proxy" in line.lower()]
    apt += ['Acquire::Languages "none";', 'APT::Install-Recommends "false";',
            f'DPkg::Pre-Invoke {{ "cp -n /var/cache/apt/archives/*.deb {KEPT}/ 2>/dev/null || true"; }};']
    dpkg = ["force-unsafe-io", "path-exclude=/usr/share/doc/*", "path-exclude=/usr/share/locale/*"]
    run("mmdebstrap", "--variant=apt", "--mode=root", "--include=ccache", *(f"--aptopt={line}" for line in apt),
        *(f"--dpkgopt={line}" for line in dpkg), "bookworm", root, *debian_sources())


def open_compiler_cache():
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "slosh-tests/ccache"
    cache.mkdir(parents=True, exist_ok=True)

    packages = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in PACKAGE_LISTS)).hexdigest()
    (cache / "ccache.conf").write_text(CCACHE_SETTINGS.format(packages))
    return cache


def storage_driver(folder):
    """vfs copies the whole root for each container, but works where an overlay cannot be mounted."""
    for name in ("lower", "upper", "work", "merged"):
        (folder / name).mkdir(parents=True)
    trial = subprocess.run(["unshare", "--mount", "mount", "-t", "overlay", "overlay", "-o",
                            "lowerdir=lower,upperdir=upper,workdir=work", "merged"], cwd=folder, capture_output=True)
    return "overlay" if trial.returncode == 0 else "vfs"


class Debian:
    """Keeps everything under `folder`, with the minimal root as the image BASE."""

    BASE = "slosh-base"

    def __init__(self, folder):
        self.buildah = ["env", "BUILDAH_ISOLATION=chroot", f"TMPDIR={folder}", "buildah",
                        "--storage-driver", storage_driver(folder / "trial"),
                        "--root", str(folder / "storage"), "--runroot", str(folder / "run")]
        self.storage = folder / "storage"

        downloads = folder / "downloads"
        downloads.mkdir()
        self.compiler_cache = open_compiler_cache()
        self.filling_caches = ["-v", f"{downloads}:{KEPT}", "-v", f"{self.compiler_cache}:/var/cache/ccache"]
        self.reusing_downloads = ["-v", f"{downloads}:/var/cache/apt/archives"]

        scratch, root = self.container("scratch")
        bootstrap(root)
        run(*self.buildah, "config", "--env", "CCACHE_DIR=/var/cache/ccache", scratch)
        run(*self.buildah, "commit", "--rm", scratch, self.BASE)

    def container(self, image):
        """A new one's name, and where its root is."""
        name = run(*self.buildah, "from", "--pull-never", image)
        return name, Path(run(*self.buildah, "mount", name))

    def close(self):
        run(*self.buildah, "rm", "--all")
        # The overlay driver leaves its folder mounted on itself.
        subprocess.run(["umount", self.storage / "overlay"], capture_output=True)
