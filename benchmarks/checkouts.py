"""Run this checkout, or one of an earlier release, in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent.parent


def environment(checkout: Path, **more: str) -> dict[str, str]:
    """Bytecode is kept, as it is in an install."""
    usual = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return usual | {"PYTHONPATH": str(checkout)} | more


def python(checkout: Path, *arguments: str | Path, **variables: str) -> str:
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=checkout, env=environment(checkout, **variables), capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


def svemlab(checkout: Path, *arguments: str | Path, **variables: str) -> str:
    return python(checkout, "-m", "svemlab", *arguments, **variables)
