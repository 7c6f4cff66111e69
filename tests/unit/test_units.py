"""Runs each cmocka program, so that one count covers every test."""
import subprocess
from pathlib import Path

import pytest

from harness import BINARY, environment


@pytest.mark.parametrize("name", sorted(path.stem for path in Path(__file__).parent.glob("test_*.c")))
def test_unit(name):
    done = subprocess.run(
        [BINARY.parent / "tests" / name], capture_output=True, text=True, env=environment(), timeout=300
    )
    assert done.returncode == 0 and "[  PASSED  ]" in done.stderr, done.stdout + done.stderr
