"""Resolve requirements.txt to wheels alone, for each platform and Python that SVEM Lab claims.

python -m tests.try_wheels

It needs `pip install uv` and the package index. Unlike pip, uv reads requirements' markers as the target would.
"""

import re
import subprocess
import sys
from itertools import product
from pathlib import Path

REQUIREMENTS = Path(__file__).parent.with_name("requirements.txt")
PYTHONS = ["3.11", "3.12", "3.13", "3.14"]
PLATFORMS = {
    "Windows, x86-64": "x86_64-pc-windows-msvc",
    "macOS, Apple silicon": "aarch64-apple-darwin",
    "macOS, Intel": "x86_64-apple-darwin",
    "Linux, x86-64": "x86_64-manylinux_2_28",
    "Linux, ARM": "aarch64-manylinux_2_28",
}
UNCLAIMED = [("macOS, Intel", "3.14")]  # numba has no wheel; run.py says what to install instead
SHOWN = ["numba", "llvmlite", "numpy", "pyarrow", "streamlit"]


def resolve(platform, python):
    """The versions by name, or the reason why there are none."""
    command = [sys.executable, "-m", "uv", "pip", "compile", REQUIREMENTS, "--only-binary", ":all:", "--quiet"]
    command += ["--prerelease", "disallow"]
    target = ["--python-platform", platform, "--python-version", python, "--python", sys.executable]
    done = subprocess.run([*command, *target], capture_output=True, encoding="utf-8")
    return done.stderr if done.returncode else dict(re.findall(r"^([\w.-]+)==(\S+)", done.stdout, re.MULTILINE))


def main():
    failures = 0
    for name, python in product(PLATFORMS, PYTHONS):
        if (name, python) not in UNCLAIMED:
            found = resolve(PLATFORMS[name], python)
            failures += isinstance(found, str)
            said = found if isinstance(found, str) else ", ".join(f"{it} {found[it]}" for it in SHOWN)
            print(f"{name}, Python {python}: {said}", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
