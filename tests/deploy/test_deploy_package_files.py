"""The manual page, the completion and the service of the Debian package."""
import re
import shlex
import subprocess

import pytest

import command_help
from harness import BINARY, ROOT, Server, environment, slosh

COMMANDS = re.findall(r"^  (\w+) ", slosh("--help").stdout.decode(), re.M)
UNIT = (ROOT / "packaging/slosh.service").read_text()


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    return done.stdout


def flags_of(command):
    return re.findall(r"^  (?:-\w,|   ) (--[\w-]+)", slosh(command, "--help").stdout.decode(), re.M)


def test_the_manual_page_has_every_command_and_flag():
    page = run("man", "--warnings", "--local-file", "-", input=command_help.main(str(BINARY), "man"),
               env=environment(MANWIDTH="200", LC_ALL="C"))

    assert len(COMMANDS) >= 9 and "--listen" in flags_of("serve")
    for command in COMMANDS:
        assert f"\n   slosh {command}" in page
        assert all(re.search(rf"^ +(-\w, )?{flag}\b", page, re.M) for flag in flags_of(command))
    assert "scenes (1024)" in page


@pytest.fixture(scope="module")
def complete(tmp_path_factory):
    folder = tmp_path_factory.mktemp("completion")
    (folder / "pot of mine.json").touch()
    (folder / "pots").mkdir()
    script = command_help.main(str(BINARY), "bash")

    def offers(*words):
        line = [str(BINARY), *words]
        call = f"""COMP_WORDS=({shlex.join(line)}) COMP_CWORD={len(words)}
            _slosh {shlex.join([line[0], line[-1], line[-2]])}
            for word in "${{COMPREPLY[@]}}"; do echo "$word"; done"""
        return sorted(run("bash", "-c", script + call, cwd=folder, env=environment()).splitlines())

    return offers


def test_completion_offers_every_command_and_flag(complete):
    assert complete("") == sorted([*COMMANDS, "--help", "--version"])
    for command in COMMANDS:
        assert complete(command, "--") == sorted([*flags_of(command), "--help"])


def test_completion_offers_values(complete):
    assert complete("render", "pot") == ["pot of mine.json", "potion", "pots"]
    assert complete("render", "pond", "-o", "pot") == ["pot of mine.json", "pots"]
    assert complete("render", "--format", "we") == ["webp"]
    assert complete("render", "--time", "") == []
    assert complete("serve", "--data-dir", "") == ["pots"]
    assert complete("serve", "--log-format", "=", "j") == ["json"]
    assert complete("examples", "pot") == ["potion"]


def test_systemd_accepts_the_service_and_finds_it_hardened(tmp_path):
    unit = tmp_path / "slosh.service"
    unit.write_text(UNIT.replace("/usr/bin/slosh", str(BINARY)))

    assert run("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", unit) == ""
    report = run("systemd-analyze", "security", "--offline=true", unit)
    assert float(re.search(r"Overall exposure level .*: ([\d.]+)", report)[1]) < 2


def system_calls(name):
    """Those of one of systemd's groups."""
    members = re.findall(r"^    ([@\w-]+)$", run("systemd-analyze", "syscall-filter", name), re.M)
    return {call for member in members for call in (system_calls(member) if member[0] == "@" else [member])}


def test_the_service_allows_all_that_a_working_server_asks_of_the_kernel(tmp_path):
    settings = dict(re.findall(r"^(\w+)=(.*)", UNIT, re.M))
    variables = dict(word.split("=") for word in re.sub("%([SC])", rf"{tmp_path}/\1", settings["Environment"]).split())
    for folder in variables.values():
        run("mkdir", "-p", folder)

    trace = tmp_path / "trace"
    with Server(prefix=["strace", "--daemonize", "--follow-forks", "--output", trace], env=variables) as server:
        scene = server.scene({"sea": {"type": "water"}})
        scene.step(5)
        assert scene.frame(64, 36).std() > 20 and server.get("/v1/info").json["durable"]
    calls = trace.read_text(errors="replace")

    assert set(re.findall(r"^\d+ +(\w+)\(", calls, re.M)) - system_calls(settings["SystemCallFilter"]) == set()
    assert set(re.findall(r" socket\((\w+)", calls)) <= set(settings["RestrictAddressFamilies"].split())
    # The shaders' machine code is made executable after it is written.
    assert re.search(r"mprotect\(.*PROT_EXEC", calls) and settings["MemoryDenyWriteExecute"] == "no"
    assert any((tmp_path / "C/slosh").iterdir())
