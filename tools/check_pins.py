"""Check that requirements.txt is whole, and installs with no compiler, wherever we say it does.

Usage: python -m tools.check_pins
"""

import itertools
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# The first is Debian 12's own, which is older than some packages allow.
PYTHONS = ("3.11.2", "3.11.9", "3.12", "3.13", "3.14")
SYSTEMS = (
    "x86_64-manylinux_2_28",
    "x86_64-pc-windows-msvc",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
)


def fault(python: str, system: str) -> str:
    """Resolve the pins and the package's extras for one machine, and say what is wrong."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "requirements.txt", "pyproject.toml"]
    command += ["--all-extras", "--only-binary", ":all:", "--no-header", "--no-annotate"]
    command += ["--python-version", python, "--python-platform", system]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    if done.returncode:
        return done.stderr
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    loose = set(done.stdout.splitlines()) - {line.partition(" ;")[0] for line in lines}
    return f"not pinned: {sorted(loose)}" if loose else ""


def main() -> None:
    """Try every Python on every system, and stop at the first fault."""
    for python, system in itertools.product(PYTHONS, SYSTEMS):
        if found := fault(python, system):
            sys.exit(f"Python {python} on {system}: {found}\nRun `make requirements`.")
    print(f"requirements.txt has wheels for Python {', '.join(PYTHONS)} on {len(SYSTEMS)} systems.")


if __name__ == "__main__":
    main()
