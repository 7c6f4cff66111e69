"""The Python client installs away from the checkout, by the manual's lines and from a wheel."""
import email
import shutil
import sys
import zipfile

import manual
from clients import installed
from harness import ROOT, decode, slosh

VERSION = slosh("--version").stdout.decode().split()[1]


def test_the_wheel_has_a_readme_whose_code_runs_and_needs_nothing(server, tmp_path):
    with zipfile.ZipFile(installed.wheel()) as wheel:
        metadata = email.message_from_bytes(wheel.read(f"slosh-{VERSION}.dist-info/METADATA"))
    assert metadata["Description-Content-Type"] == "text/markdown"
    assert all("extra ==" in requirement for requirement in metadata.get_all("Requires-Dist"))

    [code] = manual.blocks("clients/python/README.md", "python")
    assert code in metadata.get_payload()
    programs = installed.venv(numpy=False)
    installed.run("env", f"SLOSH_URL={server.url}", programs / "python", "-c", code, cwd=tmp_path)
    assert decode((tmp_path / "splash.png").read_bytes()).std() > 20
    assert installed.run(programs / "slosh-cluster", "--version") == f"slosh-cluster {VERSION}\n"


def test_the_manuals_line_installs_from_a_git_url(server, tmp_path):
    repository, elsewhere = tmp_path / "repository", tmp_path / "elsewhere"
    shutil.copytree(ROOT / "clients/python", repository / "clients/python")
    shutil.copy(ROOT / ".gitignore", repository)
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--no-verify", "-m", "The client"]):
        installed.run("git", "-c", "user.name=Test", "-c", "user.email=test@slosh.invalid", *words, cwd=repository)

    # With no index to fetch setuptools from, the system's is used.
    installed.run(sys.executable, "-m", "venv", "--without-pip", "--system-site-packages", elsewhere)
    prelude = f"""source bin/activate; unset PYTHONPATH; REPOSITORY=file://{repository}
        pip() {{ python3 -m pip "$@" --no-index --no-build-isolation --no-cache-dir --ignore-installed; }}"""
    from_checkout, *from_git = manual.blocks("docs/clients.md", "sh")[0].splitlines()
    assert from_checkout.startswith("pip install ./clients/python ")  # the folder that the wheel is built from
    assert manual.run("\n".join(from_git), "", elsewhere, prelude=prelude).endswith(f" {VERSION}\n")

    shutil.rmtree(repository)
    code = f"import slosh; print(slosh.__file__, slosh.Client('{server.url}').info()['version'])"
    file, version = installed.run(elsewhere / "bin/python", "-c", code, cwd=tmp_path).split()
    assert file.startswith(str(elsewhere)) and version == VERSION
