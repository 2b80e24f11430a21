#!/usr/bin/env python3
"""Install what is needed and run the tests. Arguments are passed on to pytest."""

import os
import subprocess
import sys

from environment import PYTHON, ROOT, become, prepare

prepare("test")
os.chdir(ROOT)
# Otherwise every test process would compile the same kernels at the same time.
print("Compiling the solvers, or loading them from the cache.", flush=True)
compilers = [
    subprocess.Popen([PYTHON, "-c", f"from upick.engine.{part} import warm_up; warm_up()"])
    for part in ("routing", "slotting")
]
for compiler in compilers:
    compiler.wait()
become("-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", *sys.argv[1:])
