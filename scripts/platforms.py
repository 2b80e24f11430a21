"""Stop where the pinned packages have no wheels, before pip tries to compile them."""

import os
import platform
import sys

_OLDEST_GLIBC = (2, 28)


def _is_supported():
    if platform.system() == "Darwin":
        return platform.machine() == "arm64"
    if platform.system() != "Linux" or platform.machine() not in ("x86_64", "aarch64"):
        return False
    library, version = platform.libc_ver()
    return library == "glibc" and tuple(map(int, version.split(".")[:2])) >= _OLDEST_GLIBC


def check_platform():
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("upick needs Python 3.11 or later, and this is " + sys.version.split()[0] + ".")
    if not (_is_supported() or os.environ.get("UPICK_ANY_PLATFORM")):
        sys.exit(
            "upick runs on Linux with glibc 2.28 or later (x86-64 or ARM64), and on Macs with Apple silicon "
            f"and a Python made for it. This is {platform.system()} on {platform.machine()}. On Intel Macs, "
            "Alpine and Windows, use the container: docker compose up. If you have built Numba yourself, "
            "set UPICK_ANY_PLATFORM=1."
        )
