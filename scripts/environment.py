"""Make `.venv` in the checkout, with pinned dependencies. The standard library is all that this needs."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

from platforms import check_platform

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"


def prepare(*extras):
    """Install the project with these extras, unless that has been done for the present pins."""
    check_platform()
    pins = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(pins + os.fsencode(ROOT)).hexdigest()[:16]
    stamps = [VENV / f"installed-{digest}-{extra}" for extra in ("base", *extras)]
    if PYTHON.exists() and all(stamp.exists() for stamp in stamps):
        return
    print("Installing upick and its pinned dependencies into .venv. That happens once.", flush=True)
    if not (PYTHON.exists() and (VENV / "bin" / "pip").exists()):
        _run(sys.executable, "-m", "venv", "--clear", VENV)
    project = f".[{','.join(extras)}]" if extras else "."
    _run(
        PYTHON,
        "-m",
        "pip",
        "install",
        "-q",
        "--disable-pip-version-check",
        "-c",
        "constraints.txt",
        "-e",
        project,
    )
    for stamp in stamps:
        stamp.touch()


def become(*arguments):
    """Hand this process over to the environment's Python, so that signals reach it."""
    os.execv(PYTHON, [PYTHON, *arguments])


def _run(*command):
    if subprocess.run(command, cwd=ROOT, check=False).returncode:
        sys.exit("The set-up failed, for the reason above.")


if __name__ == "__main__":
    prepare(*sys.argv[1:])
