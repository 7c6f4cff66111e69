"""Finds the code in the manual's pages, and runs it as a reader would."""
import re
import subprocess

from harness import BINARY, ROOT, environment

USUAL_URL = "http://127.0.0.1:8470"


def code_in(text):
    """Each fenced block, as (language, text)."""
    found = re.findall(r"^```(\w*)\n(.*?)^```$", text, re.M | re.S)
    assert len(re.findall(r"^\s*(?:```|~~~)", text, re.M)) == 2 * len(found), "a block is indented or oddly fenced"
    return found


def blocks(page, language):
    return [text for kind, text in code_in((ROOT / page).read_text()) if kind == language]


def run(script, url, folder, status=0, prelude=""):
    """As printed, but for the port, and with curl failing on an error status. `prelude` may define commands."""
    text = f'curl() {{ command curl --fail-with-body "$@"; }}\n{prelude}\n' + script.replace(USUAL_URL, url)
    env = environment()
    done = subprocess.run(["bash", "-eo", "pipefail", "-c", text], cwd=folder, stdin=subprocess.DEVNULL,
                          capture_output=True, text=True, errors="replace",
                          env=env | {"PATH": f"{BINARY.parent}:{env['PATH']}"}, timeout=1800)
    assert done.returncode == status, script + done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout
