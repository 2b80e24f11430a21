"""How long the demo takes with nothing compiled, today and in release 1.0.0: python -m benchmarks.demo

Each start has an empty kernel cache and no bytecode of upick's own. Installing the dependencies is left out.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import unquote

import httpx

from benchmarks.release import release_folder
from benchmarks.tables import add_runs_option, median_of, print_table

_ROOT = Path(__file__).parent.parent
_LINK = re.compile(r"(http://\S+)/app/sign-in#key=([^&]+)&next=(\S+)")


def cold_start(checkout: Path, is_verbose: bool) -> tuple[float, float]:
    """The seconds until the link is printed, and until its page has been served."""
    with TemporaryDirectory() as folder:
        for name in ("service", "migrations"):
            shutil.copytree(checkout / name, Path(folder, name), ignore=shutil.ignore_patterns("__pycache__"))
        own = {
            "PYTHONPATH": f"{folder}/service",
            "NUMBA_CACHE_DIR": f"{folder}/kernels",
            "PYTHONUNBUFFERED": "1",
        }
        command, began = [sys.executable, "-m", "upick", "demo", "--port", "0"], time.perf_counter()
        with subprocess.Popen(
            command,
            cwd=folder,
            env=os.environ | own,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ) as demo:
            try:
                for line in demo.stdout:
                    seconds = time.perf_counter() - began
                    if is_verbose:
                        print(f"{seconds:5.1f} s  {line}", end="", file=sys.stderr)
                    if link := _LINK.search(line):
                        open_page(*link.groups())
                        return seconds, time.perf_counter() - began
            finally:
                demo.terminate()
                demo.communicate()
    raise SystemExit("The demo ended without a link. --verbose shows what it printed.")


def open_page(url: str, key: str, page: str) -> None:
    with httpx.Client(base_url=url, timeout=120) as browser:
        browser.post("/session", headers={"Authorization": f"Bearer {unquote(key)}"}).raise_for_status()
        browser.get(unquote(page)).raise_for_status()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--verbose", action="store_true", help="show when each line is printed")
    add_runs_option(parser)
    options = parser.parse_args()

    def run(released: Path) -> dict[str, tuple[float, ...]]:
        old, new = (cold_start(checkout, options.verbose) for checkout in (released, _ROOT))
        return {"1.0.0": (*old, 1.0), "Today": (*new, new[1] / old[1])}

    with release_folder() as service:
        figures = median_of(run(service.parent) for _ in range(options.runs))
    rows = [
        {"Code": code, "Link": f"{link:.0f} s", "First page": f"{page:.0f} s", "Of 1.0.0's": f"{ratio:.2f}"}
        for code, (link, page, ratio) in figures.items()
    ]
    print_table(rows, labels=1)


if __name__ == "__main__":
    main()
