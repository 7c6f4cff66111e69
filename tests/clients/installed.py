"""Installs the Python client with pip, offline, as a user would."""
import atexit
import functools
import importlib
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import ROOT, environment


def clean_environment(**extra):
    return {key: value for key, value in environment(**extra).items() if key != "PYTHONPATH"}


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, env=clean_environment(), capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@functools.cache
def wheel():
    folder = Path(tempfile.mkdtemp(prefix="slosh-client-"))
    atexit.register(shutil.rmtree, folder)
    source = shutil.copytree(ROOT / "clients/python", folder / "source")  # building litters its source
    run(sys.executable, "-m", "pip", "wheel", "--no-index", "--no-build-isolation", "--no-cache-dir",
        "-w", folder, source)
    return next(folder.glob("slosh-*.whl"))


@functools.cache
def venv(numpy):
    """The bin folder of an environment with the client, and the system's packages or nothing else."""
    folder = wheel().parent / ("full" if numpy else "bare")
    run(sys.executable, "-m", "venv", "--without-pip", *(["--system-site-packages"] if numpy else []), folder)
    run(sys.executable, "-m", "pip", "--python", folder / "bin/python", "install", "--no-index",
        "--ignore-installed", wheel())
    return folder / "bin"


def package():
    """The installed package, imported into this process."""
    site = str(next(venv(numpy=False).parent.glob("lib/*/site-packages")))
    sys.path.insert(0, site)
    try:
        module = importlib.import_module("slosh")
    finally:
        sys.path.remove(site)
    assert module.__file__.startswith(site)
    return module
